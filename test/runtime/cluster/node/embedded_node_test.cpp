#include <atomic>
#include <future>

#include <homonym/node.hpp>

#include "support/child_process.hpp"

BOOST_AUTO_TEST_SUITE(embedded_node_test)

BOOST_AUTO_TEST_CASE(a_flood_of_requests_does_not_keep_a_node_from_its_peers) {
  std::atomic<int> decided = 0;
  std::atomic<bool> flooding = true;
  std::function<void(const outcome&)> read_again;
  const auto count = [&decided](const outcome& won) { decided += won.value == "v" ? 1 : 0; };

  const auto own_system = make_io_system();
  const auto other_system = make_io_system();
  node_options options{.id = "a", .size = 2};
  options.network.listen = "127.0.0.1:0";
  node flooded{*own_system, options};
  options.network.join = {flooded.address()};
  const node other{*other_system, options};
  flooded.propose("known", "v", 30s, count);
  BOOST_REQUIRE(eventually([&] { return decided == 1; }));

  // Each answer comes at once and asks again, so the router's mailbox is never empty.
  read_again = [&](const outcome& /*last*/) {
    if (flooding)
      flooded.read("known", 30s, read_again);
    else
      ++decided;
  };
  read_again({});
  flooded.propose("fresh", "v", 30s, count);
  BOOST_TEST(eventually([&] { return decided == 2; }));
  const int before = decided;
  flooding = false;
  BOOST_TEST(eventually([&] { return decided > before; }));
}

/// Two voters, so that either one's end takes the majority away.
struct two_voters {
  two_voters() {
    node_options options{.id = "a", .size = 2};
    options.network.listen = "127.0.0.1:0";
    first.emplace(*system, options);
    options.network.join = {first->address()};
    second.emplace(*system, options);
  }

  kept_lease::handlers telling_of_loss() {
    return {.on_lost = [this](const std::string& why) { loss.set_value(why); }};
  }

  decltype(make_io_system()) system = make_io_system();
  std::optional<node> first;
  std::optional<node> second;
  std::promise<std::string> loss;
};

BOOST_FIXTURE_TEST_CASE(a_kept_lease_outlasts_its_ttl_and_passes_on_when_it_is_destroyed,
                        two_voters) {
  std::optional<kept_lease> holder{std::in_place, *first, "job", lock_options{.ttl = 2s}};
  const auto fence = holder->await(60s).value().fence;
  std::promise<lease> told;
  const kept_lease waiter{
      *second, "job", {.ttl = 2s}, {.on_held = [&](const lease& given) { told.set_value(given); }}};
  BOOST_TEST(!waiter.await(3s));
  BOOST_TEST(holder->held().value().fence == fence);
  holder.reset();
  BOOST_TEST(told.get_future().get().fence > fence);
  BOOST_TEST(waiter.held().has_value());
}

BOOST_FIXTURE_TEST_CASE(a_kept_lease_tells_of_its_loss_without_a_majority, two_voters) {
  const kept_lease holder{*first, "job", {.ttl = 2s}, telling_of_loss()};
  BOOST_REQUIRE(holder.await(60s));
  second.reset();
  loss.get_future().wait();
  BOOST_TEST(!holder.held());
}

BOOST_FIXTURE_TEST_CASE(a_revoked_lease_passes_on_only_once_its_owner_has_stopped, two_voters) {
  std::optional<kept_lease> holder{std::in_place, *first, "job", lock_options{.ttl = 10s},
                                   telling_of_loss()};
  second->revoke("job", holder->await(60s).value().fence, 60s, [](const lock_outcome&) {});
  BOOST_TEST(mentions(loss.get_future().get(), "has been revoked"));
  const kept_lease waiter{*second, "job"};
  BOOST_TEST(!waiter.await(200ms));
  holder.reset();
  BOOST_TEST(waiter.await(60s).has_value());
}

BOOST_FIXTURE_TEST_CASE(a_lock_that_cannot_be_had_is_told_and_a_waiter_leaves_the_line,
                        two_voters) {
  const kept_lease holder{*first, "job", {.ttl = 1h}};
  BOOST_REQUIRE(holder.await(60s));
  const kept_lease misfit{*first, "job", {.slots = 2}, telling_of_loss()};
  BOOST_TEST(mentions(loss.get_future().get(), "named 1 slot"));
  std::optional<kept_lease> waiter{std::in_place, *second, "job"};
  BOOST_TEST(eventually([this] { return first->status().lock_waiters == 1; }));
  waiter.reset();
  BOOST_TEST(eventually([this] { return first->status().lock_waiters == 0; }));
}

BOOST_AUTO_TEST_CASE(a_watch_waits_for_the_next_decision_and_a_list_gives_the_past) {
  const auto system = make_io_system();
  node_options options{.id = "a", .size = 1};
  options.network.listen = "127.0.0.1:0";
  node lone{*system, options};
  const auto outcome_from = [](const auto& ask) {
    auto answer = std::make_shared<std::promise<outcome>>();
    ask([answer](const outcome& given) { answer->set_value(given); });
    return answer->get_future();
  };
  BOOST_TEST(outcome_from([&](auto done) { lone.watch(0, 1ms, done); }).get().decisions.empty());
  auto next = outcome_from([&](auto done) { lone.watch(0, 60s, done); });
  const auto won = outcome_from([&](auto done) { lone.propose("k", "v", 60s, done); }).get();
  BOOST_TEST(won.revision == lone.status().revision);
  BOOST_TEST(next.get().decisions.at(0).key == "k");
  const auto listed = outcome_from([&](auto done) { lone.list({.prefix = "k"}, 60s, done); }).get();
  BOOST_TEST((listed.decisions.at(0).value == "v" && !listed.more));
}

BOOST_AUTO_TEST_CASE(a_wait_for_a_slot_ends_by_a_release_a_cancel_or_the_node) {
  const auto system = make_io_system();
  node_options options{.id = "a", .size = 1};
  options.network.listen = "127.0.0.1:0";
  std::optional<node> lone{std::in_place, *system, options};
  std::array<std::promise<lock_outcome>, 7> answers;
  const auto into = [&answers](std::size_t each) {
    return [&answers, each](const lock_outcome& given) { answers.at(each).set_value(given); };
  };
  const auto answer = [&answers](std::size_t each) { return answers.at(each).get_future().get(); };
  lone->acquire("job", {.ttl = 1h}, 60s, into(0));
  const auto first = answer(0).held;
  const auto ticket = lone->acquire("job", {}, 60s, into(1));
  lone->acquire("job", {.ttl = 1h, .note = "second"}, 60s, into(2));
  lone->acquire("job", {}, 60s, into(3));
  lone->cancel(ticket);
  BOOST_TEST((answer(1).kind == lock_outcome_kind::taken));
  lone->release("job", first.fence, 60s, into(4));
  BOOST_TEST(answer(2).held.fence > first.fence);
  lone->renew("job", first.fence, 60s, into(5));
  BOOST_TEST((answer(5).kind == lock_outcome_kind::ended));
  lone->holders("job", 60s, into(6));
  BOOST_TEST(answer(6).holders.at(0).note == "second");
  lone.reset();
  BOOST_TEST(answer(3).reason == "the node has stopped");
}

BOOST_AUTO_TEST_CASE(a_node_that_stops_leaves_no_claim_behind) {
  const auto system = make_io_system();
  node_options options{.id = "a", .size = 1};
  options.network.listen = "127.0.0.1:0";
  node voter{*system, options};
  const auto result_of = [](auto ask) {
    std::promise<lock_outcome> answer;
    ask([&answer](const lock_outcome& given) { answer.set_value(given); });
    return answer.get_future().get();
  };
  result_of([&](auto done) { voter.holders("job", 60s, done); });
  options.network.join = {voter.address()};
  options.observer = true;
  for (const auto* lock : {"first", "second", "third"}) {
    std::optional<node> leaving{std::in_place, *system, options};
    result_of([&](auto done) { leaving->holders(lock, 60s, done); });
    const auto asked = result_of([&](auto done) {
      leaving->acquire(lock, {.ttl = 1h}, 60s, done);
      leaving.reset();
    });
    const auto listed = result_of([&](auto done) { voter.holders(lock, 60s, done); });
    BOOST_TEST(listed.holders.size() == (asked.kind == lock_outcome_kind::done ? 1U : 0U));
  }
}

BOOST_AUTO_TEST_SUITE_END()
