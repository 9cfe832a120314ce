#pragma once

#include <variant>

#include <homonym/internal/actors/router/router_ports.hpp>

// The payloads that the slices of a scenario send one another.
namespace homonym {

struct slice_standing {
  process_list hosted;
  bool sees_everyone = false;

  static void fields(auto& self, auto&& visit) {
    visit("hosted", self.hosted);
    visit("sees_everyone", self.sees_everyone);
  }
};

/// From the slice of process 1. Each slice counts the run's time from its own receipt of this, so
/// their clocks need not agree.
struct starting_signal {
  static void fields(auto& /*self*/, auto&& /*visit*/) {}
};

/// Each slice follows the others' events, which is how it knows when the run has settled.
using slice_frame = std::variant<shipment, event, slice_standing, starting_signal>;

} // namespace homonym
