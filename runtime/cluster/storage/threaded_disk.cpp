#include <malloc.h>

#include <homonym/internal/runtime/cluster/storage/threaded_disk.hpp>

namespace homonym {

threaded_disk::threaded_disk(const replica_settings& settings, std::uint64_t salt_if_new,
                             disk_listener& listener)
    : listener_(listener), directory_(settings.data_dir),
      ledger_(directory_, settings, salt_if_new) {
  directory_.settle({database_name, wal_name, journal_names[0], journal_names[1]});
  if (is_durable()) {
    journal_.emplace(directory_);
    journal_thread_.emplace();
  }
  ledger_thread_.emplace([this] { look_after(); });
}

saved_state threaded_disk::load() {
  const auto& summary = ledger_.summary();
  saved_state saved{summary.head,    summary.last_row, summary.rows,
                    summary.reached, summary.salt,     summary.leases};
  if (journal_)
    saved.journal = journal_->read();
  else
    saved.journal.at(1) = first_frame({}, summary.salt).bytes;
  return saved;
}

void threaded_disk::refuse(const journal_damage& damage) const {
  throw directory_.damaged(damage.file ? journal_names.at(*damage.file) : database_name,
                           damage.what());
}

void threaded_disk::append(journal_write frame) {
  if (!journal_)
    return listener_.happened(disk_events::appended{});
  journal_thread_->post([this, frame = std::move(frame)] {
    const auto lost = directory_.may_have_changed() || is_lost_ ? loss() : std::nullopt;
    listener_.happened(disk_events::appended{lost ? lost : journal_->append(frame)});
  });
}

template <class Work>
void threaded_disk::on_ledger_thread(Work work) {
  ledger_thread_->post([this, work = std::move(work)] {
    idle_seconds_ = 0;
    try {
      listener_.happened(work());
    } catch (const std::exception&) {
      listener_.damaged(std::current_exception());
    }
  });
}

void threaded_disk::checkpoint(ledger_checkpoint changes) {
  on_ledger_thread([this, changes = std::move(changes)] {
    const auto lost = loss();
    if (!lost)
      ledger_.accept();
    return disk_events::checkpointed{lost ? lost : ledger_.save(changes)};
  });
}

void threaded_disk::scan(row_query asked) {
  on_ledger_thread([this, asked = std::move(asked)] { return ledger_.scan(asked); });
}

void threaded_disk::look_after() {
  if (const auto lost = loss())
    listener_.happened(disk_events::troubled{*lost});
  if (++idle_seconds_ == 2) {
    ledger_.release_memory();
    malloc_trim(0);
  }
}

std::optional<disk_trouble> threaded_disk::loss() {
  auto lost = directory_.loss();
  is_lost_ = lost.has_value();
  return lost ? std::optional{disk_trouble{disk_trouble::kind::lost, std::move(*lost)}}
              : std::nullopt;
}

} // namespace homonym
