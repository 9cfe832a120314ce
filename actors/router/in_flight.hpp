#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include <homonym/internal/actors/router/fault_model.hpp>

namespace homonym {

/// A packet, with what the router knows about it.
struct cargo {
  process_number from = 0;
  std::uint64_t serial = 0; ///< Names a message in traces.
  packet sent;

  static void fields(auto& self, auto&& visit) {
    visit("from", self.from);
    visit("serial", self.serial);
    visit("sent", self.sent);
  }
};

/// The packets on their way. A broadcast is stored once, with its arrivals in order, so a copy
/// costs 16 bytes and the heap holds broadcasts rather than copies.
class in_flight {
public:
  struct landing {
    const cargo& carried; ///< Valid until the next call of `take`.
    process_number to;
  };

  void add(cargo&& carried, const std::vector<arrival>& arrivals);

  /// `never` if nothing is on its way.
  duration next_arrival() const { return heap_.empty() ? never : heap_.front().next.at; }

  landing take();

  /// The memory that is held. Of the text in messages, only the bodies from a plug-in count, since
  /// each of those may be new.
  std::size_t bytes() const { return bytes_; }

private:
  struct flight {
    cargo carried;
    std::vector<arrival> arrivals; // The earliest first, and a last one that is `never`.
  };

  struct due {
    arrival next;
    const arrival* following;
    flight* of;

    bool precedes(const due& other) const {
      return next.at < other.next.at || (next.at == other.next.at && next.rank < other.next.rank);
    }
  };

  static std::size_t bytes_of(const flight& held);
  void sift_up(std::size_t place, const due& entry);
  void replace_earliest(const due& entry);

  std::vector<std::unique_ptr<flight>> flights_;
  std::vector<flight*> unused_;
  flight* spent_ = nullptr;
  // Our own, because std::priority_queue cannot replace its top, nor promise an order for ties.
  std::vector<due> heap_;
  std::size_t bytes_ = 0;
};

} // namespace homonym
