#include <homonym/internal/messages/wire.hpp>
#include <homonym/internal/runtime/base/unicode.hpp>
#include <homonym/internal/runtime/cluster/replica/key_voting.hpp>

namespace homonym {
namespace {

/// The link layer addresses a reply to this; the replica knows which peer asked.
constexpr link_token whoever_asked = UINT32_MAX;

} // namespace

void key_voting::send(message body) {
  if (kind_of(body) == message_kind::decide || seats_.own_seat() != 0)
    link_.send(std::move(body), outgoing_);
  send_outgoing(around_.network->self());
}

void key_voting::heard(peer_id peer, link_token seat, const packet& arrived) {
  // Keys end up in JSON, which can hold only UTF-8.
  if (const auto* numbered = std::get_if<numbered_message>(&arrived);
      numbered != nullptr && !is_utf8(key_of(numbered->body)->text))
    throw wire_error{"it sent text that is not UTF-8"};
  receive(seat, arrived);
  send_outgoing(peer);
}

void key_voting::receive(link_token seat, const packet& arrived) {
  // While it cannot save, whatever it took in would pile up. It catches up afterwards.
  if (disk_.can_save() && link_.receive(seats_.own_seat(), seat, whoever_asked, arrived, outgoing_))
    process_.hand(std::get<numbered_message>(arrived).body);
}

void key_voting::send_outgoing(peer_id asker) {
  auto& peers = *around_.network;
  const auto seat = seats_.own_seat();
  // What this node sends to itself may add answers, which are for itself too.
  for (; !outgoing_.empty(); asker = peers.self()) {
    leaving_.swap(outgoing_);
    for (auto& [sent, to] : leaving_) {
      const auto* numbered = std::get_if<numbered_message>(&sent);
      if (numbered != nullptr && seat == 0)
        continue;
      const bool is_decide = numbered != nullptr && kind_of(numbered->body) == message_kind::decide;
      const node_frame frame{std::move(sent)};
      frame_bytes_.clear();
      wire_writer{frame_bytes_}.put(frame);
      if (to != 0)
        peers.send(asker, frame_bytes_);
      else
        peers.broadcast(frame_bytes_);
      if (to != 0 ? asker == peers.self() : !is_decide)
        receive(seat, std::get<packet>(frame));
    }
    leaving_.clear();
  }
}

void key_voting::tick() {
  if (disk_.can_save())
    link_.tick(outgoing_);
  send_outgoing(around_.network->self());
}

void key_voting::took_seat() {
  for (auto& saved : link_.resumptions())
    process_.hand(std::move(saved));
}

void key_voting::lost_votes() {
  for (const auto& abandoned : link_.abandon_votes())
    process_.hand(dismissal{abandoned});
}

duration key_voting::write_due() {
  const auto need = link_.needs_sync();
  if (need == sync_need::soon)
    lazy_sync_at_ = std::min(lazy_sync_at_, around_.clock.now() + link_endpoint::lazy_sync);
  return need == sync_need::now ? duration{} : lazy_sync_at_;
}

vote_write key_voting::begin_save() {
  lazy_sync_at_ = never;
  const auto changes = link_.begin_sync();
  vote_write copy{.decisions = {changes.decisions.begin(), changes.decisions.end()}};
  for (const auto& [key, sent] : changes.votes)
    copy.votes.push_back({*key, {sent.begin(), sent.end()}});
  if (changes.read_from_peers != nullptr)
    copy.read_from_peers = *changes.read_from_peers;
  return copy;
}

void key_voting::end_save(bool saved) {
  link_.end_sync(saved, outgoing_);
  send_outgoing(around_.network->self());
}

} // namespace homonym
