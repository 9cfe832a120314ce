#include <map>
#include <zlib.h>

#include <homonym/internal/messages/wire.hpp>
#include <homonym/internal/runtime/cluster/storage/sqlite_store.hpp>

namespace homonym {
namespace {

/// Stale positions only cost a second reading after a restart, so they need not go in every commit.
constexpr std::uint64_t decisions_between_saving_positions = 256;

/// A row of votes ends with the key that takes it past this size.
constexpr std::size_t vote_row_bytes = std::size_t{256} << 10U;

std::uint64_t checksum(std::string_view key, std::string_view bytes) {
  uLong sum = 0;
  for (const auto part : {key, bytes})
    if (!part.empty())
      sum = crc32_z(sum, reinterpret_cast<const Bytef*>(part.data()), part.size());
  return sum;
}

void put_row(statement& insert, std::string_view key, std::string_view bytes) {
  insert.run(key, bytes, checksum(key, bytes));
}

} // namespace

sqlite_store::sqlite_store(const std::string& directory)
    : directory_(directory), writer_(open_database(directory_)),
      reader_(open_for_reading(directory_)), begin_(prepare(writer_, "BEGIN")),
      touch_first_page_(prepare(writer_, "PRAGMA user_version = 1")),
      commit_(prepare(writer_, "COMMIT")),
      find_(prepare(reader_, "SELECT key, value, checksum FROM decisions WHERE key = ?")),
      read_log_(prepare(reader_, "SELECT key, value, checksum FROM decisions WHERE position > ? "
                                 "ORDER BY position")),
      append_(prepare(writer_, "INSERT INTO decisions(key, value, checksum) VALUES (?, ?, ?)")),
      put_votes_(prepare(writer_, "INSERT INTO votes VALUES (?, ?, ?)")),
      drop_votes_(prepare(writer_, "DELETE FROM votes WHERE position = ?")),
      put_node_(prepare(writer_, "INSERT OR REPLACE INTO node VALUES (?, ?, ?)")) {
  directory_.settle({database_name, wal_name});
}

template <class Work>
auto sqlite_store::reading(Work work) {
  try {
    return work();
  } catch (const sqlite_error& failure) {
    throw directory_.failed(database_name, failure);
  } catch (const wire_error& failure) {
    throw directory_.damaged(database_name, failure.what());
  }
}

template <class Work>
bool sqlite_store::writing(Work work) {
  try {
    begin_.run();
    touch_first_page_.run(); // Shows `damage_in_wal` where each transaction begins.
    work();
    commit_.run();
  } catch (const sqlite_error& failure) {
    writer_.roll_back();
    if (failure.cause() == sqlite_cause::damage)
      throw directory_.failed(database_name, failure);
    trouble_ = failure;
    return false;
  }
  trouble_.reset();
  return true;
}

statement sqlite_store::prepare(database& connection, const char* sql) {
  return reading([&] { return connection.prepare(sql); });
}

std::string_view sqlite_store::checked_value(const statement& row) const {
  if (checksum(row.bytes(0), row.bytes(1)) != row.number(2))
    throw directory_.damaged(database_name, "a row does not match its checksum");
  return row.bytes(1);
}

std::optional<std::string> sqlite_store::load_entry(std::string_view name) {
  std::optional<std::string> found;
  const auto take = [&](const statement& row) {
    if (const auto bytes = checked_value(row); row.bytes(0) == name)
      found = bytes;
    return true;
  };
  reading([&] { reader_.prepare("SELECT * FROM node").query(take); });
  return found;
}

std::vector<resumption> sqlite_store::load_votes() {
  std::map<decision_key, std::vector<message>> by_key;
  vote_rows_ = {};
  writer_.prepare("SELECT '', value, checksum, position FROM votes ORDER BY position")
      .query([&](const statement& row) {
        last_vote_row_ = row.number(3);
        bool is_spent = true;
        for (wire_reader reader{checked_value(row)}; !reader.at_end();) {
          const auto sent = reader.next<message>();
          const auto* key = key_of(sent);
          if (key == nullptr)
            throw wire_error{"a saved vote has no key"};
          if (find(*key))
            continue;
          is_spent = false;
          vote_rows_.add(last_vote_row_, *key);
          by_key[*key].push_back(sent);
        }
        if (is_spent)
          vote_rows_.add_spent(last_vote_row_);
        return true;
      });
  std::vector<resumption> undecided;
  undecided.reserve(by_key.size());
  for (auto& [key, sent] : by_key)
    undecided.push_back({key, std::move(sent)});
  return undecided;
}

decision_store::contents sqlite_store::load() {
  return reading([this] {
    contents loaded;
    logged_ = 0;
    read_log_.query(
        [this](const statement& row) {
          checked_value(row);
          ++logged_;
          return true;
        },
        std::uint64_t{0});
    loaded.decisions = logged_;
    loaded.undecided = load_votes();
    if (const auto positions = load_entry("read_from_peers"))
      loaded.read_from_peers = from_wire<std::vector<std::uint64_t>>(*positions);
    writer_.allow_checkpoint_on_close();
    return loaded;
  });
}

bool sqlite_store::commit(const batch& changes) {
  const bool saves_positions =
      changes.read_from_peers != nullptr &&
      logged_ - logged_when_positions_saved_ >= decisions_between_saving_positions;
  std::vector<std::string> rows;
  std::vector<std::pair<std::uint64_t, const decision_key*>> placed;
  for (const auto& [key, sent] : changes.votes) {
    if (!directory_.is_durable())
      break;
    if (rows.empty() || rows.back().size() > vote_row_bytes)
      rows.emplace_back();
    for (const auto& each : sent)
      wire_writer{rows.back()}.put(each);
    placed.emplace_back(last_vote_row_ + rows.size(), key);
  }
  const bool saved = writing([&] {
    for (const auto row : vote_rows_.spent())
      drop_votes_.run(row);
    for (std::size_t each = 0; each < rows.size(); ++each)
      put_votes_.run(last_vote_row_ + 1 + each, rows[each], checksum("", rows[each]));
    for (const auto& [decided, key] : changes.decisions)
      put_row(append_, key.text, decided.text);
    if (saves_positions)
      put_row(put_node_, "read_from_peers", to_wire(*changes.read_from_peers));
  });
  if (!saved)
    return false;
  vote_rows_.forget_spent();
  last_vote_row_ += rows.size();
  for (const auto& [row, key] : placed)
    vote_rows_.add(row, *key);
  for (const auto& each : changes.decisions)
    vote_rows_.decided(each.key);
  logged_ += changes.decisions.size();
  if (saves_positions)
    logged_when_positions_saved_ = logged_;
  return true;
}

std::optional<value> sqlite_store::find(const decision_key& key) {
  std::optional<value> found;
  const auto take = [&](const statement& row) {
    found = value{checked_value(row)};
    return false;
  };
  reading([&] { find_.query(take, key.text); });
  return found;
}

std::vector<msg::decide> sqlite_store::read_log(std::uint64_t after, std::size_t most,
                                                std::size_t most_bytes) {
  std::vector<msg::decide> page;
  std::size_t bytes = 0;
  const auto take = [&](const statement& row) {
    page.push_back({{checked_value(row)}, {row.bytes(0)}});
    bytes += row.bytes(0).size() + row.bytes(1).size();
    return page.size() < most && bytes <= most_bytes;
  };
  reading([&] { read_log_.query(take, after); });
  return page;
}

bool sqlite_store::save_entry(std::string_view name, std::string_view bytes, bool forget_votes) {
  const bool saved = writing([&] {
    put_row(put_node_, name, bytes);
    if (forget_votes)
      writer_.execute("DELETE FROM votes");
  });
  if (saved && forget_votes)
    vote_rows_ = {};
  return saved;
}

} // namespace homonym
