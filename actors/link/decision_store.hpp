#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include <homonym/internal/actors/effects.hpp>

namespace homonym {

/// What a process must find again after a restart: a log of its decisions, and its own messages
/// for every key that is still undecided.
class decision_store {
public:
  struct contents {
    std::uint64_t decisions = 0;
    std::vector<resumption> undecided;
    std::vector<std::uint64_t> read_from_peers;
  };

  struct batch {
    std::vector<std::pair<const decision_key*, std::span<const message>>> votes; ///< Append.
    std::span<const msg::decide> decisions; ///< Append to the log. Their votes are spent.
    const std::vector<std::uint64_t>* read_from_peers = nullptr;
  };

  virtual ~decision_store() = default;

  virtual contents load() = 0;

  /// Makes all of `changes` durable, or none. Returns which.
  virtual bool commit(const batch& changes) = 0;

  virtual std::optional<value> find(const decision_key& key) = 0;

  /// The log from position `after` + 1 on. It stops at `most` entries, or once past `most_bytes`.
  virtual std::vector<msg::decide> read_log(std::uint64_t after, std::size_t most,
                                            std::size_t most_bytes) = 0;
};

} // namespace homonym
