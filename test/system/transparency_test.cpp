#include <csignal>
#include <regex>

#include "support/job.hpp"
#include "support/locking.hpp"

// Apart from the lock, neither a command nor its caller can tell that there is a wrapper.
BOOST_AUTO_TEST_SUITE(transparency_test)

using namespace std::string_literals;

enum class terminal : std::uint8_t { without, with, either };

struct script_case {
  std::string name;
  terminal where{};
  std::string script; ///< For bash. It writes a line to `ready` if there is something to do to it.
  std::function<void(job&)> act;
  std::string caller = R"(exec "$@")"; ///< The bash that runs it, with or without the wrapper.
};

/// Notes each signal in `told`. It starts no process, which a signal to its group would end.
const std::string listener =
    "mkfifo idle; for s in HUP INT QUIT TERM USR1 WINCH ALRM; do trap \"echo $s >>told\" $s; done; "
    "trap 'exit 7' USR2; echo $$ >ready; while :; do read -t 0.01 <>idle; done";

/// Does each step, and waits until the listener has noted it. Signals are passed on in order, so
/// the one that ends it comes after any that was passed on once too often.
std::function<void(job&)> telling(std::vector<std::function<void(job&)>> steps) {
  return [steps = std::move(steps)](job& running) {
    for (std::ptrdiff_t done = 0; const auto& step : steps) {
      step(running);
      running.await_lines("told", ++done);
    }
    kill(running.pid(), SIGUSR2);
  };
}

std::function<void(job&)> to_process(int signal) {
  return [signal](job& running) { kill(running.pid(), signal); };
}

std::function<void(job&)> to_group(int signal) {
  return [signal](job& running) { kill(-running.pid(), signal); };
}

/// As systemd does.
std::function<void(job&)> to_every_process(int signal) {
  return [signal](job& running) {
    for (const auto each : running.processes())
      kill(each, signal);
  };
}

std::function<void(job&)> typing(std::string keys) {
  return [keys = std::move(keys)](job& running) { running.type(keys); };
}

std::vector<script_case> script_cases() {
  using enum terminal;
  const std::string waiting = "echo >ready; exec sleep 60";
  const std::string loop = R"(for step in 1 2; do "$@"; echo went on; done)";
  return {
      {"output and exit code", either, "echo out; echo error >&2; exit 5"},
      {"exit code 130", either, "exit 130"},
      {"death by a signal", either, "kill -USR1 $$"},
      {"input", without, "cat", {}, R"(echo in | "$@")"},
      {"a reader that leaves",
       without,
       "exec yes",
       {},
       R"("$@" | head -1; echo "${PIPESTATUS[0]}")"},
      {"closed descriptors",
       without,
       "for n in 0 1 2; do [ -e /dev/fd/$n ] || echo $n >&3; done",
       {},
       R"(exec "$@" 3>told <&- >&- 2>&-)"},
      {"no descriptors of ours", either, "ls /proc/$$/fd >told; :"},
      {"ignored and blocked signals",
       either,
       "exec grep -E 'Sig(Ign|Blk)' /proc/self/status",
       {},
       R"(exec env --ignore-signal=HUP,INT --block-signal=USR1 "$@")"},
      {"output that is still being sorted",
       without,
       "seq 3 -1 1 > >(sleep 0.3; sort >told)",
       {},
       R"("$@" 2>&1 | cat)"},
      {"signals to the process", either, listener,
       telling({to_process(SIGHUP), to_process(SIGINT), to_process(SIGQUIT), to_process(SIGTERM),
                to_process(SIGUSR1), to_process(SIGWINCH), to_process(SIGALRM)})},
      {"signals to the group", either, listener,
       telling({to_group(SIGTERM), to_group(SIGINT), to_process(SIGTERM), to_group(SIGUSR1)})},
      {"a signal to every process", without, listener, telling({to_every_process(SIGTERM)})},
      {"an untrapped SIGTERM", either, waiting, to_process(SIGTERM)},
      {"the keyboard", with, listener,
       telling({typing("\3"), typing("\x1c"), [](job& running) { running.resize_terminal(); }})},
      {"reading the terminal", with, "echo >ready; read word </dev/tty; echo got $word",
       typing("word\n")},
      {"Ctrl-C in a loop", with, waiting, typing("\3"), loop},
      {"Ctrl-C on a command with a group of its own", with,
       "exec timeout 1h sh -c 'echo >ready; exec sleep 60'", typing("\3")},
      {"a command that suspends itself",
       with,
       "kill -TSTP $$; echo went on >>told",
       {},
       R"(set -m; "$@"; echo stopped $? >>told; fg >/dev/null)"},
      {"Ctrl-C on a script whose job ignores it", with,
       "echo >ready; until [ -e told ]; do :; done; sleep 0.2", typing("\3"),
       R"(trap 'echo int >told' INT; "$@" & wait $!; wait $!; echo $?)"},
      {"Ctrl-Z and fg", with, "echo >ready; read word; echo $word >>told",
       [](job& running) {
         running.type("\x1a");
         running.await_lines("told", 1);
         running.type("word\n");
       },
       R"(set -m; "$@"; echo stopped $? >>told; fg >/dev/null; echo $? >>told)"},
  };
}

struct outcome_of_script {
  std::string status;
  std::string told;
  std::string output;
};

outcome_of_script run_case(const script_case& tried, bool on_a_terminal, const words& wrapper) {
  job running{words{"bash", "-c", tried.caller, "caller"} + wrapper +
                  words{"bash", "-c", tried.script},
              on_a_terminal};
  if (tried.act) {
    running.await_lines("ready", 1);
    tried.act(running);
  }
  return {running.await_change(), running.file("told"), running.output()};
}

BOOST_FIXTURE_TEST_CASE(a_script_behaves_the_same_bare_and_wrapped, locking_cluster) {
  start_voters(1);
  for (int key = 0; const auto& tried : script_cases()) {
    for (const bool on_a_terminal : {false, true}) {
      if (tried.where == (on_a_terminal ? terminal::without : terminal::with))
        continue;
      const auto bare = run_case(tried, on_a_terminal, {});
      for (const auto* command : {"lock", "once", "node"}) {
        BOOST_TEST_CONTEXT(tried.name << ", under " << command
                                      << (on_a_terminal ? ", on a terminal" : "")) {
          const auto name = std::to_string(++key);
          const auto options = command == "node"s ? words{"--size", "1",        "--period",
                                                          "10ms",   "--listen", spare_address(1)}
                                                  : words{name, "--api", api_address(1)};
          auto wrapped = run_case(tried, on_a_terminal,
                                  words{HOMONYM_COMMAND, command} + options + words{"--"});
          wrapped.output = std::regex_replace(
              wrapped.output, std::regex{R"([-0-9]{10} [:.0-9]{12} info: [^\n]*\n)"}, "");
          BOOST_TEST(wrapped.status == bare.status);
          BOOST_TEST(wrapped.told == bare.told);
          BOOST_TEST(wrapped.output == bare.output);
          BOOST_TEST(mentions(on_lock(1, "GET", (command == "once"s ? "once/" : "") + name).body,
                              R"("holders":[])"));
        }
      }
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()
