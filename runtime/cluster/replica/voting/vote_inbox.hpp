#pragma once

#include <map>

#include <homonym/internal/runtime/cluster/replica/ports/node_frames.hpp>

namespace homonym {

/// Messages of consensus that wait for their batch, or for the parcels that they name.
class vote_inbox {
public:
  static constexpr std::size_t most_messages = 8192;

  struct waiting {
    peer_id from = 0;
    numbered_message sent;

    bool is_decide() const { return kind_of(sent.body) == message_kind::decide; }
  };

  void add(peer_id from, vote_frame arrived) {
    waiting added{from, std::move(arrived.sent)};
    auto& of_batch = batches_[arrived.batch];
    if (std::ranges::any_of(of_batch, [&added](const waiting& each) {
          return each.from == added.from && each.sent.number == added.sent.number &&
                 each.is_decide() == added.is_decide();
        }))
      return;
    of_batch.push_back(std::move(added));
    // A node this far behind will copy the ledger, and go on from the newest.
    if (++size_ > most_messages)
      take(batches_.begin()->first);
  }

  /// Removes them, and all of earlier batches.
  std::vector<waiting> take(batch_number batch) {
    std::vector<waiting> taken;
    while (!batches_.empty() && batches_.begin()->first <= batch) {
      auto first = batches_.extract(batches_.begin());
      size_ -= first.mapped().size();
      if (first.key() == batch)
        taken = std::move(first.mapped());
    }
    return taken;
  }

  void put_back(batch_number batch, std::vector<waiting> kept) {
    size_ += kept.size();
    if (!kept.empty())
      batches_[batch] = std::move(kept);
  }

private:
  std::map<batch_number, std::vector<waiting>> batches_;
  std::size_t size_ = 0;
};

} // namespace homonym
