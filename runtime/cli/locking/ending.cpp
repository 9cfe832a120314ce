#include <sys/wait.h>
#include <system_error>
#include <unistd.h>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/cli/locking/ending.hpp>
#include <homonym/internal/runtime/cli/locking/signals.hpp>
#include <homonym/internal/runtime/cli/terminal.hpp>

namespace homonym {
namespace {

/// 0 if a file of that name can be run, by PATH if it has no slash. Otherwise why not, as an errno.
int obstacle_to_running(const std::string& program) {
  if (program.empty() || program.find('/') != program.npos)
    return access(program.c_str(), X_OK) == 0 ? 0 : errno;
  const char* path = std::getenv("PATH");
  int obstacle = ENOENT;
  for (const auto& folder : split_at(path != nullptr ? path : "/bin:/usr/bin", ':')) {
    const auto file = folder.empty() ? program : folder + '/' + program;
    if (access(file.c_str(), X_OK) == 0)
      return 0;
    obstacle = access(file.c_str(), F_OK) == 0 ? EACCES : obstacle;
  }
  return obstacle;
}

} // namespace

ending ending_of(int status) {
  return WIFSIGNALED(status) ? ending{.signal = WTERMSIG(status)}
                             : ending{static_cast<exit_code>(WEXITSTATUS(status))};
}

std::optional<ending> refusal_to_run(const std::string& program) {
  const int obstacle = obstacle_to_running(program);
  if (obstacle == 0)
    return std::nullopt;
  const bool is_missing = obstacle == ENOENT;
  print_last_words(fmt::format("cannot run {}: {}", in_quotes(program),
                               is_missing ? "there is no such program"
                                          : std::generic_category().message(obstacle)));
  return ending{static_cast<exit_code>(is_missing ? 127 : 126)};
}

exit_code carry_out(ending end) {
  if (end.signal != 0)
    die_of(end.signal);
  return end.code;
}

} // namespace homonym
