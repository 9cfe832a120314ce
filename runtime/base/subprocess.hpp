#pragma once

#include <functional>
#include <optional>
#include <string>
#include <sys/types.h>
#include <vector>

namespace homonym {

/// A child in a process group of its own, which is killed with this object or its thread.
class subprocess {
public:
  /// `arguments` begins with the path of the program. Its standard output goes to `out`, and its
  /// standard error to `err`; an empty path stands for our own standard error.
  subprocess(std::vector<std::string> arguments, std::vector<std::string> environment,
             const std::string& out, const std::string& err);
  /// With these descriptors as its standard input and output, and our own standard error.
  subprocess(std::vector<std::string> arguments, std::vector<std::string> environment, int in,
             int out);
  subprocess(const subprocess&) = delete;
  subprocess& operator=(const subprocess&) = delete;
  ~subprocess();

  pid_t pid() const { return pid_; }
  void signal(int number) const;

  /// None while it runs; 128 and the signal if one ended it.
  std::optional<int> exit_code();

private:
  void start(std::vector<std::string> arguments, std::vector<std::string> environment,
             const std::function<void()>& set_up_streams);

  pid_t pid_ = 0;
  std::optional<int> exit_code_;
};

/// Like `waitpid` for any child that has ended, stopped or gone on, without waiting. A `subprocess`
/// still gets the exit code of its own.
pid_t collect_child(int& status);

/// This program's environment, each entry as "NAME=VALUE".
std::vector<std::string> own_environment();

} // namespace homonym
