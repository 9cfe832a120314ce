#include <fmt/format.h>

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/lab/explore/trial.hpp>
#include <homonym/internal/runtime/lab/step/move_words.hpp>
#include <homonym/internal/runtime/lab/step/position_text.hpp>
#include <homonym/internal/runtime/lab/step/step_session.hpp>
#include <homonym/internal/runtime/lab/summary/result_forms.hpp>

namespace homonym {
namespace {

constexpr std::string_view step_help =
    R"(  deliver WHAT [from P] [to P] [round R]   WHAT is a number in the list, a type such as PH1, or all
  lose WHAT [from P] [to P] [round R]
  crash P                                  P is as in 1, 2-3, 1,3 or all, or a unique identifier
  timer P [ALGORITHM]                      runs out the oldest timer
  step                                     ends a synchronous step
  set P KEY=VALUE ...                      an oracle's output, as in: set all leader=a multiplicity=1
  undo, show [all], quit
  rewind                                   goes to the start of the run that it makes by itself
  next [all]                               follows that run to its next vote or crash, or to its end
  run                                      shows how it goes on by itself from here
)";

/// Beside a consensus, the doings of the detectors are only a background.
bool has_a_deed_since(const position& reached, std::size_t from) {
  return std::ranges::any_of(
      std::span{reached.history}.subspan(from), [&reached](const event& each) {
        const auto* made = std::get_if<events::broadcast>(&each.what);
        return (made != nullptr && belongs_to_consensus(kind_of(made->sent))) ||
               std::holds_alternative<events::crashed>(each.what) ||
               (std::holds_alternative<events::published>(each.what) &&
                !reached.summary.header().has_consensus());
      });
}

bool has_its_outcome(const position& reached) {
  return reached.judged.overall == verdict::violated ||
         std::ranges::all_of(reached.summary.processes(), [](const process_summary& each) {
           return each.decided || each.crashed_at;
         });
}

} // namespace

step_session::step_session(scenario begun) {
  if (begun.plan.processes.size() > scenario_limits::processes_with_moves)
    throw input_error{
        fmt::format("step takes at most {} processes", scenario_limits::processes_with_moves)};
  go_to(std::move(begun));
  for (std::size_t made = 0; made < played_.plan.moves.size(); ++made)
    moves_before_commands_.push_back(made);
}

void step_session::go_to(scenario next) {
  if (!through_its_file(next))
    throw input_error{fmt::format("a scenario has at most {}, and must fit in its file",
                                  counted(scenario_limits::moves, "move"))};
  auto reached = std::make_unique<position>(next);
  if (!reached->obstacle.empty())
    throw input_error{reached->obstacle};
  played_ = std::move(next);
  reached_ = std::move(reached);
  ran_.reset();
}

std::string step_session::opening() const {
  return news_as_text(*reached_, 0) + position_as_text(*reached_, played_.plan);
}

std::string step_session::obey(std::string_view line) {
  const auto verb = lower_case(take_word(line));
  if (verb.empty() || verb.starts_with('#'))
    return "";
  if (std::ranges::count(moving_verbs, verb) > 0)
    return make(moves_for(verb, line, *reached_, played_.plan));
  std::vector<std::string_view> verbs{"undo", "rewind", "next", "run", "show", "help", "quit"};
  if (std::ranges::count(verbs, verb) == 0) {
    verbs.insert(verbs.begin(), moving_verbs.begin(), moving_verbs.end());
    throw input_error{"there is no command " + in_quotes(verb) + "; " + suggest(verb, verbs)};
  }
  const bool means_all = (verb == "show" || verb == "next") && line == "all";
  if (!line.empty() && !means_all)
    throw input_error{"did not expect " + in_quotes(line)};
  is_over_ = verb == "quit";
  return verb == "undo"     ? undo()
         : verb == "rewind" ? rewind()
         : verb == "next"   ? follow(means_all)
         : verb == "run"    ? run_on()
         : verb == "show"   ? position_as_text(*reached_, played_.plan, means_all)
         : verb == "help"   ? std::string{step_help}
                            : "";
}

std::string step_session::make(const std::vector<move_plan>& moves) {
  const auto moves_before = played_.plan.moves.size();
  const auto events_before = reached_->history.size();
  auto next = played_;
  next.plan.moves.insert(next.plan.moves.end(), moves.begin(), moves.end());
  go_to(std::move(next));
  moves_before_commands_.push_back(moves_before);
  return news_as_text(*reached_, events_before) + position_as_text(*reached_, played_.plan);
}

std::string step_session::rewind() {
  rerun whole{played_};
  go_to(whole.beginning());
  rerun_ = std::move(whole);
  followed_ = 0;
  moves_before_commands_.clear();
  return opening();
}

std::string step_session::follow(bool to_the_end) {
  if (!rerun_ || followed_ != played_.plan.moves.size())
    throw input_error{rerun_ ? "first undo the moves of your own"
                             : "first rewind, to go to the start of the run"};
  if (followed_ == rerun_->size())
    throw input_error{"the run has no more moves"};
  auto next = played_;
  auto reached = std::make_unique<position>(next);
  std::string news;
  for (bool stops = false; !stops && next.plan.moves.size() < rerun_->size();) {
    const auto [move, told] = rerun_->move(next.plan.moves.size(), *reached);
    next.plan.moves.push_back(move);
    const auto before = std::exchange(reached, std::make_unique<position>(next))->history.size();
    news += (told.empty() ? "" : "  " + told + '\n') + deeds_as_text(*reached, before);
    constexpr std::size_t most_moves_at_once = 300; // Each replays all those before it.
    if (next.plan.moves.size() - followed_ == most_moves_at_once) {
      news += fmt::format("  That was {} moves. Another next goes on.\n", most_moves_at_once);
      break;
    }
    stops = to_the_end ? has_its_outcome(*reached) : has_a_deed_since(*reached, before);
  }
  go_to(std::move(next));
  moves_before_commands_.push_back(std::exchange(followed_, played_.plan.moves.size()));
  return news + position_as_text(*reached_, played_.plan);
}

std::string step_session::undo() {
  if (moves_before_commands_.empty())
    throw input_error{"there is nothing to undo"};
  auto earlier = played_;
  earlier.plan.moves.resize(moves_before_commands_.back());
  go_to(std::move(earlier));
  moves_before_commands_.pop_back();
  followed_ = std::min(followed_, played_.plan.moves.size());
  return position_as_text(*reached_, played_.plan);
}

std::string step_session::run_on() {
  run_summary summary{header_of(played_, run_mode::simulated), &played_.plan};
  const auto judged = run_scenario(played_, {.observers = {&summary}});
  ran_ = {judged.overall, result_as_json({summary, judged})};
  return result_as_text({summary, judged}, false);
}

verdict step_session::standing() const {
  if (ran_)
    return ran_->overall;
  return reached_->judged.overall == verdict::violated ? verdict::violated : verdict::holds;
}

std::string step_session::as_json() const {
  return ran_ ? ran_->json : position_as_json(*reached_);
}

} // namespace homonym
