#include <csignal>

#include <homonym/internal/actors/random_source.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>

#include "support/locking.hpp"

// Real commands hold the kernel's lock on a file for their slot, so two at once notice each other.
BOOST_AUTO_TEST_SUITE(exclusion_test)

class contended_cluster : public locking_cluster {
public:
  contended_cluster() {
    for (int each = 0; each < 3; ++each)
      start_newcomer();
    for (const int node : machines)
      await_ready(node);
  }

  void replace(int node, int signal) {
    (*this)[node].signal(signal);
    (*this)[node].wait();
    std::erase(machines, node);
    await_ready(start_newcomer());
  }

  std::vector<int> machines;

private:
  int start_newcomer() {
    words options{"--id",
                  "clone",
                  "--size",
                  "3",
                  "--replace-after",
                  "500ms",
                  "--data-dir",
                  data_dir(++started_)};
    for (const int node : machines)
      options = options + words{"--join", peer_address(node)};
    start(started_, options);
    return machines.emplace_back(started_);
  }

  int started_ = 0;
};

BOOST_FIXTURE_TEST_CASE(commands_exclude_each_other_while_nodes_and_holders_die,
                        contended_cluster) {
  const std::string job = "exec 9>slot$HOMONYM_SLOT; flock -n 9 || echo $HOMONYM_FENCE >>overlaps; "
                          "echo $HOMONYM_FENCE >>fences$HOMONYM_SLOT; trap '' TERM; sleep ";
  random_source random{1};
  std::array<std::optional<child_process>, 6> contenders;
  const auto turns = [this] { return std::ranges::count(file("fences0") + file("fences1"), '\n'); };
  const auto contend_for = [&](std::ptrdiff_t more_turns) {
    await(
        [&, wanted = turns() + more_turns] {
          for (auto& each : contenders)
            if (!each || each->exit_code())
              each.emplace(under(random.pick(machines),
                                 {"lock", "job", "--slots", "2", "--ttl", "1s"},
                                 job + (random.chance(0.15) ? "1.5" : "0.03")));
          return turns() >= wanted;
        },
        "more turns");
  };
  for (int round = 0; round < 9; ++round) {
    contend_for(8);
    for (auto& each : contenders)
      if (random.chance(0.4))
        each->signal(SIGKILL);
    contend_for(2);
    const int node = random.pick(machines);
    if (round % 3 == 0) {
      restart(node);
      await_ready(node);
    } else {
      replace(node, round % 3 == 1 ? SIGKILL : SIGTERM);
      std::ranges::for_each(contenders, [](auto& each) { each->signal(SIGTERM); });
    }
  }
  contend_for(8);
  BOOST_TEST(file("overlaps") == "");
  for (const auto* name : {"fences0", "fences1"}) {
    std::uint64_t last = 0;
    for (const auto& line : split_at(trimmed(file(name)), '\n'))
      BOOST_REQUIRE(line.empty() || std::exchange(last, std::stoull(line)) < std::stoull(line));
  }
  BOOST_TEST(metric(machines.back(), "swaps_total") >= 6);
}

BOOST_FIXTURE_TEST_CASE(a_held_lock_survives_the_replacement_of_every_other_machine,
                        contended_cluster) {
  child_process holder{under(1, {"lock", "job", "--ttl", "4s"},
                             "echo $HOMONYM_FENCE >ready; until [ -e end ]; do sleep 0.02; done")};
  await_file("ready");
  for (int turn = 0; turn < 4; ++turn) {
    replace(machines.at(1), turn % 2 == 0 ? SIGKILL : SIGTERM);
    BOOST_TEST(on_lock(machines.back(), "PUT", "job?timeout=1s").status == 409U);
  }
  BOOST_TEST(mentions(on_lock(machines.back(), "GET", "job").body,
                      "\"fence\":" + std::to_string(std::stoull(file("ready"))) + ','));
  write("end", "");
  BOOST_TEST(holder.wait() == 0);
  take(machines.back(), "job?timeout=0s");
}

BOOST_AUTO_TEST_SUITE_END()
