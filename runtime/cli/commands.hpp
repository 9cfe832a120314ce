#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include <homonym/internal/runtime/cluster/http/api_addresses.hpp>
#include <homonym/internal/runtime/lab/summary/result_forms.hpp>

// What each command does once its arguments are parsed. None of them knows CLI11.
namespace homonym {

enum class exit_code : std::uint8_t {
  success = 0,
  violated = 1,
  bad_input = 2,
  no_answer = 3,
  environment = 4,
};

struct plugin_arguments {
  std::vector<std::string> commands;
  std::optional<std::string> timeout;

  void load() const;
  /// The flags that load them again, each word on its own.
  std::vector<std::string> as_flags() const;
  /// The same for a shell, with a space before each.
  std::string as_shell_words() const;
};

/// The arguments that describe a scenario.
struct scenario_arguments {
  std::string file;
  std::string replay;
  std::optional<std::string> ids;
  std::optional<std::string> proposals;
  std::vector<std::string> crashes;
  std::vector<std::string> settings; ///< Each "KEY=VALUE".
  std::optional<std::string> seed;
  std::optional<std::string> until;
  std::optional<std::string> consensus;
  std::optional<std::string> detectors;
  std::optional<std::string> variant;
  std::optional<std::string> alpha;
  bool to_limit = false;
  plugin_arguments plugins;
};

struct run_arguments {
  scenario_arguments scenario;
  std::string mode = "simulated";
  std::string trace;
  std::uint64_t trace_limit_mib = 1024;
  std::string report;
  std::optional<std::string> assume_synchrony;
  bool json = false;
};

struct step_arguments {
  scenario_arguments scenario;
  std::string save;
  bool json = false;
};

struct check_arguments {
  std::vector<std::string> traces;
  plugin_arguments plugins;
  std::string report;
  bool json = false;
};

/// Of `explore` and `sweep`.
struct search_arguments {
  scenario_arguments scenario;
  std::optional<std::uint64_t> runs;
  unsigned jobs = 0;
  std::string out = ".";
  bool exhaustive = false;
  std::string reach;
  bool settling = false;
  std::uint64_t rounds = 2;
  std::uint64_t most_states = 4'000'000;
  std::vector<std::string> vary;
  bool json = false;
};

struct cluster_search_arguments {
  std::size_t size = 3;
  std::uint64_t runs = 1000;
  std::uint64_t seed = 1;
  unsigned jobs = 0;
  std::string disk = "honest";
  std::vector<std::string> without;
  bool json = false;
};

struct client_arguments {
  std::string key;
  std::string value;
  api_access api{"127.0.0.1:7400"};
  std::string file;
  std::optional<std::uint64_t> after;
  std::optional<std::string> timeout;
  std::optional<std::uint64_t> fence;
  std::size_t size = 0;
  bool stale = false;
  bool json = false;
};

/// Of `lock` and `once`.
struct lock_arguments {
  const client_arguments& client;
  const std::vector<std::string>& command;
  std::size_t slots = 1;
  std::string ttl = "10s";
  std::string grace = "10s";
  std::optional<std::string> note;
  int busy_exit_code = static_cast<int>(exit_code::no_answer);
  bool mixed_slots = false;
  bool force = false;
  bool quiet = false;
};

struct restore_arguments {
  std::string from;
  std::string data_dir;
  std::size_t size = 0;
  std::optional<std::string> cluster;
  bool json = false;
};

/// The flags of `node` as they were given, by name.
using node_arguments = std::map<std::string, std::vector<std::string>, std::less<>>;

exit_code node_command(const node_arguments& arguments, const std::vector<std::string>& command);
exit_code propose_command(const client_arguments& arguments);
exit_code get_command(const client_arguments& arguments);
exit_code list_command(const client_arguments& arguments);
exit_code status_command(const client_arguments& arguments);
exit_code members_command(const client_arguments& arguments);
exit_code lock_command(const lock_arguments& arguments);
exit_code once_command(const lock_arguments& arguments);
exit_code locks_command(const client_arguments& arguments);
exit_code revoke_command(const client_arguments& arguments);
exit_code resize_command(const client_arguments& arguments);
exit_code backup_command(const client_arguments& arguments);
exit_code restore_command(const restore_arguments& arguments);
exit_code watch_command(const client_arguments& arguments);
exit_code run_command(const run_arguments& arguments);
exit_code step_command(const step_arguments& arguments);
exit_code explore_command(const search_arguments& arguments);
exit_code explore_cluster_command(const cluster_search_arguments& arguments);
exit_code sweep_command(const search_arguments& arguments);
exit_code check_command(const check_arguments& arguments);
exit_code detectors_command(bool json);

exit_code exit_code_for(verdict judged);

/// Prints the result of `run` or `check`, and returns the code for its verdict.
exit_code print_run_result(const run_result& result, bool json);

} // namespace homonym
