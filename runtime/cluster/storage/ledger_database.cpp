#include <filesystem>

#include <homonym/internal/messages/wire.hpp>
#include <homonym/internal/runtime/cluster/storage/ledger_database.hpp>

namespace homonym {
namespace {

/// A scan for a prefix reads at most this many rows in revision order. If that does not fill the
/// page, the prefix is rare, and the index of keys is faster for the rest.
constexpr std::size_t most_rows_looked_at_for_a_prefix = 20'000;

void require_intact(bool holds, const char* otherwise) {
  if (!holds)
    throw sqlite_error{sqlite_cause::damage, otherwise};
}

/// Verifies the checksum of a row of `decisions` or `legacy`. Both tables have the same layout.
const statement& checked(const statement& row) {
  require_intact(checksum_of(row.number(0), row.number(1), row.bytes(2), row.bytes(3)) ==
                     row.number(4),
                 "a row does not match its checksum");
  return row;
}

ledger_row ledger_row_in(const statement& row) {
  return {revision_number{checked(row).number(0)}, {row.bytes(2)}, {row.bytes(3)}};
}

/// Runs `query`, and returns `convert` of the first row if there is one.
template <class Convert, class Parameter>
auto first_of(statement& query, const Parameter& parameter, Convert convert) {
  std::optional<std::invoke_result_t<Convert, const statement&>> found;
  query.query(
      [&](const statement& row) {
        found = convert(row);
        return false;
      },
      parameter);
  return found;
}

legacy_entry legacy_entry_in(const statement& row) {
  return {{checked(row).bytes(2)}, {row.bytes(3)}, row.number(1)};
}

} // namespace

template <class Work>
auto ledger_database::reading(Work work) const {
  try {
    return work();
  } catch (const sqlite_error& failure) {
    directory_.fail(database_name, failure);
  } catch (const wire_error& failure) {
    throw directory_.damaged(database_name, failure.what());
  }
}

ledger_database::ledger_database(const data_directory& directory, const replica_settings& settings,
                                 std::uint64_t salt_if_new)
    : directory_(directory), writer_(open_database(directory, settings, salt_if_new)),
      reader_(open_for_reading(directory)),
      find_revision_(prepare(reader_, "SELECT revision FROM keys WHERE key = ?")),
      find_row_(prepare(reader_, "SELECT * FROM decisions WHERE revision = ?")),
      find_legacy_(prepare(reader_, "SELECT * FROM legacy WHERE key = ?")),
      legacy_at_(prepare(reader_, "SELECT * FROM legacy WHERE place = ?")),
      rows_after_(prepare(writer_, "SELECT * FROM decisions WHERE revision > ? ORDER BY revision")),
      rows_with_prefix_(prepare(writer_,
                                "SELECT * FROM decisions WHERE revision IN "
                                "(SELECT revision FROM keys WHERE key >= ? AND key < ? AND "
                                "revision > ? ORDER BY revision LIMIT ?) ORDER BY revision")) {
  reading([this] {
    load_summary();
    check_contents();
    release_memory();
  });
}

statement ledger_database::prepare(database& connection, const char* sql) {
  return reading([&] { return connection.prepare(sql); });
}

void ledger_database::mark_as_current() {
  reading([this] {
    const auto current = std::to_string(data_format_version);
    if (writer_.ask("PRAGMA user_version") != current)
      writer_.execute(("PRAGMA user_version = " + current).c_str());
  });
}

void ledger_database::load_summary() {
  auto query = writer_.prepare("SELECT value, checksum FROM summary WHERE one = ?");
  const auto found = first_of(query, std::uint64_t{1}, [](const statement& row) {
    require_intact(checksum_of({row.bytes(0)}) == row.number(1),
                   "a row does not match its checksum");
    return from_wire<ledger_summary>(row.bytes(0));
  });
  require_intact(found.has_value(), "its summary is missing");
  summary_ = *found;
  legacy_entries_ = summary_.legacy_decisions + summary_.legacy_votes;
}

void ledger_database::check_contents() {
  // Always check the whole index: a key that is missing from it would look undecided, and no later
  // read would detect that.
  std::uint64_t digest = 0;
  writer_.prepare("SELECT revision, key FROM keys").query([&digest](const statement& row) {
    digest += checksum_of(row.number(0), 0, row.bytes(1), "");
    return true;
  });
  require_intact(digest == summary_.digest_of_keys, "its keys do not match their checksum");
  if (std::filesystem::file_size(directory_.file(database_name)) > largest_file_checked_whole)
    return;
  require_sound_pages(directory_, writer_);
  row_selection none;
  scan_in_order({.prefix = "\xff"}, SIZE_MAX, none);
  for (std::uint64_t place = 1; place <= legacy_entries_; ++place)
    legacy_at(place);
}

std::optional<ledger_row> ledger_database::find(const decision_key& key) {
  return reading([&]() -> std::optional<ledger_row> {
    const auto revision =
        first_of(find_revision_, key.text, [](const statement& row) { return row.number(0); });
    if (!revision)
      return std::nullopt;
    auto found = first_of(find_row_, *revision, ledger_row_in);
    require_intact(found && found->key == key, "a row is missing");
    return found;
  });
}

std::optional<value> ledger_database::find_legacy_decision(const decision_key& key) {
  const auto found = reading([&] { return first_of(find_legacy_, key.text, legacy_entry_in); });
  return found && found->key == key && found->round == 0 ? std::optional{found->held}
                                                         : std::nullopt;
}

std::optional<legacy_entry> ledger_database::legacy_at(std::uint64_t place) {
  return reading([&] {
    auto found = first_of(legacy_at_, place, legacy_entry_in);
    require_intact(found || place > legacy_entries_, "a row is missing");
    return found;
  });
}

std::optional<disk_trouble> ledger_database::save(const ledger_checkpoint& changes) try {
  auto next = summary_;
  next.head = changes.head;
  next.leases = changes.leases;
  next.reached = changes.reached;
  writer_.execute("BEGIN");
  insert_rows(writer_, changes.rows, next);
  if (changes.head.is_open() && next.legacy_decisions + next.legacy_votes > 0) {
    writer_.execute("DELETE FROM legacy");
    next.legacy_decisions = next.legacy_votes = 0;
  }
  save_summary(writer_, next);
  writer_.execute("COMMIT");
  summary_ = std::move(next);
  return std::nullopt;
} catch (const sqlite_error& failure) {
  writer_.roll_back();
  if (failure.cause() == sqlite_cause::damage)
    directory_.fail(database_name, failure);
  const bool is_full = failure.cause() == sqlite_cause::no_room;
  return disk_trouble{is_full ? disk_trouble::kind::no_room : disk_trouble::kind::failing,
                      failure.what()};
}

revision_number ledger_database::scan_in_order(const row_query& asked, std::size_t most_looked_at,
                                               row_selection& found) {
  auto last = asked.after;
  std::size_t looked_at = 0;
  rows_after_.query(
      [&](const statement& row) {
        // Each row stores its distance from the previous revision, which reveals a missing row.
        require_intact(checked(row).number(0) - row.number(1) <= last.get() &&
                           row.number(0) > last.get(),
                       "a row is missing");
        last = revision_number{row.number(0)};
        if (row.bytes(2).starts_with(asked.prefix))
          found.offer({last, {row.bytes(2)}, {row.bytes(3)}}, asked);
        return !found.has_more && ++looked_at < most_looked_at;
      },
      asked.after.get());
  require_intact(found.has_more || looked_at == most_looked_at || last >= summary_.last_row,
                 "a row is missing");
  return last;
}

void ledger_database::scan_by_key(const row_query& asked, revision_number after,
                                  row_selection& found) {
  // An upper bound for keys with the prefix: keys are UTF-8, so none contains the byte 0xff.
  const auto beyond = asked.prefix + '\xff';
  rows_with_prefix_.query(
      [&](const statement& row) { return found.offer(ledger_row_in(row), asked); }, asked.prefix,
      beyond, after.get(), std::uint64_t{asked.most_rows + 1});
}

/// This only finds where to begin. The scan that follows checks the rows.
revision_number ledger_database::start_of_last_rows(const row_query& asked) {
  auto start = asked.after;
  std::size_t matches = 0;
  std::size_t looked_at = 0;
  const auto take = [&](std::uint64_t revision) {
    if (++matches == asked.from_the_end)
      start = revision_number{revision - 1};
    return matches < asked.from_the_end;
  };
  writer_
      .prepare("SELECT revision, key FROM decisions WHERE revision > ? AND revision <= ? ORDER BY "
               "revision DESC")
      .query(
          [&](const statement& row) {
            return (!row.bytes(1).starts_with(asked.prefix) || take(row.number(0))) &&
                   ++looked_at < most_rows_looked_at_for_a_prefix;
          },
          asked.after.get(), asked.end.get());
  if (looked_at < most_rows_looked_at_for_a_prefix)
    return start;
  matches = 0;
  writer_
      .prepare("SELECT revision FROM keys WHERE key >= ? AND key < ? AND revision > ? AND revision "
               "<= ? ORDER BY "
               "revision DESC LIMIT ?")
      .query([&](const statement& row) { return take(row.number(0)); }, asked.prefix,
             asked.prefix + '\xff', asked.after.get(), asked.end.get(),
             std::uint64_t{asked.from_the_end});
  return start;
}

disk_events::scanned ledger_database::scan(row_query asked) {
  disk_events::scanned result{.last_row = summary_.last_row};
  reading([&] {
    if (asked.from_the_end > 0)
      asked.after = start_of_last_rows(asked);
    const auto last = scan_in_order(
        asked, asked.prefix.empty() ? SIZE_MAX : most_rows_looked_at_for_a_prefix, result.found);
    if (!result.found.has_more && last < summary_.last_row)
      scan_by_key(asked, last, result.found);
  });
  return result;
}

} // namespace homonym
