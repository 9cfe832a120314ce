#include <fmt/format.h>

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/lab/plugin/plugin_limits.hpp>
#include <homonym/internal/runtime/lab/plugin/plugin_program.hpp>
#include <homonym/internal/runtime/lab/trace/json_form.hpp>

namespace homonym {
namespace {

/// Each of the first questions brings repeats, since many runs have no more. Later, few do.
constexpr std::uint64_t closely_audited = 256;
constexpr std::uint64_t questions_between_audits = 32;

nlohmann::json object_in(const std::string& line) {
  auto parsed = nlohmann::json::parse(line, nullptr, false);
  if (!parsed.is_object())
    throw input_error{fmt::format("printed \"{}\", which is no JSON object. Only answers may go to "
                                  "its standard output; print the rest to standard error",
                                  printable(line, 200))};
  return parsed;
}

/// Says which line `read` has found fault with.
template <class Read>
auto read_line(const std::string& line, const Read& read) {
  const auto object = object_in(line);
  try {
    return read(object);
  } catch (const input_error& fault) {
    throw input_error{fmt::format("printed {}, but {}", printable(line, 400), fault.what())};
  }
}

} // namespace

plugin_program::plugin_program(std::string command, duration timeout)
    : command_(std::move(command)), pipe_(command_, timeout) {}

template <class Work>
auto plugin_program::blaming(const std::string& question, Work work) {
  try {
    if (failure_.empty())
      return work();
  } catch (const input_error& fault) {
    failure_ = fmt::format("the plug-in {} {}{} {}", shell_word(command_), fault.what(),
                           std::string_view{fault.what()}.ends_with('?') ? "" : ".",
                           question.empty() ? "It has to begin with a line that lists its "
                                              "algorithms, as homonym.serve does in Python"
                                            : "The question was: " + printable(question, 4000));
  }
  throw input_error{failure_};
}

void plugin_program::read_greeting(const std::function<void(const nlohmann::json&)>& read) {
  const std::lock_guard held{pipe_lock_};
  blaming("", [&] { read_line(pipe_.exchange(""), read); });
}

std::string plugin_program::failure() const {
  const std::lock_guard held{pipe_lock_};
  return failure_;
}

std::shared_ptr<const plugin_answer> plugin_program::recall(const std::string& question) {
  const std::lock_guard held{answers_lock_};
  const auto found = answers_.find(question);
  return found != answers_.end() ? found->second : nullptr;
}

std::shared_ptr<const plugin_answer> plugin_program::ask(const std::string& question,
                                                         const answer_reader& read) {
  if (auto known = recall(question))
    return known;
  std::unique_lock asking{pipe_lock_};
  const auto line = blaming(question, [&] { return pipe_.exchange(question); });
  auto answer = std::make_shared<const plugin_answer>(
      blaming(question, [&] { return read_line(line, read); }));
  audit({question, line});
  asking.unlock();

  const std::lock_guard held{answers_lock_};
  constexpr std::size_t overhead = 256;
  if ((remembered_bytes_ += question.size() + line.size() + overhead * (1 + answer->done.size())) >
      plugin_limits::remembered_bytes) {
    answers_.clear();
    remembered_bytes_ = 0;
  }
  return answers_[question] = std::move(answer);
}

/// A repeat at once shows a clock or a counter. One of an older question shows what the plug-in has
/// gathered since.
void plugin_program::audit(exchange latest) {
  const auto number = asked_++;
  if (number >= closely_audited && number % questions_between_audits != 0)
    return;
  ask_again(latest);
  if (number >= closely_audited)
    return ask_again(first_exchanges_[number / questions_between_audits % closely_audited]);
  for (std::uint64_t back = 1; back <= number; back *= 2)
    ask_again(first_exchanges_[number - back]);
  first_exchanges_.push_back(std::move(latest));
}

void plugin_program::ask_again(const exchange& earlier) {
  blaming(earlier.question, [&] {
    const auto again = pipe_.exchange(earlier.question);
    if (again != earlier.answer &&
        read_line(again, canonical_json) != read_line(earlier.answer, canonical_json))
      throw input_error{
          fmt::format("answered one question in two ways: {} and then {}. An answer may depend "
                      "only on the question, "
                      "and not on a clock, on chance or on what the plug-in keeps for itself",
                      printable(earlier.answer, 400), printable(again, 400))};
  });
}

} // namespace homonym
