#include <homonym/internal/runtime/lab/explore/in_parallel.hpp>
#include <homonym/internal/runtime/trials/simulated_cluster/explore_cluster.hpp>

namespace homonym {
namespace {

using plan_test = std::function<bool(const cluster_plan&)>;

/// Removes ever smaller runs of the elements of one list. Returns whether any went.
template <class List>
bool thin_out(cluster_plan& plan, List list_of, const plan_test& still_fails) {
  const auto before = list_of(plan).size();
  for (auto length = std::ssize(list_of(plan)); length > 0; length /= 2) {
    for (std::ptrdiff_t first = 0; first < std::ssize(list_of(plan));) {
      auto smaller = plan;
      auto& list = list_of(smaller);
      list.erase(list.begin() + first, list.begin() + std::min(first + length, std::ssize(list)));
      if (still_fails(smaller))
        plan = std::move(smaller);
      else
        first += length;
    }
  }
  return list_of(plan).size() < before;
}

cluster_plan shrunk(cluster_plan plan, const plan_test& still_fails) {
  for (bool has_shrunk = true; has_shrunk;) {
    has_shrunk = thin_out(
        plan, [](cluster_plan & of) -> auto& { return of.faults; }, still_fails);
    has_shrunk |= thin_out(
        plan, [](cluster_plan & of) -> auto& { return of.requests; }, still_fails);
    has_shrunk |= thin_out(
        plan, [](cluster_plan & of) -> auto& { return of.holders; }, still_fails);
  }
  for (std::size_t each = 0; each < plan.requests.size(); ++each) {
    auto simpler = plan;
    if (std::exchange(simpler.requests[each].then_read_at, std::nullopt) && still_fails(simpler))
      plan = std::move(simpler);
  }
  return plan;
}

} // namespace

cluster_exploration explore_cluster(const cluster_search& search) {
  cluster_exploration found;
  for (const auto name : cluster_situations())
    found.situations[name] = 0;
  std::optional<cluster_breach> breach;
  in_parallel(search.runs, search.jobs, [&](std::uint64_t index) {
    return [&, run = run_cluster(draw_cluster_plan(search.seed + index, search.terms), false)] {
      ++found.runs;
      found.simulated += run.length;
      for (std::size_t kind = 0; kind < found.faults.size(); ++kind)
        found.faults.at(kind) += run.faults.at(kind);
      for (auto& [name, runs] : found.situations)
        runs += run.reached.count(name);
      breach = run.breach;
      return !breach && !search.interrupt(found.runs);
    };
  });
  if (!breach && search.runs > 1)
    return found;
  auto plan = draw_cluster_plan(search.seed + found.runs - 1, search.terms);
  if (breach)
    plan = shrunk(std::move(plan), [&](const cluster_plan& smaller) {
      const auto again =
          search.interrupt(found.runs) ? std::nullopt : run_cluster(smaller, false).breach;
      return again && again->property == breach->property;
    });
  found.told = {plan, run_cluster(plan, true)};
  if (breach && !found.breach())
    throw std::logic_error{"a failing run held when it was replayed"};
  return found;
}

} // namespace homonym
