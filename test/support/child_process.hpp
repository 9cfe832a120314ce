#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include <homonym/internal/runtime/base/subprocess.hpp>

#include "support/common.hpp"

/// Polls until `condition` holds. Returns false if it still does not after a generous time.
bool eventually(const std::function<bool()>& condition, std::chrono::seconds patience = 60s);

using words = std::vector<std::string>;

words operator+(words first, const words& second);

/// A program whose output goes to files. It is killed with this object, or if the tests die.
class child_process : private scratch_folder, public subprocess {
public:
  explicit child_process(const words& command)
      : subprocess(command, own_environment(), path("out"), path("err")) {}

  /// Fails the test if the program does not end.
  int wait();

  /// Returns only once every thread has stopped, which a signal alone does not wait for.
  void freeze();

  std::string out() const { return contents_of(path("out")); }
  std::string err() const { return contents_of(path("err")); }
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
