#include <homonym/internal/runtime/cli/command_table.hpp>
#include <homonym/internal/runtime/lab/simulation/simulation.hpp>

namespace homonym {
namespace {

class lab_commands {
public:
  explicit lab_commands(command_table& table) : table_(table) {
    add_run();
    add_step();
    add_explore();
    add_explore_cluster();
    add_sweep();
    add_check();
    add_detectors();
  }

private:
  static void add_report(CLI::App& command, std::string& into) {
    command.add_option("--report", into, "Write a page with a diagram of the run")
        ->type_name("FILE.html");
  }

  static void add_scenario(CLI::App& command, scenario_arguments& into) {
    add_plugins(command, into.plugins);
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
    auto& command = table_.add("run", "Run a scenario and check every property",
                               "  homonym run examples/shared-domains.toml --seed 7\n"
                               "  homonym run --ids a,a,b --propose x,y,z --crash 1@50ms",
                               [this] {
                                 run_.scenario.plugins.load();
                                 return run_command(run_);
                               });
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
        table_.add("step", "Choose each delivery, crash and timer of a scenario yourself",
                   "  homonym step examples/find-the-fault.toml --save mine.toml\n"
                   "  homonym step --ids a,a,b < commands.txt",
                   [this] {
                     step_.scenario.plugins.load();
                     return step_command(step_);
                   });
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
    auto& command = table_.add("explore", "Search for a schedule that violates a property",
                               "  homonym explore examples/shared-domains.toml --runs 1000\n"
                               "  homonym explore --ids a,a,b --exhaustive",
                               [this] {
                                 search_.scenario.plugins.load();
                                 return explore_command(search_);
                               });
    add_search(command, "How many mixes of faults to try (default 10000)");
    auto* all = command.add_flag("--exhaustive", search_.exhaustive,
                                 "Try every schedule of a small system");
    command.add_option("--reach", search_.reach, "Find and shrink a run that takes this branch")
        ->type_name("BRANCH")
        ->excludes(all);
    add_count(command, "--rounds", search_.rounds, 100, "Through this round (default 2)")
        ->needs(all);
    add_count(command, "--max-states", search_.most_states, INT32_MAX,
              "Give up at this many, of up to 1 kB each (default 4000000)")
        ->needs(all);
  }

  void add_explore_cluster() {
    auto& into = cluster_search_;
    auto& command = table_.add("explore-cluster", "Simulate whole clusters of nodes under faults",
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
        table_.add("sweep", "Measure rounds, messages and time over a range of scenarios",
                   "  homonym sweep --ids a,b --vary processes=3,9,27 --vary crashes=0,1", [this] {
                     search_.scenario.plugins.load();
                     return sweep_command(search_);
                   });
    add_search(command, "Seeds for each point (default 20)");
    command
        .add_option("--vary", search_.vary,
                    "processes, identifiers, crashes, gst, consensus, variant, detectors or any "
                    "key of --set; may be repeated")
        ->type_name("NAME=A,B,...")
        ->allow_extra_args(false)
        ->required();
    command.add_flag("--settling", search_.settling,
                     "Always put the detectors' time to settle into sweep.csv");
  }

  void add_check() {
    auto& command =
        table_.add("check", "Judge a saved trace, or those of several machines together",
                   "  homonym run --ids a,a,b --trace run.jsonl\n"
                   "  homonym check run.jsonl",
                   [this] {
                     check_.plugins.load();
                     return check_command(check_);
                   });
    command.add_option("TRACE", check_.traces, "Files from --trace")->type_name("")->required();
    add_report(command, check_.report);
    add_plugins(command, check_.plugins);
    add_json(command, check_.json);
  }

  void add_detectors() {
    auto& command = table_.add("detectors", "List what each detector and reduction needs and gives",
                               "  homonym detectors", [this] {
                                 listed_plugins_.load();
                                 return detectors_command(detectors_as_json_);
                               });
    add_plugins(command, listed_plugins_);
    add_json(command, detectors_as_json_);
  }

  command_table& table_;
  run_arguments run_;
  step_arguments step_;
  search_arguments search_;
  cluster_search_arguments cluster_search_;
  check_arguments check_;
  plugin_arguments listed_plugins_;
  bool detectors_as_json_ = false;
};

} // namespace

std::shared_ptr<void> declare_lab_commands(command_table& table) {
  return std::make_shared<lab_commands>(table);
}

} // namespace homonym
