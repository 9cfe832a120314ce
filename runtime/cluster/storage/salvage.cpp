#include <fcntl.h>
#include <filesystem>
#include <future>
#include <sys/file.h>
#include <sys/stat.h>

#include <fmt/format.h>

#include <homonym/internal/messages/wire.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/base/text_file.hpp>
#include <homonym/internal/runtime/cluster/replica/ports/saved_identity.hpp>
#include <homonym/internal/runtime/cluster/replica/store/journal_replay.hpp>
#include <homonym/internal/runtime/cluster/storage/salvage.hpp>
#include <homonym/internal/runtime/cluster/storage/threaded_disk.hpp>

namespace homonym {
namespace {

constexpr std::size_t rows_in_a_step = 10'000;

/// Returns the latest modification time of the files.
duration copy_stopped_directory(const std::string& path, const std::string& to) {
  namespace fs = std::filesystem;
  const descriptor lock{::open(path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)};
  if (lock.get() < 0 || flock(lock.get(), LOCK_SH | LOCK_NB) != 0)
    throw environment_error{fmt::format(
        "cannot read {}: {}", printable(path, 200),
        errno == EWOULDBLOCK ? "it is in use by a running node; stop that, or take a backup"
                             : system_error_text())};
  if (!fs::exists(fs::path{path} / database_name))
    throw input_error{printable(path, 200) + " is not a data directory: it has no homonym.db"};
  fs::create_directory(to);
  std::chrono::seconds changed_at{};
  for (const auto& entry : fs::directory_iterator{path}) {
    struct stat found {};
    if (!entry.path().filename().string().starts_with("homonym.") ||
        stat(entry.path().c_str(), &found) != 0)
      continue;
    const auto copy = to / entry.path().filename();
    fs::copy_file(entry.path(), copy);
    fs::permissions(copy, fs::perms::owner_write, fs::perm_options::add);
    changed_at = std::max(changed_at, std::chrono::seconds{found.st_mtim.tv_sec});
  }
  return changed_at;
}

class salvager final : private disk_listener {
public:
  salvager(const std::string& copy, const row_consumer& take)
      : take_(take), disk_({.data_dir = copy}, 1, *this) {}

  ledger_origin run() try {
    const auto saved = disk_.load();
    const ledger_position position{saved.head ? saved.head->batch : 0,
                                   std::max(saved.last_row, saved.head ? saved.head->revision : 0)};
    auto records = read_journal(saved.journal, saved.salt, position, saved.reached).records;
    const auto identity = identity_among(records);
    ledger whole{disk_, saved, {}};
    const auto open = replay_journal(std::move(records), whole);
    while (last_row_ < saved.last_row)
      pass_on(next_saved_rows());
    pass_on({whole.unsaved().begin(), whole.unsaved().end()});
    found_.revision = last_row_ = whole.position().revision;
    if (whole.head().inheriting)
      pass_on_legacy(whole);
    else
      pass_on_guesses(apply_last_vote(open, whole));
    found_.cluster = identity.cluster;
    return found_;
  } catch (const journal_damage& damage) {
    disk_.refuse(damage);
  }

private:
  static saved_identity identity_among(const std::vector<journal_record>& records) {
    for (const auto& record : records)
      if (const auto* entry = std::get_if<named_entry>(&record);
          entry != nullptr && entry->name == identity_entry)
        return from_wire<saved_identity>(entry->bytes);
    throw input_error{"that directory has never been part of a cluster"};
  }

  static std::vector<ledger_row> apply_last_vote(const journal_carry_over& open, ledger& whole) {
    const value* last = nullptr;
    for (const auto& sent : open.messages)
      last = batch_in(sent.body) != nullptr ? batch_in(sent.body) : last;
    // If the node has already copied later rows from a peer, those show the outcome of the batch
    // better than its own vote does.
    if (last == nullptr || whole.last_row() > whole.head().revision)
      return {};
    std::vector<shared_parcel> parcels;
    for (const auto& id : parcels_in(*last))
      parcels.push_back(open.parcels.at(id));
    return whole.apply(parcels, {});
  }

  std::vector<ledger_row> next_saved_rows() {
    scanned_ = {};
    auto result = scanned_.get_future();
    disk_.scan({last_row_, "", rows_in_a_step, node_limits::listed_bytes});
    return result.get();
  }

  void pass_on_legacy(ledger& whole) {
    std::map<decision_key, legacy_entry> votes;
    for (const auto& vote : whole.head().inheriting->votes)
      if (!whole.find(vote.key))
        votes[vote.key] = vote;
    std::vector<ledger_row> rows;
    for (std::uint64_t place = 1; const auto entry = disk_.legacy_at(place); ++place) {
      if (whole.find(entry->key))
        continue;
      if (entry->round == 0) {
        rows.push_back({found_.revision = ++last_row_, entry->key, entry->held});
        votes.erase(entry->key);
      } else if (entry->round > votes[entry->key].round) {
        votes[entry->key] = *entry;
      }
      if (rows.size() == rows_in_a_step / 100)
        pass_on(std::exchange(rows, {}));
    }
    pass_on(std::exchange(rows, {}));
    for (const auto& [key, vote] : votes)
      if (vote.round > 1) // Skip mere proposals, which no client can have seen acknowledged.
        rows.push_back({last_row_ + rows.size() + 1, key, vote.held});
    pass_on_guesses(rows);
  }

  void pass_on_guesses(const std::vector<ledger_row>& rows) {
    for (const auto& row : rows)
      found_.guessed_keys.push_back(row.key.text.str());
    pass_on(rows);
  }

  void pass_on(const std::vector<ledger_row>& rows) {
    found_.decisions += rows.size();
    last_row_ = rows.empty() ? last_row_ : rows.back().revision;
    take_(rows);
  }

  void happened(disk_event event) override {
    if (auto* result = std::get_if<disk_events::scanned>(&event))
      scanned_.set_value(std::move(result->found.rows));
  }

  void damaged(std::exception_ptr failure) override { scanned_.set_exception(failure); }

  const row_consumer& take_;
  ledger_origin found_;
  revision_number last_row_ = 0;
  std::promise<std::vector<ledger_row>> scanned_;
  threaded_disk disk_;
};

} // namespace

ledger_origin salvage_directory(const std::string& path, const std::string& scratch,
                                const row_consumer& take) {
  const auto changed_at = copy_stopped_directory(path, scratch);
  try {
    auto found = salvager{scratch, take}.run();
    found.taken_at = changed_at;
    return found;
  } catch (const damaged_file& damage) {
    throw environment_error{
        fmt::format("{}/{} is corrupt: {}", printable(path, 200), damage.name, damage.why)};
  }
}

} // namespace homonym
