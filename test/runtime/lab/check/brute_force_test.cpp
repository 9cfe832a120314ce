#include <bit>

#include <homonym/internal/actors/random_source.hpp>

#include "runtime/lab/check/staged_run.hpp"

// The safety checkers of HΣ and AΣ against their definitions, read word for word. A set of
// processes is a bit mask.
BOOST_AUTO_TEST_SUITE(brute_force_test)

const std::vector<std::string> label_names{"x", "y", "z"};

template <class Pair, class MakesUp>
bool is_safe(const std::vector<Pair>& pairs, std::map<label, unsigned>& holders, MakesUp makes_up) {
  std::vector<unsigned> quorums;
  for (const auto& pair : pairs)
    for (unsigned set = 0; set < 64; ++set)
      if ((set & ~holders[pair.name]) == 0 && makes_up(set, pair))
        quorums.push_back(set);
  for (const auto first : quorums)
    for (const auto second : quorums)
      if ((first & second) == 0)
        return false;
  return true;
}

multiset ids_in(unsigned set, std::string_view ids) {
  multiset found;
  for (unsigned each = 0; each < ids.size(); ++each)
    found.add({std::string{ids[each]}}, (set >> each) & 1U);
  return found;
}

template <class Trial>
void agree_on_both_answers(std::string_view property, Trial trial) {
  std::array<int, 2> answers{};
  for (std::uint64_t seed = 1; seed <= 3000; ++seed) {
    random_source random{seed};
    std::string ids;
    for (auto n = random.between(1, 6); n > 0; --n)
      ids += "aabc"[random.below(4)];
    const auto [judged, safe] = trial(random, ids);
    BOOST_REQUIRE_MESSAGE((judged.of(property).status == verdict::holds) == safe, "seed " << seed);
    ++answers.at(safe ? 1 : 0);
  }
  BOOST_TEST(answers[0] > 500);
  BOOST_TEST(answers[1] > 500);
}

BOOST_AUTO_TEST_CASE(h_sigma_safety) {
  agree_on_both_answers("h-sigma.safety", [](random_source& random, const std::string& ids) {
    staged_run run{ids, detector_class::h_sigma};
    std::map<label, unsigned> holders;
    std::vector<h_quorum> pairs;
    for (process_number process = 1; process <= ids.size(); ++process) {
      h_sigma_output output;
      for (const auto& name : label_names) {
        if (random.chance(0.7)) {
          output.h_labels = output.h_labels.with(name);
          holders[name] |= 1U << (process - 1);
        }
        if (random.chance(0.3))
          output.h_quora.push_back({name, ids_in(static_cast<unsigned>(random.below(64)), ids)});
      }
      pairs.insert(pairs.end(), output.h_quora.begin(), output.h_quora.end());
      run.says({process}, output);
    }
    return std::pair{run.end(), is_safe(pairs, holders, [&ids](unsigned set, const h_quorum& pair) {
                       return ids_in(set, ids) == pair.ids;
                     })};
  });
}

BOOST_AUTO_TEST_CASE(a_sigma_safety) {
  agree_on_both_answers("a-sigma.safety", [](random_source& random, const std::string& ids) {
    staged_run run{ids, detector_class::a_sigma};
    std::map<label, unsigned> holders;
    std::vector<a_quorum> pairs;
    for (process_number process = 1; process <= ids.size(); ++process) {
      a_sigma_output output;
      for (const auto& name : label_names) {
        if (random.chance(0.6)) {
          output.a_sigma.push_back({name, random.between(1, ids.size())});
          pairs.push_back(output.a_sigma.back());
          holders[name] |= 1U << (process - 1);
        }
      }
      run.says({process}, output);
    }
    return std::pair{run.end(), is_safe(pairs, holders, [](unsigned set, const a_quorum& pair) {
                       return static_cast<std::size_t>(std::popcount(set)) == pair.size;
                     })};
  });
}

BOOST_AUTO_TEST_SUITE_END()
