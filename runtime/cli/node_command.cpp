#include <csignal>
#include <list>
#include <malloc.h>
#include <unistd.h>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/cli/main_loop.hpp>
#include <homonym/internal/runtime/cli/node_log.hpp>
#include <homonym/internal/runtime/cli/node_settings.hpp>
#include <homonym/internal/runtime/cli/scenario_source.hpp>
#include <homonym/internal/runtime/cli/terminal.hpp>
#include <homonym/internal/runtime/cluster/http/api_forms.hpp>
#include <homonym/internal/runtime/cluster/http/api_server.hpp>
#include <homonym/internal/runtime/cluster/network/io_system.hpp>
#include <homonym/internal/runtime/cluster/node/change_hook.hpp>
#include <homonym/internal/runtime/cluster/replica/replica.hpp>
#include <homonym/internal/runtime/lab/simulation/simulation.hpp>
#include <homonym/internal/runtime/lab/trace/trace_writer.hpp>
#include <homonym/internal/runtime/trials/slices/slice.hpp>

namespace homonym {
namespace {

using namespace std::chrono_literals;

/// What `--propose` decides. The API knows it by this name.
constexpr const char* default_key = "default";

constexpr duration default_patience = 30s;
constexpr duration longest_farewell = 3s;

/// Nodes that were started together should all find this one, or they might decide again.
constexpr auto shortest_life = 1s;

void prepare_for_serving() {
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN); // A limit on file size is then only a full disk.
  // By itself, glibc raises this with every large block, and an idle node would keep its peak.
  mallopt(M_TRIM_THRESHOLD, 256 << 10);
  raise_descriptor_limit(2 * api_server::most_connections);
}

std::string dialable_here(const std::string& listening) {
  auto address = host_port::parse(listening);
  address.host = address.host == "0.0.0.0" ? "127.0.0.1"
                 : address.host == "::"    ? "::1"
                                           : address.host;
  return address.text();
}

/// The life of `homonym node`, as its main thread sees it.
class node_session {
public:
  node_session(const node_settings& settings, hosted_command* command)
      : settings_(settings), command_(command) {
    if (settings.propose)
      news_.set_forced_exit(exit_code::no_answer);
    if (!settings.api.address.empty())
      apis_.emplace_back(settings.api);
    // A certificate would hardly name loopback, so the command always gets plain HTTP.
    if (command != nullptr && (apis_.empty() || !settings.api.cert.empty()))
      apis_.emplace_back(api_options{"127.0.0.1:0", settings.api.token});
    if (!settings.on_change.empty())
      hook_.emplace(settings.on_change, notice_);
    node_.emplace(*system_, settings.node,
                  node_events{[this](const node_status& status) { changed(status); },
                              [this](const auto& /*key*/, const auto& /*won*/) {
                                for (auto& api : apis_)
                                  api.announce_decisions();
                              },
                              notice_,
                              [this](std::exception_ptr failure) {
                                news_.post([failure = std::move(failure)] {
                                  std::rethrow_exception(failure);
                                });
                              }});
    for (auto& api : apis_) {
      api.serve(*node_, {notice_, [this] { return log_.dropped() + output_.dropped(); }});
      notice_(notice_level::info, "the API is on " + api.address());
    }
  }
  node_session(const node_session&) = delete;
  node_session& operator=(const node_session&) = delete;

  ~node_session() {
    for (auto& api : apis_)
      api.stop();
  }

  ending run() try {
    if (settings_.propose)
      return {decide_once(*settings_.propose)};
    if (command_ != nullptr && await_readiness())
      command_->start(dialable_here(apis_.back().address()));
    while (news_.run_next()) {
    }
    return news_.end();
  } catch (const std::exception& failure) {
    news_.begin_to_fail(failure.what());
    throw;
  }

private:
  /// Returns false if it was told to stop first.
  bool await_readiness() {
    const auto began = std::chrono::steady_clock::now();
    for (std::string told; !news_.is_stopping();
         news_.run_next(std::chrono::steady_clock::now() + 5ms)) {
      const auto status = node_->status();
      const auto& waits_for = status.not_ready;
      if (waits_for.empty()) {
        notice_(notice_level::info, "starting " + in_quotes(settings_.command.front()));
        return true;
      }
      // The node itself logs what keeps it from being healthy.
      if (status.waiting_for.empty() && std::chrono::steady_clock::now() - began >= 500ms &&
          std::exchange(told, waits_for) != waits_for)
        notice_(notice_level::info, "waiting for " + waits_for + ", to start the command");
    }
    return false;
  }

  exit_code decide_once(const std::string& proposed) {
    const auto began = std::chrono::steady_clock::now();
    const auto result = await([&](outcome_handler done) {
      node_->propose(default_key, proposed, settings_.timeout.value_or(default_patience),
                     std::move(done));
    });
    if (result.kind != outcome_kind::decided) {
      notice_(notice_level::warning, result.reason);
      return exit_code::no_answer;
    }
    print_result(settings_.json ? decision_event({default_key, result.value, result.revision})
                                : printable(result.value, result.value.size()) + '\n');
    news_.set_forced_exit(exit_code::success);
    try {
      while (news_.run_next(began + shortest_life)) {
      }
      await([&](outcome_handler done) {
        node_->spread(default_key, longest_farewell, std::move(done));
      });
    } catch (const environment_error& failure) {
      notice_(notice_level::warning, failure.what()); // The decision stands.
    }
    return exit_code::success;
  }

  template <class Ask>
  outcome await(Ask ask) {
    answer_.reset();
    ask([this](outcome result) {
      news_.post([this, result = std::move(result)] { answer_ = result; });
    });
    while (!answer_ && news_.run_next()) {
    }
    // A failure answers every request first, and is the better explanation.
    while (answer_ && answer_->kind != outcome_kind::decided &&
           news_.run_next(std::chrono::steady_clock::now() + 20ms)) {
    }
    return answer_.value_or(outcome{outcome_kind::no_answer, "", "stopped before a decision"});
  }

  void changed(const node_status& status) {
    const auto lines = change_events(std::exchange(last_status_, status), status);
    for (auto& api : apis_)
      api.publish(lines);
    if (hook_ && status.count > 0)
      hook_->changed(status);
    // Standard output is for the result of --propose alone, or for the command.
    if (settings_.propose || command_ != nullptr || status.count == 0)
      return;
    for (const auto& line : split_at(lines, '\n'))
      if (!line.empty())
        output_.write(settings_.json ? line + '\n' : event_as_text(line));
  }

  const node_settings& settings_;
  hosted_command* command_;
  // First, so that every thread inherits its signal mask.
  main_loop news_{{replica::longest_handover(settings_.node.min_size) + 500ms, command_,
                   [this] {
                     node_->reload_certificates();
                     for (auto& api : apis_)
                       api.reload_certificate();
                   },
                   [this] { node_->prepare_to_stop(); }}};
  node_log log_;
  line_writer output_{STDOUT_FILENO};
  notice_sink notice_ = log_.sink();
  std::optional<node_status> last_status_;
  std::optional<outcome> answer_;
  std::list<api_server> apis_;
  std::optional<change_hook> hook_;
  std::shared_ptr<caf::actor_system> system_ = make_io_system();
  std::optional<node> node_;
};

exit_code host_slice(const node_settings& settings) {
  auto described = load_scenario(settings.scenario);
  prepare_for_nodes(described, settings.node.assume_synchrony);
  slice_options options{parse_process_list(settings.processes, "--processes", described.plan),
                        settings.node.network, settings.timeout.value_or(default_patience)};
  if (options.hosted.empty())
    throw input_error{"--processes names no process; give some, such as 1-3"};
  std::optional<trace_writer> trace;
  if (!settings.trace.empty()) {
    refuse_overwriting({.file = settings.scenario}, settings.trace);
    auto header = header_of(described, run_mode::nodes);
    header.hosted = options.hosted;
    options.trace = &trace.emplace(trace_options{settings.trace}, header, to_toml(described));
  }
  const node_log log;
  options.notice = log.sink();
  options.interrupt = stop_requested;
  catch_stop_signals();
  const auto reason = run_slice(described, options);
  const auto name = reason ? name_of(*reason) : "never-began";
  print_result(settings.json ? fmt::format("{{\"ended\":\"{}\"}}\n", name)
                             : fmt::format("ended: {}. For the verdict, give the traces of all "
                                           "slices to `homonym check`\n",
                                           name));
  if (reason == end_reason::untimely)
    options.notice(notice_level::warning, "stopped, because --assume-synchrony does not hold");
  return reason == end_reason::settled ? exit_code::success : exit_code::no_answer;
}

} // namespace

exit_code node_command(const node_arguments& arguments, const std::vector<std::string>& command) {
  const auto settings = node_settings_from(arguments, command);
  // First, so that the command inherits nothing that the node sets for itself.
  std::optional<hosted_command> hosted;
  if (!command.empty()) {
    if (const auto refusal = refusal_to_run(command.front()))
      return refusal->code;
    if (!settings.api.token.empty())
      setenv("HOMONYM_API_TOKEN", settings.api.token.c_str(), 1);
    unsetenv("HOMONYM_API_CA"); // It gets plain HTTP, with which a client refuses an authority.
    hosted.emplace(command, settings.grace);
  }
  prepare_for_serving();
  if (!settings.scenario.empty())
    return host_slice(settings);
  const auto end = node_session{settings, hosted ? &*hosted : nullptr}.run();
  hosted.reset();
  return carry_out(end);
}

} // namespace homonym
