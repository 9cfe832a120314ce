#include <map>

#include <homonym/internal/messages/wire.hpp>
#include <homonym/internal/runtime/cluster/replica/ports/saved_identity.hpp>
#include <homonym/internal/runtime/cluster/storage/format_1.hpp>

namespace homonym {
namespace {

/// Calls `take` with the key and the value of each row.
template <class Take>
void read_checked(database& old, const char* sql, Take take) {
  old.prepare(sql).query([&take](const statement& row) {
    if (checksum_of({row.bytes(0), row.bytes(1)}) != row.number(2))
      throw wire_error{"a row does not match its checksum"};
    take(row.bytes(0), row.bytes(1));
    return true;
  });
}

/// Decodes an identity of format 1, whose rosters have no `first_batch` field.
saved_identity identity_in(std::string_view bytes) {
  wire_reader reader{bytes};
  saved_identity identity;
  auto& paxos = identity.paxos;
  const auto get = [&reader](auto&... parts) { (reader.get(parts), ...); };
  get(identity.cluster, identity.size, paxos.token, paxos.promised, paxos.accepted_in,
      paxos.accepted.voters, paxos.accepted.founded_at, paxos.fixed.voters, paxos.fixed.founded_at,
      identity.last_seated, identity.retired);
  return identity;
}

std::map<decision_key, legacy_entry> last_votes_for_a_value(database& old) {
  std::map<decision_key, legacy_entry> votes;
  read_checked(old, "SELECT '', value, checksum FROM votes", [&](auto /*key*/, auto bytes) {
    for (wire_reader reader{bytes}; !reader.at_end();) {
      const auto sent = reader.next<message>();
      const auto* held = batch_in(sent);
      if (held == nullptr)
        continue;
      // Any message other than a PH2 is only a proposal, and ranks lowest. It is kept, but wins
      // only if nothing was decided for the key.
      const auto rank = kind_of(sent) == message_kind::ph2 ? round_of(sent).value() + 1 : 1;
      if (const auto& key = *key_of(sent); rank > votes[key].round)
        votes[key] = {key, *held, rank};
    }
  });
  return votes;
}

} // namespace

std::vector<named_entry> entries_of_format_1(database& old) {
  std::vector<named_entry> entries;
  read_checked(old, "SELECT key, value, checksum FROM node", [&](auto name, auto bytes) {
    if (name == identity_entry)
      entries.push_back({identity_entry, to_wire(identity_in(bytes))});
    else if (name == peers_entry)
      entries.push_back({std::string{name}, std::string{bytes}});
  });
  return entries;
}

void copy_legacy(database& old, database& fresh, ledger_summary& summary) {
  auto insert = fresh.prepare("INSERT INTO legacy VALUES (?, ?, ?, ?, ?)");
  std::uint64_t place = 0;
  const auto add = [&](round_number round, std::string_view key, std::string_view held) {
    ++place;
    insert.run(place, round, key, held, checksum_of(place, round, key, held));
  };
  auto votes = last_votes_for_a_value(old);
  read_checked(old, "SELECT key, value, checksum FROM decisions ORDER BY position",
               [&](auto key, auto decided) {
                 add(0, key, decided);
                 votes.erase({key});
               });
  summary.legacy_decisions = place;
  summary.legacy_votes = votes.size();
  for (const auto& [key, vote] : votes)
    add(vote.round, key.text, vote.held.text);
}

} // namespace homonym
