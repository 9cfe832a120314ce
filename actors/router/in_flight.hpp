#pragma once

#include <cstdint>
#include <memory>
#include <queue>
#include <vector>

#include <homonym/actors/router/fault_model.hpp>
#include <homonym/actors/router/link_endpoint.hpp>

namespace homonym {

/// The packets on their way. A broadcast is stored once, with its arrivals in order, so a copy
/// costs 16 bytes and the heap holds broadcasts rather than copies.
class in_flight {
public:
  struct landing {
    const packet& sent; ///< Valid until the next call of `take`.
    process_number to;
  };

  void add(packet sent, const std::vector<arrival>& arrivals);

  /// `never` if nothing is on its way.
  duration next_arrival() const { return due_.empty() ? never : due_.top().at; }

  landing take();

  /// The memory that is held, not counting the text in messages.
  std::size_t bytes() const { return bytes_; }

private:
  struct flight {
    packet sent;
    std::vector<arrival> arrivals; // The earliest last.
    std::size_t bytes = 0;
  };

  struct due {
    duration at;
    std::uint32_t rank;
    std::uint32_t slot;

    auto operator<=>(const due&) const = default;
  };

  void queue_next(std::uint32_t slot);

  std::vector<std::unique_ptr<flight>> flights_;
  std::vector<std::uint32_t> free_slots_;
  std::optional<std::uint32_t> spent_slot_;
  std::priority_queue<due, std::vector<due>, std::greater<>> due_;
  std::size_t bytes_ = 0;
};

} // namespace homonym
