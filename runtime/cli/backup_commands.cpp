#include <csignal>
#include <thread>

#include <fmt/chrono.h>

#include <homonym/internal/runtime/base/clocks.hpp>
#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/cli/client_calls.hpp>
#include <homonym/internal/runtime/cli/terminal.hpp>
#include <homonym/internal/runtime/cluster/http/api_forms.hpp>
#include <homonym/internal/runtime/cluster/node/restore.hpp>
#include <homonym/internal/runtime/lab/trace/json_form.hpp>

namespace homonym {
namespace {

std::string as_utc(duration since_epoch) {
  return fmt::format("{:%F %T} UTC",
                     fmt::gmtime(std::chrono::floor<std::chrono::seconds>(since_epoch).count()));
}

std::string describe_guesses(const std::vector<std::string>& keys) {
  std::string text = keys.empty()
                         ? ""
                         : "\nThat node had only voted on these keys. They are restored with that "
                           "vote, which was most likely, but not surely, the decision:";
  for (const auto& key : keys)
    text += "\n  " + printable(key, node_limits::key_bytes);
  return text;
}

/// Asks one cluster, even if each request reaches another node of it, as through a balancer.
class backup_source {
public:
  explicit backup_source(const client_arguments& arguments) : arguments_(arguments) {}

  /// Asks again while the node cannot answer, or has no decision as late as `goal`, since the next
  /// request may reach one that is further.
  api_reply ask(const std::string& target, std::uint64_t goal = 0) {
    const auto deadline = std::chrono::steady_clock::now() + timeout_of(arguments_);
    for (;; std::this_thread::sleep_for(std::chrono::milliseconds{50})) {
      auto reply = client_.call(call_to(arguments_, target));
      if (reply.status == 200 && reply.revision.value_or(goal) < goal)
        reply = {503, "the node lacks decisions that the first one to answer had"};
      if (reply.status != 503 || stop_requested() || std::chrono::steady_clock::now() >= deadline)
        return reply;
    }
  }

private:
  const client_arguments& arguments_;
  one_cluster_client client_{arguments_};
};

void report_backup(const client_arguments& arguments, const ledger_origin& origin) {
  const auto risk = fmt::format("This is only what one node had. The cluster may have acknowledged "
                                "decisions after revision {}, and those keys can take other values "
                                "once this is restored.",
                                origin.revision.get());
  json said{{"decisions", origin.decisions},
            {"revision", origin.revision.get()},
            {"cluster", origin.cluster}};
  if (arguments.stale)
    said["warning"] = risk;
  print_result(arguments.json ? said.dump() + '\n'
                              : fmt::format("Wrote {}, through revision {}, to {}\n{}",
                                            counted(origin.decisions, "decision"),
                                            origin.revision.get(), printable(arguments.file, 200),
                                            arguments.stale ? risk + '\n' : ""));
}

} // namespace

// Decisions never change, so the pages of a list add up to the ledger as it was at one revision.
exit_code backup_command(const client_arguments& arguments) {
  std::signal(SIGXFSZ, SIG_IGN);
  catch_stop_signals();
  backup_writer file{arguments.file};
  backup_source source{arguments};
  ledger_origin origin{.taken_at = wall_time()};
  // The first answer names the last decision that has to be in the file. A node of an earlier
  // release names none, and is then asked until it has no more.
  std::optional<std::uint64_t> goal;
  for (bool is_whole = false; !is_whole;) {
    if (stop_requested())
      return exit_code::no_answer;
    const auto listed = source.ask(fmt::format("/v1/decisions?after={}&limit={}&timeout={}{}",
                                               origin.revision.get(), node_limits::listed_decisions,
                                               exact_duration(timeout_of(arguments)),
                                               arguments.stale ? "&stale=true" : ""),
                                   goal.value_or(0));
    if (listed.status == 400 && arguments.stale && listed.cluster.empty())
      throw environment_error{
          "that node cannot give a stale backup, as it is of an earlier release "
          "or has no --size; stop it, and restore from its directory"};
    if (listed.status != 200)
      return explain_failure(listed, arguments);
    goal = goal ? goal : listed.revision;
    const auto page = read_listed_page(listed.body);
    std::vector<ledger_row> rows;
    for (const auto& [key, decided, revision] : page.decisions)
      rows.push_back({origin.revision = revision_number{revision}, {key}, {decided}});
    origin.decisions += rows.size();
    file.add(std::move(rows));
    is_whole = !page.has_more || (goal && origin.revision.get() >= *goal);
  }
  const auto status = source.ask("/v1/status");
  if (status.status != 200)
    return explain_failure(status, arguments);
  origin.cluster = cluster_name_in(status.body);
  file.finish(origin);
  report_backup(arguments, origin);
  return exit_code::success;
}

exit_code restore_command(const restore_arguments& arguments) {
  const auto [source, cluster, revision] =
      restore(arguments.from, arguments.data_dir, arguments.size, arguments.cluster);
  const auto loss = fmt::format("Whatever the old cluster decided after revision {}, at about {}, "
                                "is lost, and such a key can now take another value.",
                                source.revision.get(), as_utc(source.taken_at));
  if (arguments.json) {
    print_result(json{{"decisions", source.decisions},
                      {"restored_revision", source.revision.get()},
                      {"revision", revision.get()},
                      {"cluster", cluster},
                      {"size", arguments.size},
                      {"warning", loss},
                      {"guessed_keys", source.guessed_keys}}
                     .dump() +
                 '\n');
    return exit_code::success;
  }
  print_result(fmt::format(
      "Restored {} into {}. Revisions go on from {}.\n{}\n\nStop every node "
      "of the old cluster. Then start this one first{}:\n"
      "  homonym node --cluster {} --size {} --data-dir {} ...\n",
      counted(source.decisions, "decision"), printable(arguments.data_dir, 200), revision.get(),
      loss + describe_guesses(source.guessed_keys),
      arguments.size > 1 ? fmt::format(", and {} with empty directories and --join-only",
                                       counted(arguments.size - 1, "other"))
                         : "",
      shell_word(cluster), arguments.size, shell_word(arguments.data_dir)));
  return exit_code::success;
}

} // namespace homonym
