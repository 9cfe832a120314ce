#include <fmt/format.h>

#include <homonym/internal/messages/wire.hpp>
#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/base/unicode.hpp>
#include <homonym/internal/runtime/cluster/replica/client_requests.hpp>

namespace homonym {

void client_requests::submit(request asked) {
  const auto turn_away = [&asked](outcome_kind kind, std::string reason) {
    asked.done({kind, "", std::move(reason)});
  };
  const bool proposes = asked.kind == request_kind::propose;
  auto decided = link_.is_open(asked.key) ? std::nullopt : link_.log().find(asked.key);
  if (decided && asked.kind != request_kind::spread)
    return asked.done({outcome_kind::decided, decided->text.str()});
  if (!decided && asked.kind == request_kind::spread)
    return turn_away(outcome_kind::refused, "this node has no decision for that key");
  if (proposes && !disk_.can_save())
    return turn_away(outcome_kind::no_answer, "this node is waiting for " + board_.hindrance());
  if (proposes && !has_room_for(asked.key, asked.proposed))
    return turn_away(outcome_kind::overloaded,
                     fmt::format("{} keys with {} bytes are undecided, which is the limit",
                                 link_.open_keys(), link_.open_bytes()));
  if (decided)
    asked.proposed = std::move(*decided);
  asked.deadline = around_.clock.now() + asked.timeout;
  auto& [number, waiting] = requests_.add(std::move(asked));
  if (!proposes || seating_.own_seat() == 0)
    return pursue(number, waiting);
  link_.open_undecided(waiting.key, waiting.proposed.text.size());
  process_.hand(proposal{waiting.proposed, waiting.key});
}

void client_requests::pursue(std::uint64_t number, request& waiting) {
  auto& peers = *around_.network;
  if (waiting.kind != request_kind::propose) {
    peers.broadcast(to_wire(node_frame{key_question{number, waiting.key}}));
    const auto seat = seating_.own_seat();
    if (waiting.kind == request_kind::read && seat != 0 && !link_.has_backed_a_value(waiting.key))
      waiting.answered.insert(seat);
    conclude(number, waiting);
  } else if (seating_.own_seat() == 0) {
    peers.broadcast(to_wire(node_frame{offer{waiting.key, waiting.proposed}}));
  } else if (!link_.is_open(waiting.key) && has_room_for(waiting.key, waiting.proposed)) {
    propose_here(waiting.key, waiting.proposed);
  }
}

bool client_requests::has_room_for(const decision_key& key, const value& proposed) const {
  return link_.is_open(key) ||
         (link_.open_keys() < node_limits::undecided_keys &&
          link_.open_bytes() + proposed.text.size() <= node_limits::undecided_bytes);
}

void client_requests::propose_here(const decision_key& key, const value& proposed) {
  if (disk_.can_save() && link_.open(key, proposed.text.size()))
    process_.hand(proposal{proposed, key});
}

void client_requests::take_offer(peer_id peer, const offer& offered) {
  if (!is_utf8(offered.key.text) || offered.key.text.size() > node_limits::key_bytes ||
      offered.proposed.text.size() > node_limits::value_bytes)
    throw wire_error{"it offered a key or a value beyond the limits"};
  if (const auto decided = link_.log().find(offered.key))
    send_decision(peer, offered.key, *decided);
  else if (seating_.own_seat() != 0 && has_room_for(offered.key, offered.proposed))
    propose_here(offered.key, offered.proposed);
}

void client_requests::take_question(peer_id peer, const key_question& asked) {
  const key_answer given{asked.request, link_.log().find(asked.key),
                         link_.has_backed_a_value(asked.key)};
  around_.network->send(peer, to_wire(node_frame{given}));
}

void client_requests::take_answer(peer_id peer, const key_answer& given) {
  auto* waiting = requests_.find(given.request);
  if (waiting == nullptr)
    return;
  if (waiting->kind == request_kind::spread) {
    if (given.decided)
      waiting->answered.insert(peer);
    else
      send_decision(peer, waiting->key, waiting->proposed);
  } else if (given.decided) {
    const auto key = waiting->key;
    voting_.heard(peer, 0, numbered_message{0, msg::decide{*given.decided, key}});
    requests_.decided(key, *given.decided);
    return;
  } else if (const auto seat = seating_.find(peer)->seat; seat != 0 && !given.has_backed_a_value) {
    waiting->answered.insert(seat);
  }
  conclude(given.request, *waiting);
}

void client_requests::conclude(std::uint64_t number, request& waiting) {
  // A decided value was backed in Phase 2 by a majority, and two majorities meet.
  if (waiting.kind == request_kind::read && 2 * waiting.answered.size() > around_.settings.size)
    return requests_.finish(number, {outcome_kind::undecided, "", "the key is undecided"});
  const auto has_it = [&waiting](const auto& each) {
    return waiting.answered.contains(each.first);
  };
  // While seats are free, their nodes may be about to start, and would find nobody to learn from.
  const bool all_came = seating_.own().pact.fixed.voters.size() == around_.settings.size;
  if (waiting.kind == request_kind::spread && all_came &&
      std::ranges::all_of(seating_.peers(), has_it))
    requests_.finish(number, {outcome_kind::decided, waiting.proposed.text.str()});
}

void client_requests::send_decision(peer_id to, const decision_key& key, const value& decided) {
  around_.network->send(to, to_wire(node_frame{numbered_message{0, msg::decide{decided, key}}}));
}

void client_requests::pursue_all() {
  for (const auto number : requests_.numbers())
    if (auto* waiting = requests_.find(number))
      pursue(number, *waiting);
}

duration client_requests::expire() {
  requests_.expire(around_.clock.now(), [this](const request& overdue) {
    return fmt::format("no answer within {}; this node {}{}", exact_duration(overdue.timeout),
                       board_.explain_silence(),
                       overdue.kind == request_kind::propose ? ". The proposal may still win" : "");
  });
  return requests_.next_deadline();
}

void client_requests::abandon_all() {
  requests_.expire(never, [](const request&) { return "the node has stopped"; });
}

} // namespace homonym
