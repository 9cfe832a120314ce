#include <homonym/internal/messages/wire.hpp>
#include <homonym/internal/runtime/base/unicode.hpp>
#include <homonym/internal/runtime/cluster/replica/census.hpp>
#include <homonym/internal/runtime/cluster/replica/detection.hpp>

namespace homonym {

void detection::send(message body) {
  if (kind_of(body) == message_kind::ident && (!steps_ || steps_->step() == 0)) {
    first_ident_ = std::move(body);
    return;
  }
  numbered_message leaving{steps_ ? steps_->step() : 0, std::move(body)};
  const auto bytes = to_wire(node_frame{leaving});
  const auto* holders = addressee_of(leaving.body);
  if (holders == nullptr)
    around_.network->broadcast(bytes);
  else
    for (const auto& [peer, view] : seats_.peers())
      if (view.said.id == *holders)
        around_.network->send(peer, bytes);
  if (holders == nullptr || *holders == seats_.own().id)
    deliver(seats_.own_seat(), seats_.own().can_lead, std::move(leaving));
}

void detection::heard(const seating::peer_view& from, numbered_message arrived) {
  // Identifiers end up in JSON, which can hold only UTF-8.
  if (const auto* reply = std::get_if<msg::p_reply>(&arrived.body);
      reply != nullptr && !is_utf8(reply->replier.text))
    throw wire_error{"it sent text that is not UTF-8"};
  deliver(from.seat, from.said.can_lead, std::move(arrived));
}

void detection::deliver(link_token seat, bool can_lead, numbered_message arrived) {
  if (kind_of(arrived.body) == message_kind::ident &&
      !(steps_ && seat != 0 && steps_->admit(seat, arrived)))
    return;
  if (auto* reply = std::get_if<msg::p_reply>(&arrived.body);
      reply != nullptr && around_.settings.size > 0) {
    const auto role = seat == 0  ? node_role::observer
                      : can_lead ? node_role::able_voter
                                 : node_role::hindered_voter;
    reply->replier = marked_identifier{reply->replier, role}.marked();
  }
  process_.hand(arrived.body);
}

void detection::took_seat() {
  if (const auto step = around_.settings.assume_synchrony)
    steps_.emplace(seats_.own().pact.fixed.first_step, *step, around_.clock.wall());
}

duration detection::work() {
  // A count taken before the first links would make every new node a lone leader for a moment.
  if (!has_started_ && (seats_.has_seen_everyone() || seats_.own_seat() != 0 ||
                        (seats_.is_out_of_patience() && !seats_.peers().empty()))) {
    has_started_ = true;
    process_.hand(start{});
  }
  if (!steps_)
    return never;
  keep_step();
  return steps_->next_boundary() - clock_offset_;
}

void detection::keep_step() {
  const auto now = around_.clock.now() + clock_offset_;
  if (now < steps_->next_boundary())
    return;
  const auto early = steps_->begin_step(now);
  if (steps_->step() == 1)
    send(first_ident_.value());
  else
    process_.hand(step_end{});
  for (const auto& each : early)
    process_.hand(each);
}

} // namespace homonym
