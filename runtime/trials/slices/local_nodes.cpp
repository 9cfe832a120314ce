#include <csignal>
#include <filesystem>
#include <iostream>
#include <list>
#include <thread>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/base/subprocess.hpp>
#include <homonym/internal/runtime/base/temporary_folder.hpp>
#include <homonym/internal/runtime/base/text_file.hpp>
#include <homonym/internal/runtime/lab/trace/merged_traces.hpp>
#include <homonym/internal/runtime/trials/slices/local_nodes.hpp>

namespace homonym {
namespace {

constexpr std::chrono::milliseconds between_looks{5};

class local_cluster {
public:
  local_cluster(const scenario& described, std::string program,
                std::vector<std::string> further_flags)
      : plan_(described.plan), program_(std::move(program)),
        further_flags_(std::move(further_flags)) {
    write_file(folder_.path("scenario.toml"), to_toml(described));
  }

  /// Returns the traces.
  std::vector<std::string> run(const std::function<bool()>& interrupt) {
    start(1, {});
    const auto seed = address_of_first();
    for (process_number process = 2; process <= plan_.processes.size(); ++process)
      start(process, {"--join", seed});
    for (bool told = false; !all_ended(); std::this_thread::sleep_for(between_looks))
      if (interrupt() && !std::exchange(told, true))
        for (auto& node : nodes_)
          node.signal(SIGTERM);
    return traces_;
  }

private:
  std::string log_of(process_number process) const {
    return folder_.path(fmt::format("{}.log", process));
  }

  void start(process_number process, std::vector<std::string> arguments) {
    traces_.push_back(folder_.path(fmt::format("{}.jsonl", process)));
    arguments.insert(arguments.begin(),
                     {program_, "node", "--scenario", folder_.path("scenario.toml"), "--processes",
                      std::to_string(process), "--listen", "127.0.0.1:0", "--assume-synchrony",
                      exact_duration(plan_.network.step), "--trace", traces_.back()});
    arguments.insert(arguments.end(), further_flags_.begin(), further_flags_.end());
    auto environment = own_environment();
    std::erase_if(environment,
                  [](const std::string& each) { return each.starts_with("HOMONYM_"); });
    nodes_.emplace_back(arguments, environment, "/dev/null", log_of(process));
  }

  std::string address_of_first() {
    constexpr std::string_view marker = "listening on ";
    for (;; std::this_thread::sleep_for(between_looks)) {
      const bool ended = all_ended();
      const auto log = read_file(log_of(1), std::size_t{1} << 20U);
      const auto first = log.find(marker);
      if (const auto last = log.find('\n', first); last != log.npos)
        return log.substr(first + marker.size(), last - first - marker.size());
      if (ended)
        throw environment_error{"the first node ended before it was listening"};
    }
  }

  bool all_ended() {
    bool all = true;
    process_number process = 0;
    for (auto& node : nodes_) {
      const auto code = node.exit_code();
      ++process;
      all = all && code;
      if (!code || *code == 0 || *code == 3 || *code == 128 + SIGKILL)
        continue;
      const auto log = read_file(log_of(process), std::size_t{1} << 20U);
      const auto last_line = trimmed(log).substr(trimmed(log).rfind('\n') + 1);
      if (*code == 2 && !further_flags_.empty()) {
        std::cerr << log; // A plug-in may have said why it failed.
        throw input_error{
            fmt::format("the node of process {} has ended, for the reason above", process)};
      }
      throw environment_error{fmt::format("the node of process {} ended with code {}: {}", process,
                                          *code, printable(last_line, 400))};
    }
    return all;
  }

  const world& plan_;
  std::string program_;
  std::vector<std::string> further_flags_;
  temporary_folder folder_;
  std::vector<std::string> traces_;
  std::list<subprocess> nodes_;
};

} // namespace

judgement run_as_nodes(const scenario& described, const std::string& program,
                       const std::vector<observer*>& observers,
                       const std::function<bool()>& interrupt,
                       const std::vector<std::string>& further_flags) {
  if (described.plan.processes.size() > most_local_nodes)
    throw input_error{
        fmt::format("--mode nodes starts at most {} OS processes; use --mode threads, "
                    "or host slices with `homonym node --scenario`",
                    most_local_nodes)};
  local_cluster cluster{described, std::filesystem::canonical(program), further_flags};
  merged_traces merged{cluster.run(interrupt)};
  judge checkers{merged.header()};
  while (const auto happened = merged.next()) {
    checkers.observe(*happened);
    for (auto* each : observers)
      each->observe(*happened);
  }
  return checkers.conclude();
}

} // namespace homonym
