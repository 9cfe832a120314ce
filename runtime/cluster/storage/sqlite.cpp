#include <cerrno>
#include <sqlite3.h>
#include <system_error>

#include <homonym/internal/runtime/cluster/storage/sqlite.hpp>

namespace homonym {
namespace {

sqlite_error failure_of(sqlite3* connection, int code, int system_error) {
  const auto system_text = std::generic_category().message(system_error);
  switch (code) {
  case SQLITE_BUSY:
  case SQLITE_LOCKED:
  case SQLITE_PROTOCOL:
    return {sqlite_cause::in_use, "another program has it open"};
  case SQLITE_FULL:
    return {sqlite_cause::no_room, "the disk is full"};
  case SQLITE_IOERR:
  case SQLITE_CANTOPEN:
    if (system_error == ENOSPC || system_error == EDQUOT || system_error == EFBIG)
      return {sqlite_cause::no_room, system_text};
    return {sqlite_cause::system, system_error != 0 ? system_text : sqlite3_errmsg(connection)};
  case SQLITE_NOMEM:
  case SQLITE_PERM:
  case SQLITE_READONLY:
  case SQLITE_NOLFS:
    return {sqlite_cause::system, sqlite3_errmsg(connection)};
  default:
    return {sqlite_cause::damage, sqlite3_errmsg(connection)};
  }
}

// Uses `errno`, since SQLite does not record the system error of a failed commit.
void require_ok(sqlite3* connection, int code) {
  if (code != SQLITE_OK)
    throw failure_of(connection, code, errno);
}

} // namespace

statement::statement(sqlite3_stmt* owned) : handle_(owned, sqlite3_finalize) {}

statement::resetter::~resetter() {
  sqlite3_reset(used.handle_.get());
}

void statement::bind(int position, std::string_view bytes) {
  // A null pointer would bind NULL instead of an empty blob.
  sqlite3_bind_blob64(handle_.get(), position, bytes.empty() ? "" : bytes.data(), bytes.size(),
                      SQLITE_STATIC);
}

void statement::bind(int position, std::uint64_t number) {
  sqlite3_bind_int64(handle_.get(), position, static_cast<sqlite3_int64>(number));
}

bool statement::step() {
  errno = 0;
  const int code = sqlite3_step(handle_.get());
  if (code != SQLITE_ROW && code != SQLITE_DONE)
    require_ok(sqlite3_db_handle(handle_.get()), code);
  return code == SQLITE_ROW;
}

std::string_view statement::bytes(int column) const {
  const auto* first = static_cast<const char*>(sqlite3_column_blob(handle_.get(), column));
  return {first, static_cast<std::size_t>(sqlite3_column_bytes(handle_.get(), column))};
}

std::uint64_t statement::number(int column) const {
  return static_cast<std::uint64_t>(sqlite3_column_int64(handle_.get(), column));
}

database::database(const std::string& path) : handle_(nullptr, sqlite3_close_v2) {
  sqlite3* opened = nullptr;
  const int code = sqlite3_open_v2(path.c_str(), &opened,
                                   SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX,
                                   "unix-excl");
  handle_.reset(opened);
  require_ok(opened, code);
  sqlite3_db_config(opened, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, nullptr);
}

void database::execute(const char* sql) {
  errno = 0;
  require_ok(handle_.get(), sqlite3_exec(handle_.get(), sql, nullptr, nullptr, nullptr));
}

statement database::prepare(const char* sql) {
  sqlite3_stmt* prepared = nullptr;
  require_ok(handle_.get(), sqlite3_prepare_v2(handle_.get(), sql, -1, &prepared, nullptr));
  return statement{prepared};
}

std::string database::ask(const char* sql) {
  std::string answer;
  prepare(sql).query([&answer](const statement& row) {
    answer = row.bytes(0);
    return false;
  });
  return answer;
}

void database::allow_checkpoint_on_close() {
  sqlite3_db_config(handle_.get(), SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 0, nullptr);
}

void database::release_memory() noexcept {
  sqlite3_db_release_memory(handle_.get());
}

void database::roll_back() noexcept {
  sqlite3_exec(handle_.get(), "ROLLBACK", nullptr, nullptr, nullptr);
}

} // namespace homonym
