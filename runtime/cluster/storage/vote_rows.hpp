#pragma once

#include <cstdint>
#include <unordered_map>
#include <vector>

#include <homonym/internal/messages/value.hpp>

namespace homonym {

/// Knows which rows of saved votes are still needed. One row has the votes of a whole commit, which
/// costs far less than a row for each key, and is spent once all of its keys are decided.
class vote_rows {
public:
  void add(std::uint64_t row, const decision_key& undecided) {
    rows_of_.emplace(undecided, row);
    ++undecided_in_[row];
  }

  void add_spent(std::uint64_t row) { spent_.push_back(row); }

  void decided(const decision_key& key) {
    const auto [first, last] = rows_of_.equal_range(key);
    for (auto each = first; each != last; ++each) {
      if (--undecided_in_[each->second] == 0) {
        undecided_in_.erase(each->second);
        add_spent(each->second);
      }
    }
    rows_of_.erase(first, last);
  }

  const std::vector<std::uint64_t>& spent() const { return spent_; }
  void forget_spent() { spent_.clear(); }

private:
  std::unordered_multimap<decision_key, std::uint64_t> rows_of_;
  std::unordered_map<std::uint64_t, std::size_t> undecided_in_;
  std::vector<std::uint64_t> spent_;
};

} // namespace homonym
