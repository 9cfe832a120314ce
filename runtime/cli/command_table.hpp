#pragma once

#include <CLI/CLI.hpp>

#include <homonym/internal/runtime/cli/commands.hpp>

namespace homonym {

/// What the declarations of all commands share. Parsing runs the chosen command, and leaves its
/// code in `outcome`.
struct command_table {
  CLI::App& add(const std::string& name, const std::string& purpose, const std::string& examples,
                std::function<exit_code()> action) {
    auto& command = *app.add_subcommand(name, purpose);
    command.footer("Examples:\n" + examples);
    command.callback([this, action = std::move(action)] { outcome = action(); });
    return command;
  }

  CLI::App app{"Agreement among processes that may share an identifier.", "homonym"};
  std::optional<exit_code> outcome;
  /// What follows `--`. CLI11 never sees it, since it would take "[a,b]" apart.
  std::vector<std::string> wrapped_command;
};

// Each returns the storage that the table parses into, which has to outlive the parsing.
std::shared_ptr<void> declare_lab_commands(command_table& table);
std::shared_ptr<void> declare_cluster_commands(command_table& table);

inline CLI::Option* add_text(CLI::App& command, const std::string& name,
                             std::optional<std::string>& into, const std::string& shape,
                             const std::string& purpose) {
  const auto store = [&into](const std::string& given) { into = given; };
  return command.add_option_function<std::string>(name, store, purpose)->type_name(shape);
}

inline void add_json(CLI::App& command, bool& into) {
  command.add_flag("--json", into, "Print JSON instead of text");
}

inline void add_plugins(CLI::App& command, plugin_arguments& into) {
  command
      .add_option("--plugin", into.commands,
                  "Add this program's algorithms and properties; may be repeated")
      ->type_name("COMMAND")
      ->allow_extra_args(false);
  add_text(command, "--plugin-timeout", into.timeout, "TIME",
           "How long it may take for a line (default 5s)");
}

template <class Count>
CLI::Option* add_count(CLI::App& command, const std::string& name, Count& into, std::int64_t most,
                       const std::string& purpose) {
  return command.add_option(name, into, purpose)
      ->type_name("N")
      ->check(CLI::Range(std::int64_t{1}, most).description(""));
}

} // namespace homonym
