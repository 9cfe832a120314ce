#include <homonym/internal/runtime/cluster/replica/ports/saved_identity.hpp>
#include <homonym/internal/runtime/cluster/replica/store/journal_replay.hpp>

namespace homonym {

journal_carry_over replay_journal(std::vector<journal_record> records, ledger& into) {
  const auto open_batch = [&into] { return into.head().batch + 1; };
  const auto require = [](bool holds) {
    if (!holds)
      throw journal_damage{std::nullopt, "the journal does not go on from where it ends"};
  };
  journal_carry_over carried;
  std::map<parcel_id, shared_parcel> parcels;
  const auto named_by = [&](const value& batch) {
    std::vector<shared_parcel> named;
    for (const auto& id : parcels_in(batch)) {
      require(parcels.contains(id));
      named.push_back(parcels[id]);
    }
    return named;
  };
  for (auto& record : records) {
    if (std::holds_alternative<generation_start>(record)) {
      carried.messages.clear();
    } else if (auto* entry = std::get_if<named_entry>(&record)) {
      if (entry->name == identity_entry)
        into.set_first_size(from_wire<saved_identity>(entry->bytes).size);
      carried.entries[entry->name] = std::move(entry->bytes);
    } else if (auto* packed = std::get_if<log_parcel>(&record)) {
      const auto id = packed->id;
      parcels[id] = std::make_shared<log_parcel>(std::move(*packed));
    } else if (auto* sent = std::get_if<saved_message>(&record)) {
      require(sent->batch <= open_batch());
      carried.messages.push_back(std::move(*sent));
    } else if (const auto* decided = std::get_if<decided_batch>(&record)) {
      require(decided->batch <= open_batch());
      if (decided->batch == open_batch())
        into.apply(named_by(decided->parcels), {});
    } else {
      const auto& page = std::get<ledger_page>(record);
      require(page.after <= into.position().revision && page.leases.since <= into.head().batch);
      into.copy(page);
    }
  }
  std::erase_if(carried.messages, [&](const auto& sent) { return sent.batch != open_batch(); });
  for (const auto& sent : carried.messages)
    if (const auto* batch = batch_in(sent.body))
      for (const auto& each : named_by(*batch))
        carried.parcels.emplace(each->id, each);
  return carried;
}

} // namespace homonym
