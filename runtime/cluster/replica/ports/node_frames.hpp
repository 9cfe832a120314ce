#pragma once

#include <variant>

#include <homonym/internal/actors/link/packet.hpp>
#include <homonym/internal/runtime/cluster/replica/ports/ports.hpp>
#include <homonym/internal/runtime/cluster/replica/ports/roster.hpp>

// The payloads that nodes send one another.
namespace homonym {

struct token_holder {
  voter_token token = 0;
  peer_id peer = 0;

  bool operator==(const token_holder&) const = default;

  static void fields(auto& self, auto&& visit) { visit(self.token, self.peer); }
};

/// How much a data directory holds. Every vote and every batch raises it.
struct progress {
  bool has_inherited = false;
  std::uint64_t legacy_decisions = 0; ///< This and the next count only until it has inherited.
  std::uint64_t legacy_votes = 0;
  batch_number batches = 0;
  std::uint64_t open_messages = 0;

  auto operator<=>(const progress&) const = default;

  static void fields(auto& self, auto&& visit) {
    visit(self.has_inherited, self.legacy_decisions, self.legacy_votes, self.batches,
          self.open_messages);
  }
};

/// What a node says about itself, first on every link and again on every change.
struct node_state {
  identifier id;
  paxos_state paxos;
  bool seated = false;   ///< It has made sure that it is the only holder of its seat.
  bool can_lead = false; ///< It can save its votes, is not far behind, and is linked to a majority.
  progress at_start;     ///< What it held at its start, or when it took up its seat.
  duration started_at{}; ///< Since the Unix epoch.
  duration last_seated{};    ///< The `started_at` of the last run that voted from its directory.
  voter_token retired = 0;   ///< A token that was voted under twice, and that nobody may use again.
  std::uint64_t edition = 0; ///< Rises with each change, since two connections can reorder frames.
  bool is_durable = false;
  bool stays_out = false;            ///< It wants no seat, neither as a first voter nor by a swap.
  bool is_spare = false;             ///< It has the whole ledger, and could take a seat now.
  std::vector<token_holder> holders; ///< Its linked voters, by which a copy finds its original.
  /// The size that its cluster was founded with, or else its --size. On a link it is left out if
  /// the hello has said the same, so version 2 reads the state of every node that it may link to.
  std::uint64_t first_size = 0;

  bool operator==(const node_state&) const = default;

  static void fields(auto& self, auto&& visit) {
    visit(self.id, self.paxos, self.seated, self.can_lead, self.at_start, self.started_at,
          self.last_seated, self.retired, self.edition, self.is_durable, self.stays_out,
          self.is_spare, self.holders, added(field_tags::first_size, self.first_size));
  }
};

struct detector_frame {
  bool is_for_laggards = false; ///< See `detection`.
  numbered_message sent;

  static void fields(auto& self, auto&& visit) { visit(self.is_for_laggards, self.sent); }
};

/// A message of consensus. Its key is empty, since only one batch is open at a time.
struct vote_frame {
  batch_number batch = 0;
  numbered_message sent;

  static void fields(auto& self, auto&& visit) { visit(self.batch, self.sent); }
};

/// Tells the voters that a node still serves its waiters, so their claims need no renewals in the
/// log.
struct waiter_vouch {
  /// Every claim that this run of the node has made has an id from `first` to `last`.
  lease_stamp first = 0;
  lease_stamp last = 0;
  duration time_to_answer{}; ///< How long a slot should be kept for one of them.

  bool operator==(const waiter_vouch&) const = default;
  static void fields(auto& self, auto&& visit) {
    visit(self.first, self.last, self.time_to_answer);
  }
};

/// Sent each tick to and from voters, and each second among the rest. It says what the sender has,
/// so the receiver can resend whatever was lost.
struct heartbeat {
  ledger_position at;
  std::vector<std::uint64_t> received; ///< By seat: how many messages of the open batch it has.
  duration sent_at{};
  std::optional<duration> echo; ///< The last `sent_at` heard, plus the time since.
  std::uint64_t swaps = 0;
  std::vector<seat_number> failed_seats; ///< Among the voters after that many swaps.
  // Version 2 neither sends nor gets these.
  batch_number synced = 0; ///< The last batch on its disk.
  std::optional<waiter_vouch> waiters;

  static void fields(auto& self, auto&& visit) {
    visit(self.at, self.received, self.sent_at, self.echo, self.swaps, self.failed_seats,
          added(field_tags::synced, self.synced), added(field_tags::waiters, self.waiters));
  }
};

struct parcel_request {
  parcel_id id;

  static void fields(auto& self, auto&& visit) { visit(self.id); }
};

/// Answered with one `ledger_page`, as soon as the peer is further.
struct page_request {
  ledger_position at;

  static void fields(auto& self, auto&& visit) { visit(self.at); }
};

/// Proposals, lease entries and resizes from a node that does not vote.
struct forwarded_entries {
  std::vector<log_entry> entries;

  static void fields(auto& self, auto&& visit) { visit(self.entries); }
};

struct read_question {
  std::uint64_t number = 0;
  ledger_position at;

  static void fields(auto& self, auto&& visit) { visit(self.number, self.at); }
};

struct read_answer {
  std::uint64_t number = 0;
  batch_number last_touched = 0; ///< The last batch that it has applied or voted in.
  ledger_position at;

  static void fields(auto& self, auto&& visit) { visit(self.number, self.last_touched, self.at); }
};

using node_frame =
    std::variant<node_state, detector_frame, vote_frame, log_parcel, heartbeat, parcel_request,
                 page_request, ledger_page, forwarded_entries, read_question, read_answer>;

template <class Frame>
std::string encode_frame(const Frame& sent) {
  std::string bytes;
  append_as<node_frame>(bytes, sent);
  return bytes;
}

} // namespace homonym
