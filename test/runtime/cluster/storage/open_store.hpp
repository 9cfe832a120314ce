#pragma once

#include <mutex>

#include <homonym/internal/actors/process/manual_actors.hpp>
#include <homonym/internal/runtime/cluster/replica/store/replica_store.hpp>
#include <homonym/internal/runtime/cluster/storage/threaded_disk.hpp>

#include "support/child_process.hpp"

/// A replica's store on a real directory, without the rest of a node.
class open_store : private disk_listener, private clock_port, private chance_port {
public:
  explicit open_store(const std::string& directory, log_sizes sizes = {})
      : around_{{.size = 1, .data_dir = directory, .sizes = sizes},
                actors_of_this_thread(),
                *this,
                *this},
        disk_(around_.settings, 1, *this) {
    around_.disk = &disk_;
    around_.events.on_notice = [](auto, const auto&) {};
    book_.emplace(around_, watch_);
  }

  replica_store* operator->() { return &*book_; }

  /// Saves a vote for a batch of these entries, and applies that batch if `is_decided`.
  void vote(std::vector<log_entry> entries, bool is_decided = true) {
    const shared_parcel packed =
        std::make_shared<log_parcel>(log_parcel{{book_->open_batch(), 1}, std::move(entries)});
    const auto batch = batch_of({&packed->id, 1});
    auto& kept = book_->journal();
    const auto frame = kept.add({1, book_->open_batch(), msg::ph1{1, batch}}, {&packed, 1});
    serve_until([&] { return kept.has_synced(frame) && watch_.ledger.is_ready(); });
    if (is_decided)
      book_->apply(batch, {&packed, 1}, {});
  }

  row_selection scan(row_query asked) {
    std::optional<row_selection> found;
    book_->scans().scan(std::move(asked),
                        [&found](row_selection result) { found = std::move(result); });
    serve_until([&found] { return found.has_value(); });
    return found.value();
  }

private:
  void serve_until(const std::function<bool()>& condition) {
    BOOST_REQUIRE(eventually([&] {
      const std::lock_guard held{lock_};
      if (failure_)
        std::rethrow_exception(failure_);
      for (auto& event : std::exchange(events_, {})) {
        watch_.take(event);
        book_->take(std::move(event));
      }
      book_->write_what_is_due();
      return condition();
    }));
  }

  void happened(disk_event event) override {
    const std::lock_guard held{lock_};
    events_.push_back(std::move(event));
  }

  void damaged(std::exception_ptr failure) override {
    const std::lock_guard held{lock_};
    failure_ = std::move(failure);
  }

  duration now() const override { return {}; }
  duration wall() const override { return {}; }
  std::uint64_t token() override { return 1; }

  std::mutex lock_;
  std::vector<disk_event> events_;
  std::exception_ptr failure_;
  surroundings around_;
  threaded_disk disk_;
  disk_watch watch_{around_};
  std::optional<replica_store> book_;
};
