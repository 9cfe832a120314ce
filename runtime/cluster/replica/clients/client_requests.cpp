#include <fmt/format.h>

#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/cluster/replica/clients/client_requests.hpp>

namespace homonym {

void client_requests::submit(request asked) {
  if (auto answer = answer_at_once(asked))
    return asked.done(std::move(*answer));
  const auto kind = asked.kind;
  if (kind == request_kind::propose)
    proposals_.add(asked.key, asked.proposed);
  asked.deadline = around_.clock.now() + asked.timeout;
  const auto number = requests_.add(std::move(asked));
  if (const auto& range = requests_.find(number)->range; range.stale)
    select(number, range);
  else if (kind == request_kind::read || kind == request_kind::list)
    barred_.push_back({barrier_.next_question(), number});
  else if (kind == request_kind::watch && !wake_watcher(number))
    watchers_.push_back(number);
  else if (kind == request_kind::spread)
    spreads_.push_back(number);
}

std::optional<outcome> client_requests::known_outcome(const decision_key& key) {
  if (proposals_.contains(key))
    return std::nullopt;
  if (const auto row = store_.find(key))
    return outcome_of(*row);
  const auto old = store_.legacy().find_decision(key);
  return old ? std::optional{outcome_of({0, key, *old})} : std::nullopt;
}

std::optional<outcome> client_requests::answer_at_once(const request& asked) {
  if (asked.range.stale && (!store_.head().is_open() || store_.head().batch == 0))
    return outcome{outcome_kind::no_answer, "", "this node has no ledger yet"};
  if (asked.kind == request_kind::list || asked.kind == request_kind::watch)
    return std::nullopt;
  auto known = known_outcome(asked.key);
  if (asked.kind == request_kind::spread)
    return known ? std::nullopt
                 : std::optional{outcome{outcome_kind::refused, "",
                                         "this node has no decision for that key"}};
  if (known || asked.kind == request_kind::read)
    return known;
  if (!disk_.can_save())
    return outcome{outcome_kind::no_answer, "", "this node is waiting for " + disk_.hindrance()};
  if (!proposals_.has_room_for(asked.key, asked.proposed))
    return outcome{outcome_kind::overloaded, "",
                   fmt::format("{} keys with {} bytes are undecided, which is the limit",
                               proposals_.keys(), proposals_.value_bytes())};
  return std::nullopt;
}

void client_requests::pass_barrier(std::uint64_t number) {
  const auto* waiting = requests_.find(number);
  // A read of a key that was decided meanwhile has been answered with it.
  if (waiting != nullptr && waiting->kind == request_kind::read)
    requests_.finish(number, {outcome_kind::undecided, "", "the key is undecided"});
  else if (waiting != nullptr)
    select(number, waiting->range);
}

void client_requests::select(std::uint64_t number, const list_options& range) {
  store_.scans().scan(
      {revision_number{range.after}, range.prefix, range.limit, node_limits::listed_bytes,
       range.from_the_end ? range.limit : 0},
      [this, number](const row_selection& found) {
        outcome listed{.kind = outcome_kind::decided,
                       .revision = store_.last_row().get(),
                       .more = found.has_more};
        for (const auto& [revision, key, decided] : found.rows)
          listed.decisions.push_back({key.text.str(), decided.text.str(), revision.get()});
        requests_.finish(number, std::move(listed));
      },
      [this, number] { return requests_.find(number) != nullptr; });
}

/// Returns whether it is no longer waiting for a change.
bool client_requests::wake_watcher(std::uint64_t number) {
  auto* waiting = requests_.find(number);
  if (waiting == nullptr || waiting->range.after >= store_.last_row().get())
    return waiting == nullptr;
  waiting->deadline = never; // Its timeout is for the wait, and not for the disk.
  select(number, waiting->range);
  return true;
}

/// Returns whether the request is over.
bool client_requests::finish_spread(std::uint64_t number) {
  const auto* waiting = requests_.find(number);
  const auto row = waiting != nullptr ? store_.find(waiting->key) : std::nullopt;
  const auto has_it = [&](const auto& each) {
    return peers_.position_of(each.first).revision >= row->revision;
  };
  // While seats are free, their nodes may be about to start, and would find nobody to learn from.
  const bool all_came = seats_.first_vacancy() == 0 || seats_.peers().size() + 1 >= seats_.size();
  if (!row || !all_came || !std::ranges::all_of(seats_.peers(), has_it))
    return waiting == nullptr;
  requests_.finish(number, outcome_of(*row));
  return true;
}

void client_requests::tick() {
  const auto is_over = [this](std::uint64_t number) { return requests_.find(number) == nullptr; };
  std::erase_if(barred_, [&](const barred_request& each) { return is_over(each.number); });
  std::erase_if(watchers_, is_over);
  if (!barred_.empty())
    barrier_.next_question();
  // Observers send each other few heartbeats. This has them say how far they are, and learn from
  // us.
  if (!spreads_.empty())
    around_.network->broadcast(encode_frame(read_question{0, store_.position()}));
}

duration client_requests::work() {
  if (!barred_.empty())
    for (const auto passed = barrier_.passed();
         !barred_.empty() && barred_.front().question <= passed; barred_.pop_front())
      pass_barrier(barred_.front().number);
  if (std::exchange(watched_through_, store_.last_row()) != store_.last_row())
    std::erase_if(watchers_, [this](std::uint64_t number) { return wake_watcher(number); });
  std::erase_if(spreads_, [this](std::uint64_t number) { return finish_spread(number); });
  requests_.expire(around_.clock.now(),
                   [this](const request& overdue) { return outcome_when_overdue(overdue); });
  return requests_.next_deadline();
}

outcome client_requests::outcome_when_overdue(const request& overdue) const {
  if (overdue.kind == request_kind::watch)
    return {outcome_kind::decided};
  return {outcome_kind::no_answer, "",
          fmt::format("no answer within {}; this node {}{}", exact_duration(overdue.timeout),
                      board_.explain_silence(),
                      overdue.kind == request_kind::propose ? ". The proposal may still win" : "")};
}

void client_requests::abandon_all() {
  requests_.expire(never, [](const request&) {
    return outcome{outcome_kind::no_answer, "", "the node has stopped"};
  });
}

} // namespace homonym
