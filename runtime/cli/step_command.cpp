#include <iostream>
#include <unistd.h>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/base/text_file.hpp>
#include <homonym/internal/runtime/base/unicode.hpp>
#include <homonym/internal/runtime/cli/line_editor.hpp>
#include <homonym/internal/runtime/cli/scenario_source.hpp>
#include <homonym/internal/runtime/cli/terminal.hpp>
#include <homonym/internal/runtime/lab/step/step_session.hpp>

namespace homonym {
namespace {

constexpr std::size_t longest_command = 16'384;

std::optional<std::string> next_command(std::size_t number) {
  std::string line;
  for (char next = 0; std::cin.get(next) && next != '\n'; line += next)
    if (line.size() == longest_command)
      throw input_error{fmt::format("line {}: a command is at most {}", number,
                                    counted(longest_command, "byte"))};
  if (!std::cin && line.empty())
    return std::nullopt;
  if (!is_utf8(line))
    throw input_error{fmt::format("line {}: commands must be UTF-8", number)};
  constexpr std::string_view byte_order_mark = "\xef\xbb\xbf";
  return line.substr(line.starts_with(byte_order_mark) ? byte_order_mark.size() : 0);
}

} // namespace

exit_code step_command(const step_arguments& arguments) {
  refuse_overwriting(arguments.scenario, arguments.save);
  step_session session{scenario_from(arguments.scenario)};
  const bool is_typed = isatty(STDIN_FILENO) != 0;
  const auto show = [&arguments](const std::string& text) {
    print_result(arguments.json ? "" : text);
  };
  // After every command, so that Ctrl-C loses nothing.
  const auto save = [&] {
    if (!arguments.save.empty())
      write_file(arguments.save, to_toml(session.played()));
  };
  save();
  show(session.opening() + (is_typed ? "Type help for the commands.\n" : ""));
  const bool is_edited = !arguments.json && line_editor::is_possible();
  line_editor editor;
  for (std::size_t number = 1; !session.is_over(); ++number) {
    show(is_edited ? "\n" : is_typed ? "\n> " : "");
    const auto line = is_edited ? editor.read("> ", longest_command) : next_command(number);
    if (!line)
      break;
    if (!is_typed && !trimmed(*line).empty())
      show("\n> " + printable(trimmed(*line), longest_command) + '\n');
    try {
      show(session.obey(*line));
    } catch (const input_error& failure) {
      if (!is_typed)
        throw input_error{fmt::format("line {}: {}", number, failure.what())};
      print_last_words(failure.what());
    }
    save();
  }
  print_result(arguments.json ? session.as_json() : is_typed && !session.is_over() ? "\n" : "");
  return exit_code_for(session.standing());
}

} // namespace homonym
