#include <csignal>
#include <deque>
#include <mutex>
#include <shared_mutex>
#include <thread>

#include <homonym/internal/actors/random_source.hpp>

#include "support/cluster.hpp"
#include "support/history.hpp"

// Every machine of a loaded cluster is replaced, again and again, by one with a new address and an
// empty directory. The rollout waits only for the newcomer's /readyz.
BOOST_AUTO_TEST_SUITE(rollout_test)

class rollout : public cluster {
public:
  rollout() {
    for (int each = 0; each < 3; ++each)
      in_service_.push_back(start_newcomer());
    for (const int node : in_service_)
      await_ready(node);
    for (std::uint64_t client = 1; client <= 4; ++client)
      clients_.emplace_back([this, client](const std::stop_token& stop) { act(client, stop); });
  }

  /// As a balancer does, it lets the requests at that node end first.
  int take_out_of_service() {
    is_changing_ = true;
    const std::unique_lock held{service_lock_};
    is_changing_ = false;
    const int oldest = in_service_.front();
    in_service_.pop_front();
    return oldest;
  }

  void bring_newcomer() {
    const int node = start_newcomer();
    await_ready(node);
    is_changing_ = true;
    const std::unique_lock held{service_lock_};
    is_changing_ = false;
    in_service_.push_back(node);
  }

  /// Returns how many requests failed.
  std::size_t judge() {
    await([this] { return acknowledged_ > 500; }, "load");
    clients_.clear();
    std::size_t failures = 0;
    for (auto& [key, operations] : seen_) {
      for (const auto& each : operations)
        failures += each.reply.status == 200 || each.reply.status == 404 ? 0 : 1;
      operations.push_back({{}, ++clock_, ++clock_, get(in_service_.back(), key)});
      BOOST_REQUIRE(operations.back().reply.status == 200 || operations.back().reply.status == 404);
      BOOST_REQUIRE_MESSAGE(objection_to(operations).empty(),
                            key << ": " << objection_to(operations));
    }
    BOOST_TEST(metric(in_service_.back(), "swaps_total") >= 3);
    return failures;
  }

private:
  /// Its seeds are what a name in the DNS would give.
  int start_newcomer() {
    words options{"--id",
                  "clone",
                  "--size",
                  "3",
                  "--replace-after",
                  "500ms",
                  "--data-dir",
                  data_dir(++started_)};
    for (const int node : in_service_)
      options = options + words{"--join", peer_address(node)};
    start(started_, options);
    return started_;
  }

  void act(std::uint64_t client, const std::stop_token& stop) {
    for (random_source random{client}; !stop.stop_requested(); std::this_thread::yield()) {
      if (is_changing_)
        continue;
      const std::shared_lock in_use{service_lock_};
      const auto key = std::to_string(acknowledged_ / 4 + random.below(3));
      const int node = in_service_[random.below(in_service_.size())];
      operation done{.began = ++clock_};
      if (random.chance(0.6))
        done.proposed = "from " + std::to_string(client);
      done.reply = done.proposed ? put(node, key, *done.proposed, "5s") : get(node, key, "5s");
      done.ended = ++clock_;
      acknowledged_ += done.reply.status == 200 ? 1 : 0;
      const std::lock_guard held{history_lock_};
      seen_[key].push_back(std::move(done));
    }
  }

  int started_ = 0;
  std::shared_mutex service_lock_;
  std::atomic<bool> is_changing_ = false; // Readers alone would keep a writer waiting for ever.
  std::deque<int> in_service_;
  std::atomic<std::uint64_t> clock_ = 0;
  std::atomic<std::uint64_t> acknowledged_ = 0;
  std::mutex history_lock_;
  history seen_;
  std::vector<std::jthread> clients_;
};

BOOST_FIXTURE_TEST_CASE(each_is_killed_first, rollout) {
  for (int replaced = 0; replaced < 9; ++replaced) {
    kill(take_out_of_service());
    bring_newcomer();
  }
  judge();
}

BOOST_FIXTURE_TEST_CASE(each_is_killed_once_its_newcomer_is_ready, rollout) {
  for (int replaced = 0; replaced < 9; ++replaced) {
    bring_newcomer();
    kill(take_out_of_service());
  }
  judge();
}

BOOST_FIXTURE_TEST_CASE(each_hands_over_and_no_request_fails, rollout) {
  for (int replaced = 0; replaced < 9; ++replaced) {
    bring_newcomer();
    auto& leaving = (*this)[take_out_of_service()];
    leaving.signal(SIGTERM);
    BOOST_TEST(leaving.wait() == 0);
    BOOST_TEST(mentions(leaving.err(), "its seat has gone to a spare"));
    BOOST_TEST(!mentions(leaving.err(), "by force"));
  }
  BOOST_TEST(judge() == 0U);
}

BOOST_AUTO_TEST_SUITE_END()
