#pragma once

#include <functional>

#include <homonym/internal/actors/router/event.hpp>
#include <homonym/internal/runtime/base/notice.hpp>
#include <homonym/internal/runtime/cluster/network/network_options.hpp>
#include <homonym/internal/runtime/lab/scenario/scenario.hpp>

namespace homonym {

/// No router can keep real machines in step, so `ident` runs on them only if the user vouches for a
/// step. Sets that step, or throws an `input_error`.
void prepare_for_nodes(scenario& described, std::optional<duration> assumed_step);

struct slice_options {
  process_list hosted;
  network_options network;
  duration patience = std::chrono::seconds{60}; ///< For the other slices to appear.
  observer* trace = nullptr;
  notice_sink notice;
  std::function<bool()> interrupt;
};

/// Runs some of a scenario's processes, linked to nodes that run the others. When all of its own
/// have crashed, this program kills itself. Returns nothing if the run never began.
std::optional<end_reason> run_slice(const scenario& described, const slice_options& options);

} // namespace homonym
