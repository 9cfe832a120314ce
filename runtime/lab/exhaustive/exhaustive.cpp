#include <algorithm>
#include <array>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/lab/exhaustive/exhaustive.hpp>
#include <homonym/internal/runtime/lab/exhaustive/local_space.hpp>
#include <homonym/internal/runtime/lab/explore/pinning.hpp>
#include <homonym/internal/runtime/lab/explore/trial.hpp>

namespace homonym {
namespace {

constexpr std::size_t most_processes = 5;

using global_state = std::array<local_space::local_id, most_processes>;

/// `base` with nothing but its processes and its consensus, over one oracle for each need.
scenario bare_form_of(const scenario& base) {
  const auto* consensus = base.plan.consensus();
  using enum detector_class;
  const auto has_oracle = [](auto of) { return of == h_omega || of == a_omega || of == h_sigma; };
  if (consensus == nullptr || !std::ranges::all_of(consensus->needs, has_oracle))
    throw input_error{
        "--exhaustive needs a consensus that reads HΩ, AΩ or HΣ; set algorithm.consensus"};
  if (base.plan.processes.size() > most_processes)
    throw input_error{
        fmt::format("--exhaustive takes at most {} processes; use 3", most_processes)};
  const auto is_named = [](const proposal_plan& each) { return !each.key.text.empty(); };
  if (!base.plan.network.reliable || base.plan.has_restarts() ||
      std::ranges::any_of(base.plan.proposals, is_named))
    throw input_error{"--exhaustive covers one decision over reliable links, without restarts; "
                      "remove the rest, or leave --exhaustive out"};
  scenario bare{base.title, {.settings = base.plan.settings, .processes = base.plan.processes}};
  for (auto planned : base.plan.proposals) {
    planned.at = {};
    bare.plan.proposals.push_back(planned);
  }
  for (const auto needed : consensus->needs) {
    bare.plan.oracles.push_back({bare.plan.stack.size()});
    bare.plan.stack.push_back(find_algorithm(fmt::format("oracle:{}", name_of(needed))));
  }
  bare.plan.stack.push_back(consensus);
  return bare;
}

std::vector<std::string> coverage_of(const world& plan, round_number rounds) {
  std::vector<std::string> covered{
      fmt::format("Validity, agreement and integrity of {} consensus, among {} with these "
                  "identifiers and proposals, through round {}.",
                  plan.consensus()->name, counted(plan.processes.size(), "process", "processes"),
                  rounds),
      "Each process proposes first. Then every order of deliveries, and every crash, also in the "
      "middle of a broadcast.",
      "Every leader output, changing at any moment and any number of times."};
  if (plan.consensus()->needs_class(detector_class::h_sigma))
    covered.emplace_back("One HΣ: all majorities, known to all from the start. So no sub-rounds.");
  const bool has_timers = plan.consensus()->takes_any_timing;
  if (has_timers)
    covered.emplace_back("Each timer, running out at any moment.");
  covered.emplace_back(
      "It relies on what holds for the paper's algorithms: a message that is ignored stays so, and "
      "one for a later round can as well arrive in that round.");
  covered.push_back(fmt::format("Not covered: termination, later rounds, {}steps, and the "
                                "scenario's own detectors and faults.",
                                has_timers ? "" : "timers and "));
  return covered;
}

/// Replays inputs on real stacks, and writes down the events that a run would have.
class schedule_writer {
public:
  schedule_writer(const world& plan, const std::vector<oracle_reading>& opening)
      : unheard_(plan.processes.size()) {
    for (process_number process = 1; process <= plan.processes.size(); ++process) {
      stacks_.push_back({plan.processes[process].id, plan.stack, plan.settings});
      events_.push_back({{}, process, events::started{}});
      take(process, stacks_[process].prompt_all(start{}));
      for (const auto& reading : opening)
        give(process, reading);
      for (const auto& planned : plan.proposals)
        if (planned.process == process)
          take(process, stacks_[process].prompt_all(proposal{planned.proposed}));
    }
    now_ = duration{1};
  }

  void give(process_number process, const local_space::input& given) {
    if (const auto* read = std::get_if<oracle_reading>(&given)) {
      events_.push_back({now_, process, events::published{read->layer, read->output}});
      take(process, stacks_[process].read_oracle(read->layer, read->output));
      return;
    }
    if (const auto* timer = std::get_if<timer_expired>(&given))
      return take(process, stacks_[process].expire_timer(timer->layer));
    auto& waiting = unheard_[process];
    const auto copy = std::ranges::find(waiting, std::get<message>(given), &unheard::body);
    events_.push_back({now_, process, copy->as});
    waiting.erase(copy);
    take(process, stacks_[process].receive(std::get<message>(given)));
  }

  const std::vector<event>& events() const { return events_; }

private:
  struct unheard {
    message body;
    events::delivered as;
  };

  void take(process_number process, const std::vector<effect>& done) {
    for (const auto& each : done) {
      if (const auto* body = std::get_if<message>(&each.what)) {
        events_.push_back({now_, process, events::broadcast{++serial_, *body}});
        for (auto& waiting : unheard_)
          waiting.push_back({*body, {process, serial_}});
      }
    }
  }

  per_process<algorithm_stack> stacks_;
  per_process<std::vector<unheard>> unheard_;
  std::vector<event> events_;
  std::uint64_t serial_ = 0;
  duration now_{};
};

class global_search {
public:
  global_search(const world& plan, const exhaustive_options& options)
      : plan_(plan), options_(options), n_(plan.processes.size()),
        space_(plan, options.rounds, [this] { return must_stop(); }) {
    std::vector<local_space::move> first_moves;
    for (std::size_t each = 0; each < n_; ++each) {
      first_moves.push_back(space_.first_move(static_cast<process_number>(each + 1)));
      initial_[each] = first_moves.back().result;
    }
    for (std::size_t each = 0; each < n_; ++each)
      initial_ = after(initial_, each, {initial_[each], first_moves[each].sent});
    visit(initial_, 0);
  }

  /// Breadth first, so that the first violation is a short one.
  verdict run() try {
    for (std::uint32_t next = 0; next < states_.size() && !violation_; ++next) {
      if (must_stop())
        return verdict::inconclusive;
      const auto from = states_[next];
      for (std::size_t each = 0; each < n_ && !violation_; ++each)
        for (const auto& move : space_.moves_from(from[each]))
          visit(after(from, each, move), next);
    }
    return violation_ ? verdict::violated : verdict::holds;
  } catch (const local_space::stopped&) {
    return verdict::inconclusive;
  }

  std::uint64_t states() const { return states_.size(); }
  std::string_view violated() const { return violated_; }
  const local_space& space() const { return space_; }

  std::vector<event> schedule_of_violation() {
    std::vector<std::uint32_t> path;
    for (auto state = violation_.value(); state != 0; state = parents_[state])
      path.insert(path.begin(), state);
    schedule_writer writer{plan_, space_.opening_readings()};
    auto actual = initial_;
    for (const auto next : path)
      actual = retrace(actual, states_[next], writer);
    return writer.events();
  }

private:
  bool must_stop() const {
    return !violation_ && (states_.size() + space_.size() >=
                               std::min<std::uint64_t>(options_.most_states, INT32_MAX) ||
                           (options_.interrupt && options_.interrupt(states_.size())));
  }

  global_state after(global_state state, std::size_t mover, const local_space::move& move) {
    state[mover] = move.result;
    for (std::size_t each = 0; each < n_; ++each)
      state[each] = space_.after_sending(state[each], move.sent);
    return state;
  }

  /// Nothing names a process but its identifier, which is part of its state. So the order of the
  /// processes says nothing, and homonyms in each other's places are one state.
  global_state canonical(global_state state) const {
    std::stable_sort(state.begin(), state.begin() + static_cast<std::ptrdiff_t>(n_));
    return state;
  }

  void visit(const global_state& state, std::uint32_t parent) {
    const auto [number, is_new] = states_.add(canonical(state));
    if (!is_new)
      return;
    parents_.push_back(parent);
    if (violation_)
      return;
    violated_ = broken_in(state);
    if (!violated_.empty())
      violation_ = number;
  }

  /// The name of a property, or nothing.
  std::string_view broken_in(const global_state& state) const {
    const value* agreed = nullptr;
    for (std::size_t each = 0; each < n_; ++each) {
      const auto& decisions = space_.decisions_of(state[each]);
      if (decisions.empty())
        continue;
      if (decisions.size() > 1)
        return "integrity";
      if (std::ranges::count(plan_.proposals, decisions.front(), &proposal_plan::proposed) == 0)
        return "validity";
      if (agreed != nullptr && *agreed != decisions.front())
        return "agreement";
      agreed = &decisions.front();
    }
    return {};
  }

  global_state retrace(const global_state& from, const global_state& to, schedule_writer& writer) {
    for (std::size_t each = 0; each < n_; ++each) {
      if (!space_.knows_moves_from(from[each]))
        continue;
      for (const auto& move : space_.moves_from(from[each])) {
        const auto reached = after(from, each, move);
        if (canonical(reached) != to)
          continue;
        for (const auto given : space_.inputs_of(from[each], move))
          writer.give(static_cast<process_number>(each + 1), space_.input_at(given));
        return reached;
      }
    }
    throw std::logic_error{"the search cannot retrace its own step"};
  }

  const world& plan_;
  const exhaustive_options& options_;
  std::size_t n_;
  local_space space_;
  global_state initial_{};
  interner<global_state> states_;
  std::vector<std::uint32_t> parents_;
  std::optional<std::uint32_t> violation_;
  std::string_view violated_;
};

} // namespace

exhaustive_result search_exhaustively(const scenario& base, const exhaustive_options& options) {
  const auto bare = bare_form_of(base);
  global_search search{bare.plan, options};
  exhaustive_result result{.overall = search.run(),
                           .covered = coverage_of(bare.plan, options.rounds)};
  result.states = search.states();
  result.property = search.violated();
  result.branches.assign(search.space().branches().begin(), search.space().branches().end());
  if (result.overall != verdict::violated)
    return result;
  const auto replay = pinned(bare, search.schedule_of_violation(), never);
  if (try_scenario(replay).judged.first_violation() != nullptr)
    result.found = counterexample_from(replay, {});
  return result;
}

} // namespace homonym
