#include <atomic>
#include <csignal>
#include <cstdlib>
#include <fcntl.h>
#include <iostream>
#include <poll.h>
#include <unistd.h>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/base/text_file.hpp>
#include <homonym/internal/runtime/cli/terminal.hpp>

namespace homonym {
namespace {

std::atomic<bool> stop_signalled{false};

std::string_view environment(const char* name) {
  const auto* text = std::getenv(name);
  return text != nullptr ? text : "";
}

bool is_capable_terminal(int descriptor) {
  return isatty(descriptor) != 0 && environment("TERM") != "dumb";
}

} // namespace

void fill_standard_descriptors() {
  for (const int number : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
    if (fcntl(number, F_GETFD) < 0 &&
        open("/dev/null", (number == STDIN_FILENO ? O_WRONLY : O_RDONLY) | O_CLOEXEC) < 0 &&
        open("/", O_PATH | O_CLOEXEC) < 0)
      throw environment_error{"cannot stand in for a closed descriptor: " + system_error_text()};
}

bool colour_wanted() {
  return is_capable_terminal(STDOUT_FILENO) && environment("NO_COLOR").empty();
}

void print_result(std::string_view text) {
  if (!(std::cout << text << std::flush))
    throw environment_error{"cannot write to standard output: " + system_error_text()};
}

void print_last_words(std::string_view text, std::chrono::milliseconds patience) {
  // Not through `std::cerr`, which would first wait for standard output.
  const auto line = fmt::format("homonym: {}\n", text);
  if (pollfd log{STDERR_FILENO, POLLOUT}; poll(&log, 1, static_cast<int>(patience.count())) == 1)
    std::ignore = write(STDERR_FILENO, line.data(), line.size());
}

void catch_stop_signals() {
  struct sigaction action {};
  action.sa_handler = [](int) { stop_signalled = true; };
  action.sa_flags = static_cast<int>(SA_RESETHAND | SA_RESTART);
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
}

bool stop_requested() {
  return stop_signalled;
}

progress_line::progress_line()
    : on_terminal_(is_capable_terminal(STDERR_FILENO)),
      next_(std::chrono::steady_clock::now() + std::chrono::milliseconds{500}) {}

progress_line::~progress_line() {
  if (shown_)
    show("");
}

bool progress_line::due() const {
  return on_terminal_ && std::chrono::steady_clock::now() >= next_;
}

void progress_line::show(std::string_view text) {
  std::cerr << "\r\x1b[K" << text << std::flush;
  shown_ = true;
  next_ = std::chrono::steady_clock::now() + std::chrono::milliseconds{100};
}

bool progress_line::show_bar(std::uint64_t done, std::uint64_t total, std::string_view unit) {
  constexpr std::uint64_t width = 30;
  if (due()) {
    const auto filled = std::min(width, done * width / total);
    show(fmt::format("[{:#<{}}{:.<{}}] {}", "", filled, "", width - filled, counted(done, unit)));
  }
  return stop_requested();
}

} // namespace homonym
