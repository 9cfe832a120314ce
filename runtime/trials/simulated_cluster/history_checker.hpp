#pragma once

#include <map>
#include <optional>
#include <set>

#include <homonym/internal/runtime/trials/simulated_cluster/run_log.hpp>

namespace homonym {

/// Judges what clients and watchers are told, in true order, against write-once registers. Such a
/// history is linearizable if each key shows one value, which had been proposed, and no read that
/// begins after its first showing misses it. Throws a `broken_property`.
class history_checker {
public:
  void proposed(const std::string& key, const std::string& text) {
    keys_[key].proposed.insert(text);
  }

  /// Any but 0 is the revision that it was shown with. A key has one, and no two share it.
  void shown(std::optional<machine_index> by, const decision_record& made);

  /// A list has every key of its prefix that was among `shown_keys` when it began, in order.
  void listed(machine_index by, const std::string& prefix, const std::vector<decision_record>& all,
              const std::vector<std::string>& shown_before);
  std::vector<std::string> shown_keys() const;

  /// Ask as a read begins, and hand the result to `missed` if it ends without a value.
  bool has_been_shown(const std::string& key) { return keys_[key].first.has_value(); }
  void missed(machine_index by, const std::string& key, bool had_been_shown) const;

  /// From now on, a breach means that the restart of all nodes lost something.
  void all_restarted() { property_ = "durability"; }

  /// The cluster has lost all its data. The next one may decide anew, at higher revisions.
  void all_lost();

  std::vector<std::string> keys() const;

private:
  struct showing {
    std::optional<machine_index> by; // None: the cluster that this one goes on from.
    std::string text;
  };

  struct key_history {
    std::set<std::string> proposed;
    std::optional<showing> first;
    std::uint64_t revision = 0;
  };

  std::map<std::string, key_history> keys_;
  std::set<std::uint64_t> revisions_;
  std::uint64_t last_revision_lost_ = 0;
  std::string_view property_ = "linearizability";
};

} // namespace homonym
