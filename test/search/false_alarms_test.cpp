#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/simulation.hpp>

#include "search/flawed_majority.hpp"
#include "search/legitimate_scenario.hpp"

BOOST_AUTO_TEST_SUITE(false_alarms_test)

constexpr std::uint64_t scenarios = 300;

void require_no_alarm(const std::string& text, std::uint64_t runs) {
  const auto explored = explore(parse_scenario(text, "drawn.toml"), {.runs = runs});
  BOOST_TEST((explored.overall == verdict::holds),
             explored.property << ", with " << explored.excused << " excused, in\n"
                               << text << (explored.found ? to_toml(explored.found->replay) : ""));
}

BOOST_AUTO_TEST_CASE(the_mix_spares_the_only_proposer) {
  require_no_alarm("process = [{ id = 'a', count = 3 }]\n"
                   "proposal = [{ key = 'k', process = 1, at = '200ms' }]",
                   300);
}

BOOST_AUTO_TEST_CASE(the_budget_follows_a_slow_link) {
  require_no_alarm("until = '1h'\nprocess = [{ id = 'a' }, { id = 'b' }]\n"
                   "link = [{ from = 1, to = 2, delay = '20s' }]",
                   30);
}

BOOST_AUTO_TEST_CASE(the_mix_keeps_a_script_true) {
  require_no_alarm(
      "process = [{ id = 'a' }, { id = 'b' }, { id = 'c' }]\n"
      "algorithm = { detectors = 'oracle:h-omega' }\n"
      "oracle = [{ class = 'h-omega', output = [{ leader = 'a', multiplicity = 1 }] }]",
      1000);
  BOOST_TEST(explore(load_scenario(example_path("two-decisions"))).property == "agreement");
}

/// What stands in backticks in the columns "Key" and "Keys" of the manual's tables.
std::set<std::string> keys_of_the_manual() {
  std::set<std::string> keys;
  std::size_t column = 0;
  for (const auto& line : split_at(contents_of(HOMONYM_SOURCE_DIR "/docs/scenarios.md"), '\n')) {
    if (!line.starts_with('|') || line.starts_with("| Key |") || line.starts_with("| `kind` |")) {
      column = !line.starts_with('|') ? 0 : line.starts_with("| Key |") ? 1 : 2;
      continue;
    }
    const auto parts = split_at(split_at(line, '|').at(column), '`');
    for (std::size_t each = 1; each < parts.size(); each += 2)
      keys.insert(parts[each]);
  }
  std::erase_if(keys, [](const auto& key) { return key[0] < 'a'; }); // Defaults, such as 100ms.
  return keys;
}

BOOST_AUTO_TEST_CASE(no_legitimate_scenario_raises_an_alarm) {
  std::string all;
  for (std::uint64_t seed = 1; seed <= scenarios; ++seed) {
    const auto text = legitimate_scenario(seed, "repaired");
    require_no_alarm(text, 20);
    all += text;
  }
  const auto keys = keys_of_the_manual();
  BOOST_TEST(keys.size() > 40U);
  for (const auto& key : keys)
    BOOST_TEST(all.find('\n' + key + " = ") != all.npos, "no scenario has the key " << key);
}

BOOST_AUTO_TEST_CASE(every_counterexample_of_the_published_algorithms_replays) {
  int found = 0;
  for (std::uint64_t seed = 1; seed <= scenarios; ++seed) {
    const auto text = legitimate_scenario(seed, "published");
    // Shrinking a run that is stuck can take many seconds.
    const auto explored =
        explore(parse_scenario(text, "drawn.toml"), {.runs = 20, .shrink = seed <= 20});
    if (explored.property.empty())
      continue;
    ++found;
    BOOST_REQUIRE_MESSAGE(explored.found, text);
    BOOST_TEST((replayed(explored.found->replay, explored.property) == explored.overall), text);
  }
  BOOST_TEST(found >= 3);
  BOOST_TEST_MESSAGE("counterexamples: " << found);
}

BOOST_AUTO_TEST_SUITE_END()
