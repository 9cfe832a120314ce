#include <algorithm>

#include <boost/endian/conversion.hpp>

#include <homonym/internal/messages/overloaded.hpp>
#include <homonym/internal/messages/wire.hpp>
#include <homonym/internal/runtime/base/unicode.hpp>
#include <homonym/internal/runtime/cluster/replica/basics/lock_interface.hpp>
#include <homonym/internal/runtime/cluster/replica/basics/node_interface.hpp>
#include <homonym/internal/runtime/cluster/replica/ledger/batch.hpp>

namespace homonym {
namespace {

// Seven bytes for `born`, one for the seat, and eight for the nonce.
constexpr std::size_t id_bytes = 16;

const claim_terms* terms_in(const lease_entry& entry) {
  const auto* claimed = std::get_if<claim_entry>(&entry);
  return claimed != nullptr ? &claimed->terms : nullptr;
}

} // namespace

value batch_of(std::span<const parcel_id> ids) {
  std::string bytes(id_bytes * std::min(ids.size(), most_parcels_in_a_batch), '\0');
  auto* place = reinterpret_cast<unsigned char*>(bytes.data());
  for (const auto& id : ids.first(bytes.size() / id_bytes)) {
    boost::endian::store_big_u64(place, id.born.get() << 8U | id.seat.get());
    boost::endian::store_big_u64(place + 8, id.nonce);
    place += id_bytes;
  }
  return {bytes};
}

std::vector<parcel_id> parcels_in(const value& batch) {
  const auto size = batch.text.size();
  if (size % id_bytes != 0 || size / id_bytes > most_parcels_in_a_batch)
    throw wire_error{"a batch has the wrong length"};
  std::vector<parcel_id> ids;
  const auto* bytes = reinterpret_cast<const unsigned char*>(batch.text.data());
  for (std::size_t at = 0; at < size; at += id_bytes) {
    const auto first = boost::endian::load_big_u64(bytes + at);
    const parcel_id id{batch_number{first >> 8U}, seat_number{first & 0xffU},
                       boost::endian::load_big_u64(bytes + at + 8)};
    if (!ids.empty() && id <= ids.back())
      throw wire_error{"a batch is out of order"};
    ids.push_back(id);
  }
  return ids;
}

const value* batch_in(const message& sent) {
  return std::visit(overloaded{[](const msg::coord& body) { return &body.est; },
                               [](const msg::ph0& body) { return &body.est; },
                               [](const msg::ph1& body) { return &body.est; },
                               [](const msg::ph2& body) { return body.est ? &*body.est : nullptr; },
                               [](const msg::decide& body) { return &body.decided; },
                               [](const auto&) -> const value* { return nullptr; }},
                    sent);
}

value union_of_batches(const value& one, const value& other) {
  if (one == other)
    return one;
  std::vector<parcel_id> all;
  std::ranges::set_union(parcels_in(one), parcels_in(other), std::back_inserter(all));
  return batch_of(all);
}

std::size_t weight_of(const claim_terms& terms) {
  return terms.lock.size() + terms.note.size() + terms.request.size() + lock_limits::bytes_each;
}

std::size_t weight_of(const log_entry& entry) {
  return std::visit(
      overloaded{[](const proposal_entry& each) { return weight_of(each.key, each.proposed); },
                 [](const legacy_entry& each) { return weight_of(each.key, each.held); },
                 [](const lease_entry& each) {
                   return terms_in(each) != nullptr ? weight_of(*terms_in(each)) : 32;
                 },
                 [](const auto&) { return std::size_t{0}; }},
      entry);
}

std::size_t weight_of(const log_parcel& packed) {
  std::size_t bytes = sizeof packed;
  for (const auto& entry : packed.entries)
    bytes += weight_of(entry);
  return bytes;
}

void require_within_limits(const decision_key& key, const value& held) {
  // Keys end up in JSON, which can hold only UTF-8.
  if (key.text.size() > node_limits::key_bytes || !is_utf8(key.text) ||
      held.text.size() > node_limits::value_bytes)
    throw wire_error{"it sent a key or a value beyond the limits"};
}

void require_within_limits(const claim_terms& terms) {
  if (terms.lock.size() > lock_limits::name_bytes || !is_utf8(terms.lock) ||
      terms.note.size() > lock_limits::note_bytes || !is_utf8(terms.note) || terms.slots == 0 ||
      terms.request.size() > lock_limits::request_bytes || terms.ttl > lock_limits::longest_ttl)
    throw wire_error{"it sent a lease beyond the limits"};
}

void require_within_limits(const log_entry& entry) {
  std::visit(
      overloaded{[](const proposal_entry& each) { require_within_limits(each.key, each.proposed); },
                 [](const legacy_entry& each) { require_within_limits(each.key, each.held); },
                 [](legacy_end) {},
                 [](const swap_entry& swap) {
                   if (swap.seat == 0 || swap.voters.empty() ||
                       swap.voters.size() > node_limits::voters || !is_utf8(swap.id.text))
                     throw wire_error{"it sent a swap that is none"};
                 },
                 [](const resize_entry& resize) {
                   if (resize.size == 0 || resize.size > node_limits::voters)
                     throw wire_error{"it sent a size beyond the limits"};
                 },
                 [](const lease_entry& each) {
                   if (const auto* terms = terms_in(each))
                     require_within_limits(*terms);
                 }},
      entry);
}

void require_within_limits(const log_parcel& packed) {
  if (packed.id.seat == 0 || packed.id.seat.get() > node_limits::voters)
    throw wire_error{"it sent a parcel of no seat"};
  for (const auto& entry : packed.entries)
    require_within_limits(entry);
}

} // namespace homonym
