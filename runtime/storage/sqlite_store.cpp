#include <boost/crc.hpp>

#include <homonym/internal/messages/wire.hpp>
#include <homonym/internal/runtime/storage/sqlite_store.hpp>

namespace homonym {
namespace {

/// Stale positions only cost a second reading after a restart, so they need not go in every commit.
constexpr std::uint64_t decisions_between_saving_positions = 256;

std::uint64_t checksum(std::string_view key, std::string_view bytes) {
  boost::crc_32_type sum;
  sum.process_bytes(key.data(), key.size());
  sum.process_bytes(bytes.data(), bytes.size());
  return sum.checksum();
}

void put_row(statement& insert, std::string_view key, std::string_view bytes) {
  insert.run(key, bytes, checksum(key, bytes));
}

} // namespace

sqlite_store::sqlite_store(const std::string& directory)
    : directory_(directory), begin_(prepare("BEGIN")), commit_(prepare("COMMIT")),
      find_(prepare("SELECT key, value, checksum FROM decisions WHERE key = ?")),
      read_log_(prepare("SELECT key, value, checksum FROM decisions WHERE position > ? "
                        "ORDER BY position")),
      append_(prepare("INSERT INTO decisions(key, value, checksum) VALUES (?, ?, ?)")),
      put_votes_(prepare("INSERT OR REPLACE INTO undecided VALUES (?, ?, ?)")),
      drop_votes_(prepare("DELETE FROM undecided WHERE key = ?")),
      put_node_(prepare("INSERT OR REPLACE INTO node VALUES (?, ?, ?)")) {}

template <class Work>
auto sqlite_store::reading(Work work) {
  try {
    return work();
  } catch (const sqlite_error& failure) {
    throw directory_.damaged(failure.what());
  } catch (const wire_error& failure) {
    throw directory_.damaged(failure.what());
  }
}

template <class Work>
bool sqlite_store::writing(Work work) {
  try {
    begin_.run();
    work();
    commit_.run();
  } catch (const sqlite_error& failure) {
    directory_.contents().roll_back();
    if (!failure.may_pass())
      throw directory_.damaged(failure.what());
    trouble_ = failure.what();
    return false;
  }
  trouble_.clear();
  ++commits_;
  return true;
}

statement sqlite_store::prepare(const char* sql) {
  try {
    return directory_.contents().prepare(sql);
  } catch (const sqlite_error& failure) {
    throw directory_.damaged(failure.what());
  }
}

std::string_view sqlite_store::checked_value(const statement& row) const {
  if (checksum(row.bytes(0), row.bytes(1)) != row.number(2))
    throw directory_.damaged("a row does not match its checksum");
  return row.bytes(1);
}

std::optional<std::string> sqlite_store::node_entry(std::string_view key) {
  std::optional<std::string> found;
  prepare("SELECT * FROM node").query([&](const statement& row) {
    if (const auto bytes = checked_value(row); row.bytes(0) == key)
      found = bytes;
    return true;
  });
  return found;
}

decision_store::contents sqlite_store::load() {
  return reading([this] {
    contents loaded;
    prepare("SELECT max(position) FROM decisions").query([this](const statement& row) {
      logged_ = row.number(0);
      return false;
    });
    loaded.decisions = logged_;
    prepare("SELECT * FROM undecided").query([&](const statement& row) {
      loaded.undecided.push_back(
          {{std::string{row.bytes(0)}}, from_wire<std::vector<message>>(checked_value(row))});
      return true;
    });
    if (const auto positions = node_entry("read_from_peers"))
      loaded.read_from_peers = from_wire<std::vector<std::uint64_t>>(*positions);
    directory_.contents().allow_checkpoint_on_close();
    return loaded;
  });
}

bool sqlite_store::commit(const batch& changes) {
  const bool saves_positions =
      changes.read_from_peers != nullptr &&
      logged_ - logged_when_positions_saved_ >= decisions_between_saving_positions;
  const bool saved = writing([&] {
    for (const auto& [key, sent] : changes.votes)
      if (is_durable())
        put_row(put_votes_, key->text, to_wire(sent));
    for (const auto& [decided, key] : changes.decisions) {
      put_row(append_, key.text, decided.text);
      drop_votes_.run(key.text);
    }
    if (saves_positions)
      put_row(put_node_, "read_from_peers", to_wire(*changes.read_from_peers));
  });
  if (saved)
    logged_ += changes.decisions.size();
  if (saved && saves_positions)
    logged_when_positions_saved_ = logged_;
  return saved;
}

std::optional<value> sqlite_store::find(const decision_key& key) {
  std::optional<value> found;
  const auto take = [&](const statement& row) {
    found = value{std::string{checked_value(row)}};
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
    page.push_back({{std::string{checked_value(row)}}, {std::string{row.bytes(0)}}});
    bytes += row.bytes(0).size() + row.bytes(1).size();
    return page.size() < most && bytes <= most_bytes;
  };
  reading([&] { read_log_.query(take, after); });
  return page;
}

std::optional<std::string> sqlite_store::load_identity() {
  return reading([this] { return node_entry("identity"); });
}

bool sqlite_store::save_identity(std::string_view identity, bool forget_votes) {
  return writing([&] {
    put_row(put_node_, "identity", identity);
    if (forget_votes)
      directory_.contents().execute("DELETE FROM undecided");
  });
}

} // namespace homonym
