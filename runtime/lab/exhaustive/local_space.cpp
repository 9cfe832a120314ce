#include <algorithm>
#include <bit>

#include <homonym/internal/messages/overloaded.hpp>
#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/lab/exhaustive/local_space.hpp>

namespace homonym {
namespace {

std::uint64_t pair_key(std::uint32_t first, std::uint32_t second) {
  return std::uint64_t{first} << 32U | second;
}

/// Every majority is a quorum: they all overlap, and none lies inside another.
h_sigma_output majorities_of(const world& plan) {
  const auto n = plan.processes.size();
  std::set<multiset> majorities;
  for (unsigned members = 0; members < 1U << n; ++members) {
    multiset ids;
    for (process_number process = 1; process <= n; ++process)
      ids.add(plan.processes[process].id, (members >> (process - 1)) & 1U);
    if (ids.size() == n / 2 + 1)
      majorities.insert(std::move(ids));
  }
  h_sigma_output output;
  for (const auto& ids : majorities) {
    output.h_quora.push_back({"m" + std::to_string(output.h_quora.size() + 1), ids});
    output.h_labels = output.h_labels.with(output.h_quora.back().name);
  }
  return output;
}

std::vector<detector_output> leader_outputs(const world& plan, detector_class of) {
  if (of == detector_class::a_omega)
    return {a_omega_output{false}, a_omega_output{true}};
  // Any multiplicity above the true one means the same: wait for a COORD that never comes.
  std::vector<detector_output> outputs{h_omega_output{},
                                       h_omega_output{identifier{"(crashed)"}, 1}};
  for (const auto& [id, holders] : plan.settings.membership)
    for (std::size_t multiplicity = 0; multiplicity <= holders + 1; ++multiplicity)
      outputs.emplace_back(h_omega_output{id, multiplicity});
  return outputs;
}

} // namespace

local_space::local_space(const world& plan, round_number last_round,
                         std::function<bool()> must_stop)
    : plan_(plan), last_round_(last_round), must_stop_(std::move(must_stop)) {
  for (const auto& oracle : plan.oracles) {
    const auto of = plan.stack[oracle.layer]->gives.front();
    if (of == detector_class::h_sigma)
      opening_.push_back({oracle.layer, majorities_of(plan)});
    else
      for (auto& output : leader_outputs(plan, of))
        ever_possible_.push_back(
            inputs_.number_of(oracle_reading{oracle.layer, std::move(output)}));
  }
  if (plan.consensus()->takes_any_timing)
    ever_possible_.push_back(inputs_.number_of(timer_expired{plan.stack.size() - 1}));
}

const std::vector<value>& local_space::decisions_of(local_id local) const {
  return processes_[locals_[local].process].decisions;
}

local_space::reaction local_space::absorb(process_state state, const std::vector<effect>& done) {
  std::vector<input_id> sent;
  const auto decided_before = state.decisions.size();
  for (const auto& each : done) {
    if (state.round > last_round_)
      break;
    if (const auto* body = std::get_if<message>(&each.what)) {
      // Its first message of the next round may still end this round for others.
      sent.push_back(inputs_.number_of(*body));
      state.round = std::max(state.round, round_of(*body).value_or(0));
    } else if (const auto* made = std::get_if<decision>(&each.what)) {
      state.decisions.push_back(made->decided);
    } else if (const auto* branch = std::get_if<branch_taken>(&each.what)) {
      branches_.emplace(branch->name);
    } else if (std::holds_alternative<timer_request>(each.what) &&
               !plan_.consensus()->takes_any_timing) {
      throw input_error{
          "--exhaustive has no clock, and this algorithm sets a timer; leave --exhaustive out"};
    }
  }
  const bool is_silent = sent.empty() && state.decisions.size() == decided_before;
  if (state.round > last_round_)
    state.stack = {{}, {}, {}};
  std::ranges::sort(sent);
  const auto process = processes_.number_of(std::move(state));
  return {process, sendings_.number_of(std::move(sent)), is_silent};
}

local_space::reaction local_space::react(std::uint32_t process, input_id given) {
  if (const auto known = reactions_.find(pair_key(process, given)); known != reactions_.end())
    return known->second;
  reaction result{process};
  if (auto state = processes_[process]; state.round <= last_round_) {
    const auto done = std::visit(
        overloaded{[&](const message& heard) { return state.stack.receive(heard); },
                   [&](const oracle_reading& read) {
                     return state.stack.read_oracle(read.layer, read.output);
                   },
                   [&](timer_expired timer) { return state.stack.expire_timer(timer.layer); }},
        inputs_[given]);
    result = absorb(std::move(state), done);
  }
  return reactions_[pair_key(process, given)] = result;
}

local_space::local_id local_space::settle(std::uint32_t process, std::vector<input_id> pending) {
  // A message that changes nothing is from a phase that is over, and is as good as delivered.
  std::erase_if(pending, [&](input_id waiting) {
    const auto outcome = react(process, waiting);
    return outcome.is_silent && outcome.process == process;
  });
  return locals_.number_of({process, std::move(pending)});
}

local_space::move local_space::first_move(process_number process) {
  process_state state{{plan_.processes[process].id, plan_.stack, plan_.settings}};
  auto done = state.stack.prompt_all(start{});
  const auto also = [&done](std::vector<effect> more) {
    std::ranges::move(more, std::back_inserter(done));
  };
  for (const auto& [layer, output] : opening_)
    also(state.stack.read_oracle(layer, output));
  for (const auto& planned : plan_.proposals)
    if (planned.process == process)
      also(state.stack.prompt_all(proposal{planned.proposed, planned.key}));
  const auto outcome = absorb(std::move(state), done);
  return {settle(outcome.process, {}), outcome.sent};
}

local_space::local_id local_space::after_sending(local_id recipient, std::uint32_t sent) {
  const auto [known, is_new] = arrivals_.try_emplace(pair_key(recipient, sent));
  if (is_new) {
    std::vector<input_id> pending;
    std::ranges::merge(locals_[recipient].pending, sendings_[sent], std::back_inserter(pending));
    known->second = settle(locals_[recipient].process, std::move(pending));
  }
  return known->second;
}

const std::vector<local_space::edge>& local_space::edges_from(local_id from) {
  if (edges_.size() <= from)
    edges_.resize(locals_.size());
  auto& known = edges_[from];
  if (known)
    return *known;
  if (must_stop_())
    throw stopped{};
  const auto& here = locals_[from];
  std::vector<edge> found;
  const auto follow = [&](input_id given) {
    const auto outcome = react(here.process, given);
    const auto* heard = std::get_if<message>(&inputs_[given]);
    const bool is_early = heard != nullptr && round_of(*heard) > processes_[here.process].round;
    if (outcome.is_silent && (is_early || outcome.process == here.process))
      return;
    auto rest = here.pending;
    if (heard != nullptr)
      rest.erase(std::ranges::find(rest, given));
    const edge added{given, settle(outcome.process, std::move(rest)), outcome.sent,
                     outcome.is_silent};
    if (std::ranges::none_of(found, [&added](const edge& other) {
          return other.result == added.result && other.sent == added.sent;
        }))
      found.push_back(added);
  };
  std::ranges::for_each(here.pending, follow);
  std::ranges::for_each(ever_possible_, follow);
  return known.emplace(found.begin(), found.end());
}

template <class OnEdge>
void local_space::walk_silently(local_id from, OnEdge on_edge) {
  ++walks_;
  std::vector<local_id> reached;
  const auto reach = [&](local_id state) {
    last_walk_.resize(locals_.size());
    if (std::exchange(last_walk_[state], walks_) != walks_)
      reached.push_back(state);
  };
  reach(from);
  for (std::size_t next = 0; next < reached.size(); ++next) {
    const auto here = reached[next];
    for (const auto& each : edges_from(here)) {
      on_edge(here, each);
      if (each.is_silent)
        reach(each.result);
    }
  }
}

const std::vector<local_space::move>& local_space::moves_from(local_id from) {
  const auto [known, is_new] = moves_.try_emplace(from);
  auto& kept = known->second;
  if (!is_new)
    return kept;
  std::set<std::pair<std::uint32_t, local_id>> found;
  walk_silently(from, [&found](local_id, const edge& each) {
    if (!each.is_silent)
      found.emplace(each.sent, each.result);
  });

  // Of two moves that send the same, drop one whose result the other can still reach silently.
  std::vector candidates(found.begin(), found.end());
  std::ranges::stable_sort(candidates, std::greater{}, [this](const auto& each) {
    return locals_[each.second].pending.size();
  });
  for (const auto& candidate : candidates) {
    if (!found.contains(candidate))
      continue;
    kept.push_back({candidate.second, candidate.first});
    walk_silently(candidate.second, [](local_id, const edge&) {});
    std::erase_if(found, [&](const auto& other) {
      return other.first == candidate.first && last_walk_[other.second] == walks_;
    });
  }
  return kept;
}

std::vector<local_space::input_id> local_space::inputs_of(local_id from, const move& made) {
  std::map<local_id, std::vector<input_id>> paths{{from, {}}};
  std::vector<input_id> whole;
  walk_silently(from, [&](local_id here, const edge& each) {
    auto longer = paths.at(here);
    longer.push_back(each.given);
    if (each.is_silent)
      paths.try_emplace(each.result, std::move(longer));
    else if (whole.empty() && each.result == made.result && each.sent == made.sent)
      whole = std::move(longer);
  });
  return whole;
}

} // namespace homonym
