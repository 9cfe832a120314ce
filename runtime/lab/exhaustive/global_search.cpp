#include <algorithm>

#include <homonym/internal/runtime/lab/exhaustive/global_search.hpp>
#include <homonym/internal/runtime/lab/exhaustive/schedule_writer.hpp>

namespace homonym {
namespace {

bool all_propose(const world& plan) {
  std::set<process_number> proposers;
  for (const auto& planned : plan.proposals)
    proposers.insert(planned.process);
  return proposers.size() == plan.processes.size();
}

} // namespace

global_search::global_search(const scenario& bare, const search_case& searched, trust trusted,
                             std::function<bool(std::uint64_t, std::uint64_t)> must_stop)
    : bare_(bare), case_(searched), must_stop_(std::move(must_stop)),
      n_(bare.plan.processes.size()),
      // One who has not proposed can join on a message of any phase.
      goes_phase_by_phase_(trusted == trust::as_the_paper && searched.story &&
                           searched.story->changes() && all_propose(bare.plan)),
      processes_(bare.plan, searched, trusted),
      locals_(processes_, [this] { return this->must_stop(); }),
      standstills_(bare.plan, searched, processes_, locals_) {
  std::vector<local_space::move> first_moves;
  for (std::size_t each = 0; each < n_; ++each) {
    first_moves.push_back(locals_.first_move(static_cast<process_number>(each + 1)));
    initial_[each] = first_moves.back().result;
  }
  for (std::size_t each = 0; each < n_; ++each)
    initial_ = after(initial_, each, {initial_[each], first_moves[each].sent});
  visit(initial_, 0);
}

bool global_search::run() try {
  for (std::uint32_t next = 0; next < states_.size() && violated_.empty(); ++next) {
    if (must_stop())
      return false;
    const auto from = states_[next];
    if (standstills_.find_from(from)) {
      violated_ = "termination";
      violation_ = next;
    }
    for (std::size_t each = 0; each < n_ && violated_.empty(); ++each)
      for (const auto& move : locals_.moves_from(from[each]))
        visit(after(from, each, move), next);
  }
  return true;
} catch (const local_space::stopped&) {
  return false;
}

bool global_search::must_stop() const {
  return violated_.empty() &&
         must_stop_(states_.size(), states_.size() + locals_.size() + processes_.size());
}

global_state global_search::after(global_state state, std::size_t mover,
                                  const local_space::move& move) {
  const auto moved_from = locals_.process_of(std::exchange(state[mover], move.result));
  for (std::size_t each = 0; each < n_; ++each)
    state[each] = locals_.after_sending(state[each], move.sent);
  for (std::size_t each = 0; each < n_ && goes_phase_by_phase_; ++each)
    if (processes_.is_behind(locals_.process_of(state[each]), moved_from))
      leave_behind(state, each);
  return state;
}

/// All that a process needs in a phase is sent from within that phase or before. So any run can be
/// reordered to finish each phase before the next, and one who is still behind then never moves
/// again: it has crashed, or it is stuck.
void global_search::leave_behind(global_state& state, std::size_t place) {
  if (standstills_.may_be_stuck(state, place))
    return;
  const auto last = processes_[locals_.process_of(state[place])].last_sent;
  bool is_awaited = false;
  for (std::size_t other = 0; last && other < n_; ++other)
    is_awaited |= other != place && locals_.awaits(state[other], *last);
  state[place] = locals_.after_crash(state[place], is_awaited);
}

/// Nothing names a process but its role, which is part of its state. So the order of the processes
/// says nothing, and homonyms in each other's places are one state.
global_state global_search::canonical(global_state state) const {
  for (std::size_t sorted = 1; sorted < n_; ++sorted)
    for (auto place = sorted; place > 0 && state[place] < state[place - 1]; --place)
      std::swap(state[place], state[place - 1]);
  return state;
}

void global_search::visit(const global_state& state, std::uint32_t parent) {
  const auto [number, is_new] = states_.add(canonical(state));
  if (!is_new)
    return;
  parents_.push_back(parent);
  if (violated_.empty()) {
    violated_ = broken_in(state);
    violation_ = number;
  }
}

std::string_view global_search::broken_in(const global_state& state) {
  const value* agreed = nullptr;
  for (std::size_t each = 0; each < n_; ++each) {
    const auto& decisions = processes_[locals_.process_of(state[each])].decisions;
    if (decisions.empty())
      continue;
    somebody_decides_ = true;
    if (decisions.size() > 1)
      return "integrity";
    if (std::ranges::count(bare_.plan.proposals, decisions.front(), &proposal_plan::proposed) == 0)
      return "validity";
    if (agreed != nullptr && *agreed != decisions.front())
      return "agreement";
    agreed = &decisions.front();
  }
  return {};
}

global_state global_search::retrace(const global_state& from, const global_state& to,
                                    route& taken) {
  for (std::size_t each = 0; each < n_; ++each) {
    for (const auto& move : locals_.moves_from(from[each])) {
      if (const auto reached = after(from, each, move); canonical(reached) == to) {
        taken.emplace_back(each + 1, locals_.path_of(from[each], move));
        return reached;
      }
    }
  }
  throw std::logic_error{"the search cannot retrace its own step"};
}

scenario global_search::schedule_of_violation() {
  std::vector<std::uint32_t> ancestry;
  for (auto state = violation_; state != 0; state = parents_[state])
    ancestry.insert(ancestry.begin(), state);
  route taken;
  auto actual = initial_;
  for (const auto next : ancestry)
    actual = retrace(actual, states_[next], taken);

  const auto end = violated_ == "termination" ? standstills_.find_from(actual) : std::nullopt;
  process_list doomed;
  for (process_number process = 1; end && process <= n_; ++process) {
    if (const auto& rest = end->rests[process - 1])
      taken.emplace_back(process, locals_.path_to(actual[process - 1], end->may_be_lost, *rest));
    else
      doomed.push_back(process);
  }
  schedule_writer writer{bare_, case_, doomed};
  for (const auto& [process, path] : taken)
    for (const auto& [state, given] : path)
      for (const auto& signal : processes_.spelled_out(state, given))
        writer.play(process, signal);
  writer.crash_the_doomed();
  for (process_number process = 1; end && process <= n_; ++process)
    for (const auto& last : end->leaders[process - 1])
      writer.settle_on(process, last);
  return writer.written();
}

} // namespace homonym
