#include <csignal>
#include <mutex>
#include <set>

#include <homonym/internal/actors/random_source.hpp>

#include "support/history.hpp"
#include "support/switchboard.hpp"

// Clients with conflicting proposals, while nodes are killed, paused, cut off and restarted.
// HOMONYM_TURMOIL_FAULTS makes it longer.
BOOST_AUTO_TEST_SUITE(turmoil_test)

BOOST_AUTO_TEST_CASE(the_judge_of_histories_catches_each_fault) {
  const operation write{"v", 1, 4, {200, "v"}};
  BOOST_TEST(objection_to({write, {{}, 2, 5, {404}}, {"w", 2, 3, {200, "v"}}}) == "");
  BOOST_TEST(objection_to({write, {"w", 2, 3, {200, "w"}}}) == "two values");
  BOOST_TEST(objection_to({write, {{}, 5, 6, {404}}}) == "undecided after it was seen");
  BOOST_TEST(objection_to({{{}, 1, 2, {200, "v"}}, {"v", 3, 4}}) ==
             "a value that nobody had proposed");
}

class turmoil : public cluster {
public:
  explicit turmoil(int size) : size_(size), between_(*this, size) {
    start_voters(size, [this](int node) {
      return words{"--id", node % 2 == 0 ? "even" : "odd"} + between_.options_for(node);
    });
  }

  history run(int faults) {
    std::vector<std::jthread> clients;
    for (std::uint64_t client = 1; client <= 6; ++client)
      clients.emplace_back([this, client](const std::stop_token& stop) { act(client, stop); });
    random_source random{static_cast<std::uint64_t>(size_)};
    for (int fault = 0; fault < faults; ++fault) {
      strike(fault % 5, 1 + static_cast<int>(random.below(static_cast<std::uint64_t>(size_))));
      await_progress();
    }
    clients.clear();
    return seen_;
  }

private:
  void await_progress() {
    const auto enough = acknowledged_ + 40;
    await([&] { return acknowledged_ >= enough; }, "progress");
  }

  void restart_all() {
    for (int node = 1; node <= size_; ++node)
      (*this)[node].signal(SIGKILL);
    for (int node = 1; node <= size_; ++node)
      restart(node);
  }

  void strike(int kind, int victim) {
    const int other = 1 + victim % size_;
    if (kind == 0) {
      kill(victim);
      await_progress();
      restart(victim);
    } else if (kind == 1) {
      // Its clients wait, so the others have to notice and move on.
      (*this)[victim].freeze();
      await_status({other}, "\"voters_reachable\":" + std::to_string(size_ - 1));
      (*this)[victim].signal(SIGCONT);
    } else if (kind == 2) {
      between_.isolated = victim;
      await_progress();
      restart(other);
      between_.isolated = 0;
    } else if (kind == 3) {
      between_.cut_one_in = 50;
      await_progress();
      between_.cut_one_in = 0;
    } else {
      restart_all();
    }
  }

  void act(std::uint64_t client, const std::stop_token& stop) {
    random_source random{client};
    while (!stop.stop_requested()) {
      // All clients work on the same few keys, which move on as they are decided.
      const auto key = std::to_string(acknowledged_ / 6 + random.below(3));
      const int node = 1 + static_cast<int>(random.below(static_cast<std::uint64_t>(size_)));
      operation done{.began = ++clock_};
      if (random.chance(0.6))
        done.proposed = "from " + std::to_string(client);
      done.reply =
          done.proposed ? put(node, key, *done.proposed, "150ms") : get(node, key, "150ms");
      done.ended = ++clock_;
      acknowledged_ += done.reply.status == 200 ? 1 : 0;
      const std::lock_guard held{lock_};
      seen_[key].push_back(std::move(done));
    }
  }

  int size_;
  switchboard between_;
  std::atomic<std::uint64_t> clock_ = 0;
  std::atomic<std::uint64_t> acknowledged_ = 0;
  std::mutex lock_;
  history seen_;
};

void survives_turmoil(int size) {
  const auto* wanted = std::getenv("HOMONYM_TURMOIL_FAULTS");
  turmoil nodes{size};
  auto seen = nodes.run(wanted != nullptr ? std::stoi(wanted) : 15);
  std::vector<int> all;
  for (int node = 1; node <= size; ++node)
    all.push_back(node);
  nodes.await_status(all, R"("waiting_for":null)");
  std::size_t contested = 0;
  std::size_t unanswered = 0;
  for (auto& [key, operations] : seen) {
    std::set<std::string> proposals;
    for (const auto& each : operations) {
      proposals.insert(each.proposed.value_or(""));
      unanswered += each.reply.status == 0 || each.reply.status == 503 ? 1 : 0;
    }
    contested += proposals.size() > 2 ? 1 : 0;
    // Whatever was acknowledged must still be there, on every node.
    std::uint64_t later = UINT64_MAX / 2;
    for (const int node : all) {
      operations.push_back({{}, later, later + 1, nodes.get(node, key)});
      later += 2;
      BOOST_REQUIRE(operations.back().reply.status == 200 || operations.back().reply.status == 404);
    }
    BOOST_REQUIRE_MESSAGE(objection_to(operations).empty(),
                          key << ": " << objection_to(operations));
  }
  BOOST_TEST_MESSAGE(seen.size() << " keys, " << contested << " contested, " << unanswered
                                 << " requests unanswered");
  BOOST_TEST(contested > 20U);
  BOOST_TEST(unanswered > 0U);
}

BOOST_AUTO_TEST_CASE(three_nodes_stay_linearizable) {
  survives_turmoil(3);
}

BOOST_AUTO_TEST_CASE(five_nodes_stay_linearizable) {
  survives_turmoil(5);
}

BOOST_AUTO_TEST_SUITE_END()
