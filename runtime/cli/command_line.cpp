#include <iostream>

#include <homonym/internal/actors/router/router_ports.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/cli/bundle.hpp>
#include <homonym/internal/runtime/cli/command_table.hpp>
#include <homonym/internal/runtime/cli/shell_help.hpp>
#include <homonym/internal/runtime/cli/terminal.hpp>
#include <homonym/internal/runtime/lab/plugin/plugins.hpp>
#include <homonym/simulation.hpp>

namespace homonym {
namespace {

class command_line {
public:
  command_line() {
    app_.set_version_flag("--version", "homonym " HOMONYM_VERSION);
    app_.require_subcommand(0, 1);
    app_.footer("Example:\n  homonym run --ids a,a,b --propose x,y,z\n\n"
                "Exit codes: 0 holds or done, 1 violated, 2 bad input, 3 no answer, "
                "4 the environment failed.");
    add_shell_help();
  }

  exit_code run(int argc, char** argv) {
    std::vector<std::string_view> names;
    for (const auto* command : app_.get_subcommands([](const CLI::App*) { return true; }))
      names.emplace_back(command->get_name());
    if (argc > 1 && argv[1][0] != '-' && std::ranges::count(names, argv[1]) == 0)
      throw input_error{"there is no command " + in_quotes(argv[1]) + "; " +
                        suggest(argv[1], names)};
    if (argc > 1 &&
        std::ranges::count(std::array<std::string_view, 3>{"lock", "once", "node"}, argv[1]) > 0)
      argc = take_wrapped_command(argc, argv);
    try {
      app_.parse(argc, argv);
    } catch (const CLI::Success& request) {
      app_.exit(request);
      return exit_code::success;
    } catch (const CLI::ParseError& failure) {
      throw input_error{cause_of(failure) + "; see --help"};
    }
    if (!table_.outcome)
      std::cerr << app_.help();
    return table_.outcome.value_or(exit_code::bad_input);
  }

private:
  /// CLI11 takes the value of an unknown option for a scenario file, and would blame that file.
  std::string cause_of(const CLI::ParseError& failure) const {
    if (dynamic_cast<const CLI::ExcludesError*>(&failure) != nullptr)
      for (const auto& word : app_.remaining(true))
        if (word.starts_with("--") && word != "--")
          return "there is no option " + in_quotes(word) + " here";
    return printable(failure.what(), 400);
  }

  /// Returns how many words are left.
  int take_wrapped_command(int argc, char** argv) {
    auto* const dashes = std::find(argv, argv + argc, std::string_view{"--"});
    table_.wrapped_command.assign(std::min(dashes + 1, argv + argc), argv + argc);
    return static_cast<int>(dashes - argv);
  }

  std::vector<command_help> all_help() {
    std::vector<command_help> commands{
        {"", app_.get_formatter()->make_help(&app_, "homonym", CLI::AppFormatMode::Normal)}};
    for (const auto* command : app_.get_subcommands([](const CLI::App*) { return true; })) {
      auto& help =
          commands.emplace_back(command_help{command->get_name(), command->help("homonym")});
      for (const auto* option : command->get_options())
        for (const auto& name : option->get_lnames())
          help.flags.push_back("--" + name);
    }
    return commands;
  }

  void add_shell_help() {
    const auto printing = [this](auto form) {
      return [this, form] {
        print_result(form(all_help()));
        return exit_code::success;
      };
    };
    table_.add("completion", "Print the completion script for bash",
               "  source <(homonym completion)", printing(bash_completion));
    table_.add("man", "Print the manual page", "  homonym man | man -l -", printing(manual_page));
  }

  command_table table_;
  CLI::App& app_ = table_.app;
  std::shared_ptr<void> lab_ = declare_lab_commands(table_);
  std::shared_ptr<void> cluster_ = declare_cluster_commands(table_);
};

exit_code run_blaming_plugins(int argc, char** argv) try {
  return command_line{}.run(argc, argv);
} catch (const too_many_timers& excess) {
  throw input_error{excess.what()};
} catch (const std::exception&) {
  require_sound_plugins();
  throw;
}

exit_code fail_with(exit_code code, const std::exception& failure) {
  print_last_words(failure.what());
  return code;
}

} // namespace

int run_command_line(int argc, char** argv) {
  try {
    fill_standard_descriptors();
    settle_into_bundle();
    return static_cast<int>(run_blaming_plugins(argc, argv));
  } catch (const input_error& failure) {
    return static_cast<int>(fail_with(exit_code::bad_input, failure));
  } catch (const std::exception& failure) {
    return static_cast<int>(fail_with(exit_code::environment, failure));
  }
}

} // namespace homonym
