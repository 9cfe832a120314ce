#include <csignal>

#include <fmt/chrono.h>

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

} // namespace

// Decisions never change, so the pages of a list add up to the ledger as it was at one revision.
exit_code backup_command(const client_arguments& arguments) {
  std::signal(SIGXFSZ, SIG_IGN);
  catch_stop_signals();
  backup_writer file{arguments.file};
  ledger_origin origin{.taken_at = std::chrono::duration_cast<duration>(
                           std::chrono::system_clock::now().time_since_epoch())};
  std::optional<revision_number> goal;
  for (bool is_whole = false; !is_whole;) {
    if (stop_requested())
      return exit_code::no_answer;
    const auto listed =
        call_api(call_to(arguments, fmt::format("/v1/decisions?after={}&limit={}&timeout={}",
                                                origin.revision, node_limits::listed_decisions,
                                                exact_duration(timeout_of(arguments)))));
    // After the first page, the node has all that was acknowledged before this command began.
    const auto status =
        listed.status != 200 || goal ? listed : call_api(call_to(arguments, "/v1/status"));
    if (status.status != 200)
      return explain_failure(status, arguments);
    if (!goal)
      std::tie(origin.cluster, goal) = cluster_and_revision_in(status.body);
    const auto page = read_listed_page(listed.body);
    std::vector<ledger_row> rows;
    for (const auto& [key, decided, revision] : page.decisions)
      rows.push_back({origin.revision = revision, {key}, {decided}});
    origin.decisions += rows.size();
    file.add(std::move(rows));
    is_whole = !page.has_more || origin.revision >= goal;
  }
  file.finish(origin);
  print_result(arguments.json ? json{{"decisions", origin.decisions},
                                     {"revision", origin.revision},
                                     {"cluster", origin.cluster}}
                                        .dump() +
                                    '\n'
                              : fmt::format("Wrote {}, through revision {}, to {}\n",
                                            counted(origin.decisions, "decision"), origin.revision,
                                            printable(arguments.file, 200)));
  return exit_code::success;
}

exit_code restore_command(const restore_arguments& arguments) {
  const auto [source, cluster, revision] =
      restore(arguments.from, arguments.data_dir, arguments.size, arguments.cluster);
  const auto loss = fmt::format("Whatever the old cluster decided after revision {}, at about {}, "
                                "is lost, and such a key can now take another value.",
                                source.revision, as_utc(source.taken_at));
  if (arguments.json) {
    print_result(json{{"decisions", source.decisions},
                      {"restored_revision", source.revision},
                      {"revision", revision},
                      {"cluster", cluster},
                      {"size", arguments.size},
                      {"warning", loss},
                      {"guessed_keys", source.guessed_keys}}
                     .dump() +
                 '\n');
    return exit_code::success;
  }
  print_result(fmt::format("Restored {} into {}. Revisions go on from {}.\n{}\n\nStop every node "
                           "of the old cluster. Then start this one first{}:\n"
                           "  homonym node --cluster {} --size {} --data-dir {} ...\n",
                           counted(source.decisions, "decision"),
                           printable(arguments.data_dir, 200), revision,
                           loss + describe_guesses(source.guessed_keys),
                           arguments.size > 1 ? fmt::format(", and {} with empty directories",
                                                            counted(arguments.size - 1, "other"))
                                              : "",
                           shell_word(cluster), arguments.size, shell_word(arguments.data_dir)));
  return exit_code::success;
}

} // namespace homonym
