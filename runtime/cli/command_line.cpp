#include <iostream>

#include <CLI/CLI.hpp>

#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/cli/commands.hpp>
#include <homonym/internal/runtime/cli/node_settings.hpp>
#include <homonym/internal/runtime/cli/shell_help.hpp>
#include <homonym/internal/runtime/cli/terminal.hpp>
#include <homonym/internal/runtime/lab/simulation/simulation.hpp>
#include <homonym/simulation.hpp>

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
    // Not through CLI11, which would let the variable of another command win over a flag.
    for (const auto& [name, option] : {std::pair{"HOMONYM_API", &client_.api.addresses},
                                       {"HOMONYM_API_CA", &client_.api.ca},
                                       {"HOMONYM_API_TOKEN", &client_.api.token}})
      if (const char* given = std::getenv(name); given != nullptr && *given != '\0')
        *option = given;
    add_run();
    add_step();
    add_explore();
    add_explore_cluster();
    add_sweep();
    add_check();
    add_detectors();
    add_node();
    add_clients();
    add_lock_and_once();
    add_locks_and_revoke();
    add_backup_and_restore();
    add_shell_help();
  }

  exit_code run(int argc, char** argv) {
    std::vector<std::string_view> names;
    for (const auto* command : app_.get_subcommands([](const CLI::App*) { return true; }))
      names.emplace_back(command->get_name());
    if (argc > 1 && argv[1][0] != '-' && std::ranges::count(names, argv[1]) == 0)
      throw input_error{"there is no command " + in_quotes(argv[1]) + "; " +
                        suggest(argv[1], names)};
    if (argc > 1 && (argv[1] == std::string_view{"lock"} || argv[1] == std::string_view{"once"}))
      argc = take_wrapped_command(argc, argv);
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
  /// CLI11 never sees it, since it would take "[a,b]" apart. Returns how many words are left.
  int take_wrapped_command(int argc, char** argv) {
    auto* const dashes = std::find(argv, argv + argc, std::string_view{"--"});
    lock_.command.assign(std::min(dashes + 1, argv + argc), argv + argc);
    return static_cast<int>(dashes - argv);
  }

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

  static void add_report(CLI::App& command, std::string& into) {
    command.add_option("--report", into, "Write a page with a diagram of the run")
        ->type_name("FILE.html");
  }

  template <class Count>
  static CLI::Option* add_count(CLI::App& command, const std::string& name, Count& into,
                                std::int64_t most, const std::string& purpose) {
    return command.add_option(name, into, purpose)
        ->type_name("N")
        ->check(CLI::Range(std::int64_t{1}, most).description(""));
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
             "majority, fast-majority, quorum, anonymous-quorum, either-quorum or none");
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
    command
        .add_option("--mode", run_.mode,
                    "Virtual time (the default), real time, or an OS process each")
        ->type_name("MODE")
        ->transform(CLI::IsMember(modes, CLI::ignore_case));
    command.add_flag("--to-limit", run_.scenario.to_limit,
                     "Run on to the time limit, however quiet it gets");
    command.add_option("--trace", run_.trace, "Write every event to a file")->type_name("FILE");
    command
        .add_option("--trace-limit", run_.trace_limit_mib,
                    "Past this size the trace omits single messages (default 1024)")
        ->type_name("MIB")
        ->check(CLI::Range(0, 1 << 24).description(""));
    add_text(command, "--assume-synchrony", run_.assume_synchrony, "STEP",
             "Lets --mode nodes run ident or step-count, trusting messages to arrive within STEP");
    add_report(command, run_.report);
    add_json(command, run_.json);
  }

  void add_step() {
    auto& command =
        add_command("step", "Choose each delivery, crash and timer of a scenario yourself",
                    "  homonym step examples/find-the-fault.toml --save mine.toml\n"
                    "  homonym step --ids a,a,b < commands.txt",
                    [this] { return step_command(step_); });
    add_scenario(command, step_.scenario);
    command.add_option("--save", step_.save, "Write a scenario that `run` replays")
        ->type_name("FILE");
    add_json(command, step_.json);
  }

  void add_search(CLI::App& command, const std::string& runs) {
    add_scenario(command, search_.scenario);
    add_count(command, "--runs", search_.runs, 1'000'000'000'000, runs);
    add_count(command, "--jobs", search_.jobs, 1024, "Threads (default: one for each core)");
    command.add_option("--out", search_.out, "Where to write files (default: here)")
        ->type_name("DIR");
    add_json(command, search_.json);
  }

  void add_explore() {
    auto& command = add_command("explore", "Search for a schedule that violates a property",
                                "  homonym explore examples/shared-domains.toml --runs 1000\n"
                                "  homonym explore --ids a,a,b --exhaustive",
                                [this] { return explore_command(search_); });
    add_search(command, "How many mixes of faults to try (default 10000)");
    auto* all = command.add_flag("--exhaustive", search_.exhaustive,
                                 "Try every schedule of a small system");
    add_count(command, "--rounds", search_.rounds, 100, "Through this round (default 2)")
        ->needs(all);
    add_count(command, "--max-states", search_.most_states, INT32_MAX,
              "Give up at this many, of up to 1 kB each (default 4000000)")
        ->needs(all);
  }

  void add_explore_cluster() {
    auto& into = cluster_search_;
    auto& command = add_command("explore-cluster", "Simulate whole clusters of nodes under faults",
                                "  homonym explore-cluster --size 5 --runs 10000\n"
                                "  homonym explore-cluster --disk forgetful",
                                [this] { return explore_cluster_command(cluster_search_); });
    add_count(command, "--size", into.size, 15, "The number of voters (default 3)");
    add_count(command, "--runs", into.runs, 1'000'000'000, "How many to run (default 1000)");
    command.add_option("--seed", into.seed, "Of the first run; the others count on (default 1)")
        ->type_name("N")
        ->check(CLI::Range(std::int64_t{0}, INT64_MAX).description(""));
    add_count(command, "--jobs", into.jobs, 1024, "Threads (default: one for each core)");
    command.add_option("--disk", into.disk, "A forgetful one loses synced writes in a power cut")
        ->type_name("KIND")
        ->check(CLI::IsMember({"honest", "forgetful"}));
    command.add_option("--without", into.without, "Leave these kinds of fault out")
        ->type_name("FAULT,...")
        ->delimiter(',');
    add_json(command, into.json);
  }

  void add_sweep() {
    auto& command =
        add_command("sweep", "Measure rounds, messages and time over a range of scenarios",
                    "  homonym sweep --ids a,b --vary processes=3,9,27 --vary crashes=0,1",
                    [this] { return sweep_command(search_); });
    add_search(command, "Seeds for each point (default 20)");
    command
        .add_option("--vary", search_.vary,
                    "processes, identifiers, crashes or gst; may be repeated")
        ->type_name("NAME=A,B,...")
        ->allow_extra_args(false)
        ->required();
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
    add_command("completion", "Print the completion script for bash",
                "  source <(homonym completion)", printing(bash_completion));
    add_command("man", "Print the manual page", "  homonym man | man -l -", printing(manual_page));
  }

  void add_check() {
    auto& command =
        add_command("check", "Judge a saved trace, or those of several machines together",
                    "  homonym run --ids a,a,b --trace run.jsonl\n"
                    "  homonym check run.jsonl",
                    [this] { return check_command(check_); });
    command.add_option("TRACE", check_.traces, "Files from --trace")->type_name("")->required();
    add_report(command, check_.report);
    add_json(command, check_.json);
  }

  void add_detectors() {
    auto& command = add_command(
        "detectors", "List what each detector and reduction needs and gives", "  homonym detectors",
        [this] { return detectors_command(detectors_as_json_); });
    add_json(command, detectors_as_json_);
  }

  void add_node() {
    auto& command =
        add_command("node", "Run one process, or a slice of a scenario, and link to other nodes",
                    "  homonym node --id web --join 127.0.0.1:7401\n"
                    "  homonym node --id web --size 3 --data-dir data --api 127.0.0.1:7400 --join "
                    "127.0.0.1:7402\n\n"
                    "Every option can also come from --config, or from HOMONYM_<OPTION>, as in "
                    "HOMONYM_DATA_DIR.",
                    [this] { return node_command(node_); });
    for (const auto& option : node_flags()) {
      const std::string name{option.name};
      const std::string help{option.help};
      const auto store = [this, name](const std::vector<std::string>& given) {
        node_[name] = given;
      };
      if (option.shape.empty()) {
        command.add_flag_function(
            "--" + name, [store](std::int64_t on) { store({on > 0 ? "true" : "false"}); }, help);
        continue;
      }
      auto* added =
          option.type == flag_type::list
              ? command.add_option_function<std::vector<std::string>>("--" + name, store, help)
              : command.add_option_function<std::string>(
                    "--" + name, [store](const std::string& one) { store({one}); }, help);
      added->type_name(std::string{option.shape});
    }
  }

  CLI::App& add_client(const std::string& name, const std::string& purpose,
                       const std::string& example,
                       const std::function<exit_code(const client_arguments&)>& action,
                       const std::string& timeout = "Give up after this long (default 5s)") {
    auto& command = add_command(name, purpose, example, [this, action] { return action(client_); });
    command
        .add_option("--api", client_.api.addresses,
                    "The nodes to choose from (default: $HOMONYM_API, or 127.0.0.1:7400)")
        ->type_name("HOST:PORT,...");
    command
        .add_option("--api-ca", client_.api.ca,
                    "The authority for HTTPS (default: $HOMONYM_API_CA, or the system's)")
        ->type_name("FILE");
    command
        .add_option("--api-token", client_.api.token,
                    "If the node wants one (default: $HOMONYM_API_TOKEN)")
        ->type_name("TOKEN");
    add_text(command, "--timeout", client_.timeout, "TIME", timeout);
    add_json(command, client_.json);
    return command;
  }

  void add_after(CLI::App& command, const std::string& purpose) {
    command.add_option("--after", client_.after, purpose)
        ->type_name("REVISION")
        ->check(CLI::Range(std::int64_t{0}, INT64_MAX).description(""));
  }

  void add_clients() {
    auto& propose = add_client("propose", "Propose a value for a key, and print the one that wins",
                               "  homonym propose schema-version 42", propose_command);
    propose.add_option("KEY", client_.key, "Any text")->type_name("")->required();
    propose.add_option("VALUE", client_.value, "Any text")->type_name("")->required();
    add_client("get", "Print the value that is decided for a key", "  homonym get schema-version",
               get_command)
        .add_option("KEY", client_.key, "Any text")
        ->type_name("")
        ->required();
    auto& list =
        add_client("list", "Print the decisions in the order of their revisions",
                   "  homonym list\n  homonym list schema- --after 100 --json", list_command);
    list.add_option("PREFIX", client_.key, "Only keys that begin with this")->type_name("");
    add_after(list, "Only those after this revision");
    add_client("status", "Print a node's count, leader group and role",
               "  homonym status --api 127.0.0.1:7400 --json", status_command);
    add_client("members", "Print the nodes in sight, and the voters that are not",
               "  homonym members", members_command);
    add_after(add_client("watch", "Print a node's count, leader and decision events as they come",
                         "  homonym watch --timeout 10s\n  homonym watch --after 0", watch_command,
                         "Stop after this long"),
              "Begin with the decisions after this revision");
  }

  void add_lock_and_once() {
    const std::string timeout = "Give up waiting after this long (default: never)";
    auto& lock = add_client(
        "lock", "Run a command while holding one of a name's slots",
        "  homonym lock scheduler -- ./scheduler\n"
        "  homonym lock shard --slots 8 -- sh -c 'exec ./worker $HOMONYM_SLOT'",
        [this](const auto&) { return lock_command(lock_); }, timeout);
    lock.add_option("NAME", client_.key, "Any text; then -- and the command")
        ->type_name("")
        ->required();
    add_count(lock, "--slots", lock_.slots, lock_limits::slots,
              "How many may hold it at once (default 1)");
    lock.add_flag("--mixed-slots", lock_.mixed_slots,
                  "Allow holders with other --slots that give this too");
    auto& once = add_client(
        "once", "Run a command on one caller, and have the others wait for it",
        "  homonym once schema-42 -- ./migrate",
        [this](const auto&) { return once_command(lock_); }, timeout);
    once.add_option("KEY", client_.key, "Where its success is recorded; then -- and the command")
        ->type_name("")
        ->required();
    once.add_flag("--force", lock_.force, "Run the command even if KEY is done");
    for (auto* command : {&lock, &once}) {
      command->add_option("--ttl", lock_.ttl, "How long a holder that dies keeps it (default 10s)")
          ->type_name("TIME");
      add_text(*command, "--note", lock_.note, "TEXT",
               "Shown with the holders (default: host, process id and program)");
      command
          ->add_option("--grace", lock_.grace,
                       "From SIGTERM to SIGKILL for what the command leaves running (default 10s)")
          ->type_name("TIME");
      command
          ->add_option("--busy-exit-code", lock_.busy_exit_code,
                       "If others hold it until --timeout (default 3)")
          ->type_name("N")
          ->check(CLI::Range(0, 255).description(""));
      command->add_flag("--quiet", lock_.quiet,
                        "Say nothing about waiting, skipping or a busy lock");
    }
  }

  void add_locks_and_revoke() {
    add_client("locks", "Print the locks that are in use, with their holders and waiters",
               "  homonym locks\n  homonym locks once/ --json", locks_command)
        .add_option("PREFIX", client_.key, "Only names that begin with this")
        ->type_name("");
    auto& revoke =
        add_client("revoke", "Have a holder stop its command, and wait until its slot is free",
                   "  homonym revoke scheduler\n  homonym revoke shard --fence 1798103008885815",
                   revoke_command, "Give up waiting after this long (default: never)");
    revoke.add_option("NAME", client_.key, "The lock")->type_name("")->required();
    revoke.add_option("--fence", client_.fence, "Which lease, if there are several")
        ->type_name("F")
        ->check(CLI::Range(std::int64_t{1}, INT64_MAX).description(""));
  }

  void add_backup_and_restore() {
    auto& backup = add_client("backup", "Write a copy of a running cluster's decisions",
                              "  homonym backup monday.backup", backup_command);
    backup.add_flag("--stale", client_.stale, "Take what this node has, even without a majority");
    backup.add_option("FILE", client_.file, "Replaced only once the copy is whole")
        ->type_name("")
        ->required();
    auto& command =
        add_command("restore", "Make the first directory of a new cluster from old data",
                    "  homonym restore monday.backup --data-dir /var/lib/homonym --size 3",
                    [this] { return restore_command(restore_); });
    command.add_option("FROM", restore_.from, "A backup, or the directory of a stopped node")
        ->type_name("")
        ->required();
    command.add_option("--data-dir", restore_.data_dir, "New, or empty")
        ->type_name("DIR")
        ->required();
    add_count(command, "--size", restore_.size, node_limits::voters,
              "The voters of the new cluster")
        ->required();
    add_text(command, "--cluster", restore_.cluster, "NAME", "Its name (default: as before)");
    add_json(command, restore_.json);
  }

  CLI::App app_{"Agreement among processes that may share an identifier.", "homonym"};
  std::optional<exit_code> outcome_;
  run_arguments run_;
  step_arguments step_;
  search_arguments search_;
  cluster_search_arguments cluster_search_;
  check_arguments check_;
  node_arguments node_;
  client_arguments client_;
  lock_arguments lock_{client_};
  restore_arguments restore_;
  bool detectors_as_json_ = false;
};

exit_code fail_with(exit_code code, const std::exception& failure) {
  print_last_words(failure.what());
  return code;
}

} // namespace

int run_command_line(int argc, char** argv) {
  try {
    fill_standard_descriptors();
    return static_cast<int>(command_line{}.run(argc, argv));
  } catch (const input_error& failure) {
    return static_cast<int>(fail_with(exit_code::bad_input, failure));
  } catch (const std::exception& failure) {
    return static_cast<int>(fail_with(exit_code::environment, failure));
  }
}

} // namespace homonym
