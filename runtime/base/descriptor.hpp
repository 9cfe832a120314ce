#pragma once

#include <cstddef>
#include <utility>

namespace homonym {

/// Owns a file descriptor.
class descriptor {
public:
  explicit descriptor(int number = -1) : number_(number) {}
  descriptor(descriptor&& other) noexcept : number_(other.release()) {}
  descriptor& operator=(descriptor other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~descriptor();

  int get() const { return number_; }
  int release() { return std::exchange(number_, -1); }

private:
  int number_;
};

/// How many this process may have open, as of now.
std::size_t descriptor_limit();

/// As far as the hard limit allows.
void raise_descriptor_limit(std::size_t wanted);

} // namespace homonym
