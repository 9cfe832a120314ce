#include <fcntl.h>
#include <poll.h>
#include <thread>
#include <unistd.h>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/clocks.hpp>
#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/base/text_file.hpp>
#include <homonym/internal/runtime/lab/plugin/plugin_limits.hpp>
#include <homonym/internal/runtime/lab/plugin/plugin_pipe.hpp>

namespace homonym {
namespace {

std::array<descriptor, 2> new_pipe() {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0)
    throw environment_error{"cannot make a pipe for a plug-in: " + system_error_text()};
  return {descriptor{ends[0]}, descriptor{ends[1]}};
}

std::vector<std::string> environment_of_plugins() {
  auto entries = own_environment();
  // Python would otherwise go through a set in another order at each start, and no run would
  // repeat.
  if (std::getenv("PYTHONHASHSEED") == nullptr)
    entries.emplace_back("PYTHONHASHSEED=0");
  return entries;
}

} // namespace

plugin_pipe::plugin_pipe(const std::string& command, duration timeout)
    : timeout_(timeout), input_(new_pipe()), output_(new_pipe()),
      child_({"/bin/sh", "-c", command}, environment_of_plugins(), input_[0].get(),
             output_[1].get()) {
  output_[1] = descriptor{};
  fcntl(input_[1].get(), F_SETFL, O_NONBLOCK);
}

std::string plugin_pipe::exchange(const std::string& question) {
  if (!received_.empty())
    throw input_error{"printed a line that nobody had asked for, " +
                      printable(trimmed(received_), 200)};
  const auto line = question.empty() ? question : question + '\n';
  std::string_view unsent = line;
  // Time in which we were stopped ourselves, as by Ctrl-Z, does not count.
  constexpr std::chrono::milliseconds between_looks{100};
  duration waited{};
  for (std::size_t searched = 0; received_.find('\n', searched) == std::string::npos;) {
    searched = received_.size();
    if (searched > plugin_limits::line_bytes)
      break;
    if (waited >= timeout_)
      throw input_error{fmt::format("printed no whole line within {}. It may be in an endless "
                                    "loop, or may not have flushed its output",
                                    exact_duration(timeout_))};
    if (!unsent.empty())
      unsent.remove_prefix(static_cast<std::size_t>(
          std::max<ssize_t>(0, write(input_[1].get(), unsent.data(), unsent.size()))));
    std::array waiting{pollfd{output_[0].get(), POLLIN},
                       pollfd{unsent.empty() ? -1 : input_[1].get(), POLLOUT}};
    const auto began = steady_time();
    poll(waiting.data(), waiting.size(), between_looks.count());
    waited += std::min<duration>(steady_time() - began, between_looks);
    if (waiting[0].revents == 0)
      continue;
    std::array<char, 16'384> piece; // NOLINT(*-member-init): `read` fills it.
    const auto count = read(output_[0].get(), piece.data(), piece.size());
    if (count == 0)
      report_end();
    received_.append(piece.data(), static_cast<std::size_t>(std::max<ssize_t>(0, count)));
  }
  const auto end = received_.find('\n');
  if (end > plugin_limits::line_bytes)
    throw input_error{"printed a line above the limit of " +
                      counted(plugin_limits::line_bytes, "byte")};
  auto answer = received_.substr(0, end);
  received_.erase(0, end + 1);
  return answer;
}

void plugin_pipe::report_end() {
  for (int tries = 0; tries < 100 && !child_.exit_code(); ++tries)
    std::this_thread::sleep_for(std::chrono::milliseconds{10});
  const auto code = child_.exit_code();
  throw input_error{code ? fmt::format("ended with the exit code {}", *code) : "closed its output"};
}

} // namespace homonym
