#include <fmt/format.h>

#include <homonym/internal/messages/wire.hpp>
#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/cluster/network/mesh.hpp>
#include <homonym/internal/runtime/cluster/replica/ports/node_frames.hpp>

#include "support/common.hpp"

BOOST_AUTO_TEST_SUITE(mesh_test)

using namespace std::string_literals;

BOOST_AUTO_TEST_CASE(version_2_of_the_wire_is_these_bytes) {
  frame_stream stream;
  stream.send(frame_kind::payload, encode_frame(vote_frame{300, {3, msg::ph2{2, value{"v"}}}}));
  BOOST_TEST(stream.take_output() == "HMNY\2\0\0\0\x0e\3\2\xac\2\3\5\2\1\1v\0\0\0\0\0"s);
  BOOST_TEST(encode_frame(log_parcel{{1, 2, 3}, {proposal_entry{{"k"}, {"v"}}}}) ==
             "\3\1\2\3\1\0\1k\1v"s);
  BOOST_TEST(encode_frame(ledger_page{4, {{5, {"k"}, {"v"}}}}) == "\7\4\1\5\1k\1v\0\0\0\0\0"s);
  BOOST_TEST(encode_frame(log_parcel{{1, 2, 3}, {lease_entry{renewal_entry{7, 8}}}}) ==
             "\3\1\2\3\1\4\1\7\x08"s);
  BOOST_TEST(to_wire(hello{{"c", 3, "p"}, {9, {"h", 80}}, {}}) == "\1c\3\1p\x09\1hP\0"s);
}

BOOST_AUTO_TEST_CASE(version_3_adds_these_bytes) {
  const auto mark = "\x80\x80\x80\x80\x80\x80\x80\x80\x80\2"s;
  const auto pinned = []<class Record>(const Record& record, const std::string& bytes) {
    BOOST_TEST(to_wire(record) == bytes);
    BOOST_TEST(to_wire(from_wire<Record>(bytes)) == bytes);
  };
  pinned(claim_terms{"l", 2, 3us, "n"}, "\1l\2\3\1n");
  pinned(claim_terms{"l", 2, 3us, "n", true, "r"}, "\1l\2\3\1n" + mark + "\2\1" + mark + "\3\1r");
  pinned(claim{.revoked_after = 7, .was_repeated = true},
         "\0\0\1\0\0\0\0\0\0\0"s + mark + "\4\7" + mark + "\5\1");
  pinned(ended_claim{.request_sum = 1, .place = 2}, "\0\0\0\0"s + mark + "\6\1" + mark + "\7\2");
  pinned(ledger_head{.needs_version_3 = true}, "\0\0\0\0\0\0"s + mark + "\1\1");
  pinned(lease_entry{revocation_entry{7}}, "\4\7");
  pinned(node_state{.first_size = 5}, to_wire(node_state{}) + mark + "\x08\5");
  pinned(log_entry{swap_entry{1, {7}, 2, {}, true}}, "\3\1\1\7\2\0"s + mark + "\x09\1");
  pinned(log_entry{resize_entry{1, 2, 3}}, "\5\1\2\3");
  pinned(ledger_head{.last_resize = resize_entry{1, 2, 3}},
         "\0\0\0\0\0\0"s + mark + "\x0a\1\1\2\3");
  pinned(heartbeat{.synced = 4}, to_wire(heartbeat{}) + mark + "\x0b\4");
  pinned(heartbeat{.waiters = waiter_vouch{1, 2}}, to_wire(heartbeat{}) + mark + "\x0c\1\1\2\0"s);
  const auto shared = keys_of_secrets("0123456789abcdef", "a test").at(0);
  BOOST_TEST(fmt::format("{:02x}", fmt::join(shared.key, "")) ==
             "65e7835af2b2fc56ffd0a3d7082afb6f08dfd41d1c31828fdf2b2a81f8cf300f");
  BOOST_TEST(fmt::format("{:02x}", fmt::join(shared.name, "")) ==
             "9bd5bdd562bf4aba05fd1a861a7c07b0");
  BOOST_CHECK_THROW(from_wire<std::uint64_t>(mark), wire_error);
  BOOST_TEST(version_in({.linked = {{0, {std::string(254, 'v'), 3}}}}) == 3U);
  BOOST_TEST(version_in({.linked = {{9, {"host", 3}}}}) == 2U);
}

BOOST_AUTO_TEST_CASE(the_codec_trusts_no_length_index_or_number) {
  const auto whole = to_wire(node_frame{node_state{{"a"}, {7, {}, {}, {{1, 2}}}}});
  for (std::size_t length = 0; length < whole.size(); ++length)
    BOOST_CHECK_THROW(from_wire<node_frame>(whole.substr(0, length)), wire_error);
  BOOST_CHECK_THROW(from_wire<node_frame>(whole + '\0'), wire_error);
  BOOST_CHECK_THROW(from_wire<node_frame>("\x7f"), wire_error);
  BOOST_CHECK_THROW(from_wire<std::vector<std::string>>("\xff\xff\xff\xff\x0f"), wire_error);
  BOOST_CHECK_THROW(from_wire<std::uint64_t>(std::string(10, '\xff') + '\1'), wire_error);
  BOOST_CHECK_THROW(from_wire<end_reason>("\x7f"), wire_error);
  BOOST_CHECK_THROW(from_wire<multiset>("\2\1b\1\1a\1"), wire_error);
}

BOOST_AUTO_TEST_CASE(addresses_are_read_strictly) {
  BOOST_TEST(host_port::parse("[::1]:80").text() == "[::1]:80");
  BOOST_TEST(host_port::parse(" db.example:7401").host == "db.example");
  for (const auto* bad : {"host", "::1", ":80", "h:65536", "h:8x", "[::1]", "http://h:80"})
    BOOST_CHECK_THROW(host_port::parse(bad), input_error);
}

/// A mesh whose one peer never reads.
struct deaf_peer : mesh_transport, mesh_listener {
  void dial(const host_port& target, const std::set<host_port>& /*skip*/) override {
    dialled.push_back(target);
  }
  void write(connection_id /*to*/, std::string_view bytes) override { unread += bytes.size(); }
  std::size_t backlog(connection_id /*of*/) const override { return unread; }
  void abort(connection_id /*connection*/) override { aborted = true; }
  void linked(peer_id /*peer*/) override { is_linked = true; }
  void unlinked(peer_id /*peer*/) override { is_linked = false; }
  void heard(peer_id /*peer*/, std::string_view /*payload*/) override {}

  void link() {
    frame_stream theirs;
    theirs.send(frame_kind::hello, to_wire(hello{{}, {2, {"", 9}}}));
    tested.accepted(1, {"peer", 1234});
    for (const char byte : theirs.take_output())
      tested.received(1, {&byte, 1});
    BOOST_REQUIRE(is_linked);
  }

  std::vector<host_port> dialled;
  std::size_t unread = 0;
  bool aborted = false;
  bool is_linked = false;
  mesh tested{
      {.self = {1}, .seeds = {{"seed", 1}}, .notice = [](auto, const auto&) {}}, *this, *this};
};

BOOST_FIXTURE_TEST_CASE(a_peer_that_stops_reading_costs_bounded_memory, deaf_peer) {
  link();
  const std::string payload(100'000, 'x');
  for (int sent = 0; sent < 1000; ++sent) {
    tested.broadcast(payload);
    tested.flush();
  }
  BOOST_TEST(unread <= mesh::longest_backlog);
  BOOST_TEST((aborted && !is_linked));
}

BOOST_FIXTURE_TEST_CASE(a_silent_link_is_dropped_and_its_peer_dialled_where_it_came_from,
                        deaf_peer) {
  link();
  for (int tick = 0; tick < 25; ++tick)
    tested.tick();
  BOOST_TEST((aborted && !is_linked));
  BOOST_TEST(dialled.back().text() == "peer:9");
}

BOOST_FIXTURE_TEST_CASE(a_seed_is_never_given_up, deaf_peer) {
  std::size_t attempts_on_the_second_day = 0;
  for (auto uptime = 0ms; uptime < 25h; uptime += node_tick) {
    tested.tick();
    for (const auto& target : std::exchange(dialled, {})) {
      tested.dialled({.target = target, .failure = "refused"}, {});
      attempts_on_the_second_day += uptime > 24h ? 1 : 0;
    }
  }
  BOOST_TEST(attempts_on_the_second_day > 700U);
}

const host_port the_name{"nodes", 1};
const host_port here{"10.0.0.1", 1};
const host_port there{"10.0.0.2", 1};

BOOST_AUTO_TEST_CASE(an_address_stays_mute_until_it_answers_refuses_or_leaves_its_name) {
  const auto is_mute_after = [](const std::function<void(address_book&)>& news) {
    address_book book{{the_name}, {1, here}};
    book.attempt_ended({the_name, {there}});
    book.accepted(the_name, there);
    news(book);
    return book.mute_address({}) == there.text();
  };
  const auto is_mute_after_a_dial = [&](const dial_report& report) {
    return is_mute_after([&](address_book& book) { book.attempt_ended(report); });
  };
  BOOST_TEST(is_mute_after_a_dial({the_name, {there}, {}, "timed out"}));
  BOOST_TEST(is_mute_after_a_dial({the_name, {}, {}, "cannot resolve"}));
  BOOST_TEST(!is_mute_after_a_dial({the_name, {there}, {there}, "refused"}));
  BOOST_TEST(!is_mute_after_a_dial({the_name, {here}}));
  BOOST_TEST(!is_mute_after([](address_book& book) { book.answered(the_name, there, there); }));
  BOOST_TEST(!is_mute_after([](address_book& book) { book.hung_up(the_name, there); }));
}

BOOST_AUTO_TEST_CASE(a_seed_is_awaited_unless_it_is_this_node_or_has_led_to_a_peer) {
  const auto is_awaited = [](const std::vector<host_port>& addresses,
                             const std::set<host_port>& linked = {}) {
    address_book book{{the_name}, {1, here}};
    book.attempt_ended({the_name, addresses});
    return book.awaited_seed(linked) == the_name.text();
  };
  BOOST_TEST(is_awaited({}));
  BOOST_TEST(is_awaited({here, there}));
  BOOST_TEST(!is_awaited({here, there}, {there}));
  BOOST_TEST(!is_awaited({here}));
  BOOST_TEST(!is_awaited({here, {"::1", 1}}));

  address_book behind_a_balancer{{the_name}, {1, here}};
  for (int look = 0; look < 20; ++look) {
    BOOST_TEST(behind_a_balancer.awaited_seed({}).has_value());
    behind_a_balancer.attempt_ended({the_name, {there}});
    behind_a_balancer.answered(the_name, there, std::nullopt);
    behind_a_balancer.try_again(the_name, false);
  }
  BOOST_TEST(!behind_a_balancer.awaited_seed({}).has_value());
}

BOOST_AUTO_TEST_SUITE_END()
