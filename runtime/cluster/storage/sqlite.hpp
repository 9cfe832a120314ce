#pragma once

#include <cstdint>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>

struct sqlite3;
struct sqlite3_stmt;

// A thin wrapper over SQLite. Data is always passed as bound parameters, never as SQL text.
namespace homonym {

enum class sqlite_cause : std::uint8_t {
  damage,
  in_use,  ///< Another program holds a lock.
  no_room, ///< The disk is full, or a quota or the file size limit is reached.
  system,  ///< Any other system failure. It does not mean that the database is damaged.
};

class sqlite_error : public std::runtime_error {
public:
  sqlite_error(sqlite_cause cause, const std::string& text)
      : std::runtime_error(text), cause_(cause) {}

  sqlite_cause cause() const { return cause_; }

private:
  sqlite_cause cause_;
};

class statement {
public:
  explicit statement(sqlite3_stmt* owned);

  /// Calls `on_row` for each row, for as long as it returns true.
  template <class OnRow, class... Parameters>
  void query(OnRow on_row, const Parameters&... parameters) {
    const resetter when_done{*this};
    [[maybe_unused]] int position = 0;
    (bind(++position, parameters), ...);
    while (step() && on_row(*this)) {
    }
  }

  template <class... Parameters>
  void run(const Parameters&... parameters) {
    query([](const statement&) { return true; }, parameters...);
  }

  std::string_view bytes(int column) const;
  std::uint64_t number(int column) const;

private:
  struct resetter {
    statement& used;
    ~resetter();
  };

  void bind(int position, std::string_view bytes);
  void bind(int position, std::uint64_t number);
  bool step();

  std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> handle_;
};

class database {
public:
  /// Opens or creates the file. Other connections in this program may share it, each on one thread.
  /// Other programs are locked out.
  explicit database(const std::string& path);

  void execute(const char* sql);
  statement prepare(const char* sql);

  /// Runs `sql`, and returns the first column of the first row as text.
  std::string ask(const char* sql);

  /// Until this is called, closing the database writes nothing to its file.
  void allow_checkpoint_on_close();

  void roll_back() noexcept;
  void release_memory() noexcept;

private:
  std::unique_ptr<sqlite3, int (*)(sqlite3*)> handle_;
};

} // namespace homonym
