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
  run                                      shows how it goes on by itself from here
)";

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
  std::vector<std::string_view> verbs{"undo", "run", "show", "help", "quit"};
  if (std::ranges::count(verbs, verb) == 0) {
    verbs.insert(verbs.begin(), moving_verbs.begin(), moving_verbs.end());
    throw input_error{"there is no command " + in_quotes(verb) + "; " + suggest(verb, verbs)};
  }
  const bool means_all = verb == "show" && line == "all";
  if (!line.empty() && !means_all)
    throw input_error{"did not expect " + in_quotes(line)};
  is_over_ = verb == "quit";
  return verb == "undo"   ? undo()
         : verb == "run"  ? run_on()
         : verb == "show" ? position_as_text(*reached_, played_.plan, means_all)
         : verb == "help" ? std::string{step_help}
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

std::string step_session::undo() {
  if (moves_before_commands_.empty())
    throw input_error{"there is nothing to undo"};
  auto earlier = played_;
  earlier.plan.moves.resize(moves_before_commands_.back());
  go_to(std::move(earlier));
  moves_before_commands_.pop_back();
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
