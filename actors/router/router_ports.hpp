#pragma once

#include <algorithm>
#include <optional>
#include <stdexcept>

#include <homonym/internal/actors/process/process_port.hpp>
#include <homonym/internal/actors/router/event.hpp>
#include <homonym/internal/actors/router/in_flight.hpp>
#include <homonym/internal/actors/router/world.hpp>

// How a router reaches everything outside itself.
namespace homonym {

/// While the moves of a plan are made, nothing arrives and no timer runs out by itself.
struct held_back {
  struct copy {
    cargo carried;
    process_number to = 0;

    const message& body() const { return std::get<numbered_message>(carried.sent).body; }

    bool fits(const move_plan& move) const {
      return to == move.process && carried.from == move.from && move.message.selects(body());
    }
  };

  struct timer {
    process_number process = 0;
    layer_index layer = 0;
    duration length{};
  };

  std::vector<copy> copies; ///< Each list has the oldest first.
  std::vector<timer> timers;

  /// Copies whose sender crashed in a step that has ended without them. They count as lost in that
  /// crash, unless a move names one.
  std::vector<copy> cut_off;

  bool has_cut_off(const move_plan& move) const {
    return std::ranges::any_of(cut_off, [&move](const copy& each) { return each.fits(move); });
  }
};

/// Ends a run in which a plug-in's timers multiply.
struct too_many_timers : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Watches a run and says when it has seen enough. It cannot change what happens.
class supervisor : public observer {
public:
  /// Whether all that should happen eventually has happened, and has stood since `moment`.
  virtual bool settled_since(duration moment) const = 0;

  /// Asked often, also while the clock stands still.
  virtual bool interrupted(duration now, std::uint64_t deliveries) = 0;

  /// A timer runs out or a step ends, which no event tells.
  virtual void clock_moves(const move_plan& /*move*/) {}

  /// If not null, the run ends after its moves, and leaves there what is still to come.
  virtual held_back* stops_after_moves() const { return nullptr; }
};

/// Cargo that has left its sender. The router of each recipient decides when it arrives there.
struct shipment {
  cargo carried;
  duration sent_at{};
  std::optional<process_list> audience; ///< None: all who can use it.
  bool never_lost = false;

  static void fields(auto& self, auto&& visit) {
    visit("carried", self.carried);
    visit("sent_at", self.sent_at);
    visit("audience", self.audience);
    visit("never_lost", self.never_lost);
  }
};

/// The way to the routers of a scenario's other slices.
class uplink {
public:
  virtual ~uplink() = default;
  virtual const process_list& hosted() const = 0;
  virtual void ship(const shipment& leaving) = 0;

  /// Every hosted process has crashed for good.
  virtual void die() = 0;
};

} // namespace homonym
