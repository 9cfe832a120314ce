#include <homonym/internal/runtime/cluster/http/lock_forms.hpp>
#include <homonym/internal/runtime/cluster/http/read_response.hpp>

namespace homonym {
namespace {

ordered_json list_of(const std::vector<lease>& holders) {
  auto all = ordered_json::array();
  for (const auto& each : holders) {
    all.push_back({{"slot", each.slot}, {"fence", each.fence}, {"note", each.note}});
    if (each.is_revoked)
      all.back()["revoked"] = true;
  }
  return all;
}

lock_record record_in(const ordered_json& said) {
  lock_record record{said.value("name", ""), said.at("slots").get<std::size_t>()};
  for (const auto& each : said.at("holders"))
    record.holders.push_back({each.at("slot").get<std::size_t>(),
                              each.at("fence").get<std::uint64_t>(),
                              {},
                              each.at("note").get<std::string>(),
                              each.value("revoked", false)});
  for (const auto& each : said.value("waiters", ordered_json::array()))
    record.waiters.push_back(each.at("note").get<std::string>());
  return record;
}

} // namespace

std::string lease_as_json(const lease& held) {
  // Round down, since the holder relies on having the lease for this long.
  const auto ttl = std::chrono::floor<std::chrono::milliseconds>(held.ttl);
  return ordered_json{{"slot", held.slot}, {"fence", held.fence}, {"ttl_ms", ttl.count()}}.dump() +
         '\n';
}

std::string holders_as_json(const lock_outcome& listed) {
  return ordered_json{{"slots", listed.slots}, {"holders", list_of(listed.holders)}}.dump() + '\n';
}

std::string locks_as_json(const lock_outcome& listed, bool with_counts) {
  auto all = ordered_json::array();
  for (const auto& [name, slots, holders, notes, holder_count, waiter_count] : listed.locks) {
    auto waiters = ordered_json::array();
    for (const auto& note : notes)
      waiters.push_back({{"note", note}});
    all.push_back({{"name", name},
                   {"slots", slots},
                   {"holders", list_of(holders)},
                   {"waiters", std::move(waiters)}});
    if (with_counts)
      all.back().update({{"holder_count", holder_count}, {"waiter_count", waiter_count}});
  }
  return ordered_json{{"locks", std::move(all)}, {"more", listed.more}}.dump() + '\n';
}

lease read_lease(const std::string& body) {
  return read_response(body, [](const ordered_json& said) {
    return lease{said.at("slot").get<std::size_t>(), said.at("fence").get<std::uint64_t>(),
                 std::chrono::milliseconds{said.at("ttl_ms").get<std::uint32_t>()}};
  });
}

lock_record read_holders(const std::string& body) {
  return read_response(body, record_in);
}

lock_outcome read_locks(const std::string& body) {
  return read_response(body, [](const ordered_json& said) {
    lock_outcome page{.kind = lock_outcome_kind::done, .more = said.at("more").get<bool>()};
    for (const auto& each : said.at("locks"))
      page.locks.push_back(record_in(each));
    return page;
  });
}

} // namespace homonym
