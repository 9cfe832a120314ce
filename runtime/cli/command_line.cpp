#include <iostream>

#include <CLI/CLI.hpp>

#include <homonym/runtime/cli/commands.hpp>
#include <homonym/runtime/simulation/simulation.hpp>
#include <homonym/runtime/text/errors.hpp>
#include <homonym/runtime/text/phrases.hpp>

namespace homonym {
namespace {

/// Declares the commands. Parsing runs the chosen one and leaves its code in `outcome_`.
class command_line {
public:
  command_line() {
    app_.set_version_flag("--version", "homonym " HOMONYM_VERSION);
    app_.require_subcommand(0, 1);
    app_.footer("Example:\n  homonym run --ids a,a,b --propose x,y,z\n\n"
                "Exit codes: 0 holds or done, 1 violated, 2 bad input, 3 no answer, "
                "4 the environment failed.");
    add_run();
    add_check();
    add_detectors();
  }

  exit_code run(int argc, char** argv) {
    try {
      app_.parse(argc, argv);
    } catch (const CLI::Success& request) {
      app_.exit(request);
      return exit_code::success;
    } catch (const CLI::ParseError& failure) {
      throw input_error{printable(failure.what(), 400) + "; see --help"};
    }
    if (!outcome_)
      std::cerr << app_.help();
    return outcome_.value_or(exit_code::bad_input);
  }

private:
  template <class Action>
  CLI::App& add_command(const std::string& name, const std::string& purpose,
                        const std::string& examples, Action action) {
    auto& command = *app_.add_subcommand(name, purpose);
    command.footer("Examples:\n" + examples);
    command.callback([this, action] { outcome_ = action(); });
    return command;
  }

  static CLI::Option* add_text(CLI::App& command, const std::string& name,
                               std::optional<std::string>& into, const std::string& shape,
                               const std::string& purpose) {
    const auto store = [&into](const std::string& given) { into = given; };
    return command.add_option_function<std::string>(name, store, purpose)->type_name(shape);
  }

  static void add_json(CLI::App& command, bool& into) {
    command.add_flag("--json", into, "Print JSON instead of text");
  }

  static void add_scenario(CLI::App& command, scenario_arguments& into) {
    auto* file = command.add_option("FILE", into.file, "A scenario file")->type_name("");
    auto* replay = command.add_option("--replay", into.replay, "Take the scenario from a trace");
    replay->type_name("TRACE")->excludes(file);
    auto* ids = add_text(command, "--ids", into.ids, "A,A,B", "One identifier for each process");
    ids->excludes(file)->excludes(replay);
    add_text(command, "--propose", into.proposals, "X,Y,Z", "One value each, or one for all")
        ->needs(ids);
    command.add_option("--crash", into.crashes, "Crash a process, such as 2@1s; may be repeated")
        ->type_name("PROCESS@TIME")
        ->allow_extra_args(false);
    add_text(command, "--seed", into.seed, "N", "Seeds every random choice");
    add_text(command, "--until", into.until, "TIME", "The time limit, such as 90s");
    add_text(command, "--consensus", into.consensus, "NAME",
             "majority, quorum, anonymous-quorum or none");
    add_text(command, "--detectors", into.detectors, "NAME,...",
             "From the bottom up; see `homonym detectors`");
    add_text(command, "--variant", into.variant, "NAME", "repaired or published");
    add_text(command, "--alpha", into.alpha, "N", "The votes that majority consensus waits for");
    command.add_option("--set", into.settings, "Set a key of the file, such as network.loss=0.1")
        ->type_name("KEY=VALUE")
        ->allow_extra_args(false);
  }

  void add_run() {
    auto& command = add_command("run", "Run a scenario and check every property",
                                "  homonym run examples/shared-domains.toml --seed 7\n"
                                "  homonym run --ids a,a,b --propose x,y,z --crash 1@50ms",
                                [this] { return run_command(run_); });
    add_scenario(command, run_.scenario);
    const std::vector<std::string> modes(mode_names.begin(), mode_names.end());
    command.add_option("--mode", run_.mode, "Virtual time (the default), or real time")
        ->type_name("MODE")
        ->transform(CLI::IsMember(modes, CLI::ignore_case));
    command.add_option("--trace", run_.trace, "Write every event to a file")->type_name("FILE");
    command
        .add_option("--trace-limit", run_.trace_limit_mib,
                    "Past this size the trace omits single messages (default 1024)")
        ->type_name("MIB")
        ->check(CLI::Range(0, 1 << 24).description(""));
    add_json(command, run_.json);
  }

  void add_check() {
    auto& command = add_command("check", "Judge a saved trace",
                                "  homonym run --ids a,a,b --trace run.jsonl\n"
                                "  homonym check run.jsonl",
                                [this] { return check_command(check_); });
    command.add_option("TRACE", check_.trace, "A file from `run --trace`")
        ->type_name("")
        ->required();
    add_json(command, check_.json);
  }

  void add_detectors() {
    auto& command = add_command(
        "detectors", "List what each detector and reduction needs and gives", "  homonym detectors",
        [this] { return detectors_command(detectors_as_json_); });
    add_json(command, detectors_as_json_);
  }

  CLI::App app_{"Agreement among processes that may share an identifier.", "homonym"};
  std::optional<exit_code> outcome_;
  run_arguments run_;
  check_arguments check_;
  bool detectors_as_json_ = false;
};

exit_code fail_with(exit_code code, const std::exception& failure) {
  std::cerr << "homonym: " << failure.what() << '\n';
  return code;
}

} // namespace
} // namespace homonym

int main(int argc, char** argv) {
  using namespace homonym;
  try {
    return static_cast<int>(command_line{}.run(argc, argv));
  } catch (const input_error& failure) {
    return static_cast<int>(fail_with(exit_code::bad_input, failure));
  } catch (const std::exception& failure) {
    return static_cast<int>(fail_with(exit_code::environment, failure));
  }
}
