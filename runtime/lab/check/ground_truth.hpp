#pragma once

#include <algorithm>

#include <homonym/internal/actors/per_process.hpp>
#include <homonym/internal/messages/multiset.hpp>

namespace homonym {

/// Who is who, and who has crashed so far. When a run ends, the others are its correct processes.
class ground_truth {
public:
  explicit ground_truth(per_process<identifier> ids) : ids_(std::move(ids)) {
    for (process_number process = 1; process <= ids_.size(); ++process)
      correct_.push_back(process);
    correct_ids_ = ids_of(correct_);
  }

  void crash(process_number process) {
    std::erase(correct_, process);
    correct_ids_ = ids_of(correct_);
  }

  void restart(process_number process) {
    if (!is_correct(process))
      correct_.insert(std::ranges::lower_bound(correct_, process), process);
    correct_ids_ = ids_of(correct_);
  }

  const per_process<identifier>& ids() const { return ids_; }
  const process_list& correct() const { return correct_; }
  bool is_correct(process_number process) const {
    return std::ranges::binary_search(correct_, process);
  }

  /// The paper's I(Correct).
  const multiset& correct_ids() const { return correct_ids_; }

private:
  multiset ids_of(const process_list& processes) const {
    std::vector<identifier> ids;
    for (const auto process : processes)
      ids.push_back(ids_[process]);
    return multiset{std::move(ids)};
  }

  per_process<identifier> ids_;
  process_list correct_;
  multiset correct_ids_;
};

} // namespace homonym
