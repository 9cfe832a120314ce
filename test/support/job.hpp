#pragma once

#include <homonym/internal/runtime/base/descriptor.hpp>

#include "support/child_process.hpp"

/// A program in a session and a folder of its own, as a shell or a service manager would run it.
/// All of that session is killed with this object.
class job : public scratch_folder {
public:
  /// Without a terminal, it reads nothing, and its output and errors go to one file.
  job(const words& command, bool on_a_terminal);
  job(const job&) = delete;
  job& operator=(const job&) = delete;
  ~job();

  pid_t pid() const { return pid_; }

  /// Every process of its session, the oldest first.
  std::vector<pid_t> processes() const;

  void type(std::string_view keys) const;
  void resize_terminal() const;

  /// Empty if there is none.
  std::string file(const std::string& name) const;
  void await_lines(const std::string& name, std::ptrdiff_t count) const;

  /// Waits for its end or its suspension: "exit 3", "signal 2" or "stopped 20".
  std::string await_change();

  /// Call once it has ended.
  std::string output();

private:
  pid_t pid_ = 0;
  descriptor terminal_;
};
