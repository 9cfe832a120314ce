#pragma once

#include <cstdint>
#include <vector>

namespace homonym {

/// A process's place in its scenario, from 1. Routers and checkers know it; processes never do.
using process_number = std::uint32_t;

/// In increasing order, without repeats.
using process_list = std::vector<process_number>;

/// One `T` for each process, looked up by process number.
template <class T>
class per_process {
public:
  per_process() = default;
  explicit per_process(process_number count, const T& each = {}) : items_(count, each) {}

  decltype(auto) operator[](process_number process) { return items_[process - 1]; }
  decltype(auto) operator[](process_number process) const { return items_[process - 1]; }

  void push_back(T item) { items_.push_back(std::move(item)); }

  /// Also the number of the last process.
  process_number size() const { return static_cast<process_number>(items_.size()); }

  auto begin() const { return items_.begin(); }
  auto end() const { return items_.end(); }
  auto begin() { return items_.begin(); }
  auto end() { return items_.end(); }

  bool operator==(const per_process&) const = default;

private:
  std::vector<T> items_;
};

} // namespace homonym
