#pragma once

#include <map>

#include <homonym/internal/actors/link/decision_store.hpp>

namespace homonym {

/// The simulator's stand-in for a disk.
class memory_store final : public decision_store {
public:
  explicit memory_store(bool keeps_votes) : keeps_votes_(keeps_votes) {}

  contents load() override;
  bool commit(const batch& changes) override;
  std::optional<value> find(const decision_key& key) override;
  std::vector<msg::decide> read_log(std::uint64_t after, std::size_t most,
                                    std::size_t most_bytes) override;

private:
  bool keeps_votes_;
  std::vector<msg::decide> log_;
  std::map<decision_key, std::size_t> places_;
  std::map<decision_key, std::vector<message>> votes_;
  std::vector<std::uint64_t> read_from_peers_;
};

} // namespace homonym
