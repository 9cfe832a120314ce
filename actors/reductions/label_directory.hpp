#pragma once

#include <algorithm>
#include <limits>
#include <map>
#include <tuple>

#include <homonym/internal/actors/effects.hpp>

namespace homonym {

/// Among unique identifiers: who is known to hold which label, and how recently each was heard.
class label_directory {
public:
  void hear(const msg::labels& heard) {
    // A process's labels only grow, so the union of its messages is the largest of them.
    if (auto& known = labels_of_[heard.id]; heard.held.includes(known))
      known = heard.held;
  }

  void rank_by(const xi_output& input) {
    rank_.clear();
    for (const auto& id : input.alive)
      rank_.emplace(id, rank_.size() + 1);
  }

  bool holds(const identifier& id, const label& name) const {
    const auto known = labels_of_.find(id);
    return known != labels_of_.end() && known->second.contains(name);
  }

  /// The most recent first.
  std::vector<identifier> holders_of(const label& name) const {
    std::vector<identifier> holders;
    for (const auto& [id, labels] : labels_of_)
      if (labels.contains(name))
        holders.push_back(id);
    std::ranges::stable_sort(holders, {}, [this](const identifier& id) { return rank_of(id); });
    return holders;
  }

  std::size_t worst_rank(const multiset& ids) const {
    std::size_t worst = 0;
    for (const auto& [id, times] : ids)
      worst = std::max(worst, rank_of(id));
    return worst;
  }

  bool operator==(const label_directory&) const = default;
  auto state() const { return std::tie(rank_, labels_of_); }

private:
  std::size_t rank_of(const identifier& id) const {
    const auto ranked = rank_.find(id);
    return ranked != rank_.end() ? ranked->second : std::numeric_limits<std::size_t>::max();
  }

  std::map<identifier, std::size_t> rank_;
  // The paper's `idents`, turned round so that a family of labels need not be spelt out.
  std::map<identifier, label_set> labels_of_;
};

} // namespace homonym
