#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <string>
#include <sys/types.h>
#include <vector>

#include "support/common.hpp"

/// Polls until `condition` holds. Returns false if it still does not after a generous time.
bool eventually(const std::function<bool()>& condition, std::chrono::seconds patience = 60s);

using words = std::vector<std::string>;

words operator+(words first, const words& second);

/// A program whose output goes to files. It is killed with this object, or if the tests die.
class child_process {
public:
  explicit child_process(const words& command);
  child_process(const child_process&) = delete;
  child_process& operator=(const child_process&) = delete;
  ~child_process();

  pid_t pid() const { return pid_; }
  void signal(int number) const;

  /// None while it runs; 128 and the signal if one ended it.
  std::optional<int> exit_code();

  /// Fails the test if the program does not end.
  int wait();

  std::string out() const { return contents_of(files_.path("out")); }
  std::string err() const { return contents_of(files_.path("err")); }

private:
  scratch_folder files_;
  pid_t pid_ = 0;
  std::optional<int> exit_code_;
};

struct finished_program {
  int code = 0;
  std::string out;
  std::string err;
};

finished_program run_program(const words& command);

inline finished_program run_homonym(const words& arguments) {
  return run_program(words{HOMONYM_COMMAND} + arguments);
}
