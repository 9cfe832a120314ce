#include <csignal>

#include <homonym/internal/runtime/base/phrases.hpp>

#include "support/cluster.hpp"

BOOST_FIXTURE_TEST_SUITE(revisions_test, cluster)

/// The revisions in the decision events of a stream.
std::vector<std::uint64_t> revisions_in(const std::string& stream) {
  std::vector<std::uint64_t> found;
  for (const auto& line : split_at(stream, '\n'))
    if (line.starts_with(R"({"event":"decision")") && line.ends_with('}'))
      found.push_back(std::stoull(line.substr(line.rfind(':') + 1)));
  return found;
}

std::vector<std::uint64_t> from_to(std::uint64_t first, std::uint64_t last) {
  std::vector<std::uint64_t> all;
  for (auto each = first; each <= last; ++each)
    all.push_back(each);
  return all;
}

BOOST_AUTO_TEST_CASE(a_decision_has_one_revision_on_every_node) {
  start_voters(3);
  BOOST_TEST(put(1, "a", "v").revision.value() == revision(1));
  BOOST_TEST(put(2, "b", "v").revision.value() == revision(2));
  BOOST_TEST(put(3, "a", "w").revision.value() == revision(1));
  BOOST_TEST(get(1, "b").revision.value() == revision(2));
  BOOST_TEST(mentions(call(1, "GET", "/v1/status").body, R"("revision":)" + revision_text(2)));
}

BOOST_AUTO_TEST_CASE(a_list_is_in_the_order_of_revisions_and_needs_a_majority) {
  start_voters(3);
  for (const auto* key : {"job/b", "other", "job/a b"})
    BOOST_REQUIRE(put(1, key, "v").status == 200U);
  BOOST_REQUIRE(put(1, "job/bytes", "\xff").status == 200U);
  const auto list = [this](const std::string& query) {
    return call(2, "GET", "/v1/decisions" + query);
  };
  BOOST_TEST(list("?prefix=job%2F&limit=1").body ==
             R"({"decisions":[{"key":"job/b","value":"v","revision":)" + revision_text(1) +
                 R"(}],"more":true})"
                 "\n");
  BOOST_TEST(list("?prefix=job/&after=" + revision_text(3)).body ==
             R"({"decisions":[{"key":"job/bytes","value_base64":"/w==","revision":)" +
                 revision_text(4) +
                 R"(}],"more":false})"
                 "\n");
  BOOST_TEST(mentions(list("?prefix=job/a+").body,
                      R"("revision":)" + revision_text(3) + R"(}],"more":false)"));
  for (const auto* bad : {"?after=-1", "?limit=0", "?prefx=a", "?after=1&after=2"})
    BOOST_TEST(list(bad).status == 400U, bad);
  BOOST_TEST(
      run_homonym({"list", "job/", "--after", revision_text(1), "--api", api_address(3)}).out ==
      revision_text(3) + "  \"job/a b\" = \"v\"\n" + revision_text(4) +
          "  \"job/bytes\" = (bytes that are not text)\n");
  kill(1);
  kill(3);
  BOOST_TEST(list("?timeout=100ms").status == 503U);
}

BOOST_AUTO_TEST_CASE(a_watcher_far_behind_gets_everything_once_even_through_a_restart) {
  start_voters(3);
  const std::string large(60'000, 'x');
  for (int key = 1; key <= 100; ++key)
    BOOST_REQUIRE(put(1, std::to_string(key), large).status == 200U);
  child_process from_2{
      {HOMONYM_COMMAND, "watch", "--json", "--after", revision_text(2), "--api", api_address(3)}};
  await([&] { return revisions_in(from_2.out()).size() >= 98; }, "the past");
  child_process from_now{{HOMONYM_COMMAND, "watch", "--json", "--api", api_address(3)}};
  await([&] { return mentions(from_now.out(), "leader"); }, "the first events");
  kill(3);
  BOOST_REQUIRE(put(1, "while it was down", "v").status == 200U);
  restart(3);
  BOOST_REQUIRE(put(2, "later", "v").status == 200U);
  await([&] { return mentions(from_2.out(), "later") && mentions(from_now.out(), "later"); },
        "the last");
  BOOST_TEST(revisions_in(from_2.out()) == from_to(revision(3), revision(102)));
  BOOST_TEST(revisions_in(from_now.out()) == from_to(revision(101), revision(102)));

  const auto listed = run_homonym({"list", "--json", "--api", api_address(2)}).out;
  BOOST_TEST(listed.ends_with(R"(,{"key":"later","value":"v","revision":)" + revision_text(102) +
                              R"(}],"more":false})"
                              "\n"));
  BOOST_TEST(std::ranges::count(listed, '{') == 103);
}

BOOST_AUTO_TEST_CASE(an_observer_has_the_limits_of_a_voter) {
  start_voters(1);
  start(2, words{"--id", "a", "--size", "1"} + joining(1));
  await_health(2, 200);
  (*this)[1].freeze();
  const std::string large(65'536, 'x');
  for (int key = 0; key < 32; ++key)
    BOOST_REQUIRE(put(2, std::to_string(key), large, "0s").status == 503U);
  BOOST_TEST(put(2, "one more", large).status == 429U);
  (*this)[1].signal(SIGCONT);
  await_status({1, 2}, R"("decisions":32)");
}

BOOST_AUTO_TEST_SUITE_END()
