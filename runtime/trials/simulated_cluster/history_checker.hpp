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
  void shown(machine_index by, const std::string& key, const std::string& text);

  /// Ask as a read begins, and hand the result to `missed` if it ends without a value.
  bool has_been_shown(const std::string& key) { return keys_[key].first.has_value(); }
  void missed(machine_index by, const std::string& key, bool had_been_shown) const;

  /// From now on, a breach means that the restart of all nodes lost something.
  void all_restarted() { property_ = "durability"; }

  std::vector<std::string> keys() const;

private:
  struct showing {
    machine_index by;
    std::string text;
  };

  struct key_history {
    std::set<std::string> proposed;
    std::optional<showing> first;
  };

  std::map<std::string, key_history> keys_;
  std::string_view property_ = "linearizability";
};

} // namespace homonym
