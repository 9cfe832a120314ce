#include <fmt/format.h>

#include <homonym/internal/messages/hash.hpp>
#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/cluster/network/io_system.hpp>
#include <homonym/internal/runtime/lab/simulation/simulation.hpp>
#include <homonym/internal/runtime/trials/slices/slice.hpp>
#include <homonym/internal/runtime/trials/slices/slice_router.hpp>

namespace homonym {

void prepare_for_nodes(scenario& described, std::optional<duration> assumed_step) {
  auto& plan = described.plan;
  require_no_moves(plan, run_mode::nodes);
  if (assumed_step && *assumed_step < std::chrono::milliseconds{1})
    throw input_error{"--assume-synchrony must be at least 1ms"};
  if (assumed_step)
    plan.network.step = *assumed_step;
  else if (plan.needs_timing(timing_need::synchrony))
    throw input_error{
        "this stack is safe only if every message arrives within a step, which real nodes "
        "cannot promise; vouch for it with, say, --assume-synchrony 200ms"};
}

std::optional<end_reason> run_slice(const scenario& described, const slice_options& options) {
  const auto system = make_io_system();
  slice_router service{described, options};
  auto ending = service.ending();
  const cluster_terms terms{options.network.cluster, 0,
                            fmt::format("scenario {:016x}", hash_of(to_toml(described)))};
  const mesh_router actor{
      *system,        options.network,
      terms,          service,
      options.notice, [&service](const std::exception_ptr& failure) { service.fail(failure); }};
  return ending.get();
}

} // namespace homonym
