#pragma once

#include <stdexcept>

namespace homonym {

/// What the user gave is wrong. The text names the place, the cause and, if it can, the fix.
class input_error : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// The machine let us down: a disk, a port, a certificate.
class environment_error : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

} // namespace homonym
