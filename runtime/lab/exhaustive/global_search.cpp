#include <algorithm>

#include <homonym/internal/runtime/lab/check/own_property.hpp>
#include <homonym/internal/runtime/lab/exhaustive/global_search.hpp>
#include <homonym/internal/runtime/lab/exhaustive/schedule_writer.hpp>

namespace homonym {
namespace {

constexpr std::uint32_t no_parent = UINT32_MAX;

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
  beginnings_.emplace_back();
  for (process_number process = 1; process <= n_; ++process)
    for (const auto& others : std::exchange(beginnings_, {}))
      for (const auto& move : locals_.first_moves(process))
        beginnings_.emplace_back(others).push_back(move);
  for (const auto& each : beginnings_)
    visit(state_after(each), no_parent);
}

global_state global_search::state_after(const std::vector<local_space::move>& first_moves) {
  global_state state{};
  for (std::size_t each = 0; each < n_; ++each) {
    state[each] = first_moves[each].result;
    for (const auto& move : first_moves)
      state[each] = locals_.after_sending(state[each], move.sent);
  }
  return state;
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
  return goes_phase_by_phase_ ? without_those_behind(state, moved_from) : state;
}

/// All that a process needs in a phase is sent from within that phase or before. So any run can be
/// reordered to finish each phase before the next, and one who is still behind then never moves
/// again: it has crashed, or it is stuck.
global_state global_search::without_those_behind(const global_state& state,
                                                 process_space::process_id ahead) {
  std::array<bool, most_searched_processes> has_crashed{};
  for (std::size_t each = 0; each < n_; ++each)
    has_crashed[each] = processes_.is_behind(locals_.process_of(state[each]), ahead) &&
                        !standstills_.may_be_stuck(state, each);
  auto left = state;
  for (std::size_t each = 0; each < n_; ++each) {
    if (!has_crashed[each])
      continue;
    const auto last = processes_[locals_.process_of(state[each])].last_sent;
    bool is_awaited = false;
    for (std::size_t other = 0; last && other < n_; ++other)
      is_awaited |= !has_crashed[other] && locals_.awaits(state[other], *last);
    left[each] = locals_.after_crash(state[each], is_awaited ? last : std::nullopt);
  }
  return left;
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
  return own_properties().empty() ? std::string_view{} : own_property_broken_in(state);
}

/// A state with a crash has lost what that process was, so the properties are not asked about it.
std::string_view global_search::own_property_broken_in(const global_state& state) const {
  std::vector<process_view> views;
  for (std::size_t each = 0; each < n_; ++each) {
    const auto& process = processes_[locals_.process_of(state[each])];
    if (process.fate == process_space::fate::crashed)
      return {};
    auto& view = views.emplace_back(
        process_view{bare_.plan.processes[process.role].id, false, process.proposed});
    if (!process.decisions.empty())
      view.decided = process.decisions.front();
    view.round = std::max<round_number>(process.round, process.proposed ? 1 : 0);
    if (!process.shown.empty())
      view.states[std::string{bare_.plan.consensus()->name}] = process.shown;
  }
  // The search has shuffled the processes, and a property may go by their order.
  std::vector<process_view> in_order;
  for (process_number process = 1; process <= n_; ++process) {
    const auto planned = std::ranges::find(bare_.plan.proposals, process, &proposal_plan::process);
    const auto proposed =
        planned != bare_.plan.proposals.end() ? std::optional{planned->proposed} : std::nullopt;
    const auto fitting = std::ranges::find_if(views, [&](const process_view& view) {
      return view.id == bare_.plan.processes[process].id && view.proposed == proposed;
    });
    in_order.push_back(std::move(*fitting));
    views.erase(fitting);
  }
  for (const auto& each : own_properties())
    if (each.kind == property_kind::always && !each.holds(in_order))
      return each.name;
  return {};
}

global_state global_search::retrace(const global_state& from, const global_state& to,
                                    route& taken) {
  for (std::size_t each = 0; each < n_; ++each) {
    for (const auto& move : locals_.moves_from(from[each])) {
      if (const auto reached = after(from, each, move); canonical(reached) == to) {
        taken.push_back({static_cast<process_number>(each + 1), locals_.path_of(from[each], move),
                         unsent_in(move)});
        return reached;
      }
    }
  }
  throw std::logic_error{"the search cannot retrace its own step"};
}

std::size_t global_search::unsent_in(const local_space::move& move) const {
  return processes_.contents_of(move.meant).size() - processes_.contents_of(move.sent).size();
}

scenario global_search::schedule_of_violation() {
  std::vector<std::uint32_t> ancestry;
  for (auto state = violation_; state != no_parent; state = parents_[state])
    ancestry.insert(ancestry.begin(), state);
  const auto& first_moves =
      *std::ranges::find(beginnings_, states_[ancestry.front()], [this](const auto& each) {
        return this->canonical(this->state_after(each));
      });
  route taken;
  for (process_number process = 1; process <= n_; ++process)
    taken.push_back({process, {}, unsent_in(first_moves[process - 1])});
  auto actual = state_after(first_moves);
  for (const auto next : std::span{ancestry}.subspan(1))
    actual = retrace(actual, states_[next], taken);

  const auto end = violated_ == "termination" ? standstills_.find_from(actual) : std::nullopt;
  process_list doomed;
  for (process_number process = 1; end && process <= n_; ++process) {
    if (const auto& rest = end->rests[process - 1])
      taken.push_back({process, locals_.path_to(actual[process - 1], end->may_be_lost, *rest)});
    else
      doomed.push_back(process);
  }
  schedule_writer writer{bare_, case_, doomed};
  for (const auto& [process, path, unsent] : taken) {
    for (const auto& [state, given] : path)
      for (const auto& signal : processes_.spelled_out(state, given))
        writer.play(process, signal);
    writer.take_back(process, unsent);
  }
  writer.crash_the_doomed();
  for (process_number process = 1; end && process <= n_; ++process)
    for (const auto& last : end->leaders[process - 1])
      writer.settle_on(process, last);
  return writer.written();
}

} // namespace homonym
