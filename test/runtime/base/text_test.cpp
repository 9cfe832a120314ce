#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/base/table.hpp>
#include <homonym/internal/runtime/base/text_file.hpp>

#include "support/child_process.hpp"

BOOST_AUTO_TEST_SUITE(text_test)

using namespace std::string_literals;

BOOST_AUTO_TEST_CASE(durations_are_read_exactly) {
  BOOST_TEST(parse_duration("1.5s").count() == 1'500'000);
  BOOST_TEST(parse_duration(" 500 MS ").count() == 500'000);
  BOOST_TEST(parse_duration(".25h").count() == 900'000'000);
  BOOST_TEST(parse_duration("0.000001s").count() == 1);
  for (const auto* bad : {"", "s", "-1s", "1.2.3s", "0.5us", "1h30m", "1001h"})
    BOOST_CHECK_THROW(parse_duration(bad), input_error);
  for (const duration length : {0us, 1us, 1500us, 1'000'001us, 7'200'000'000us})
    BOOST_TEST(parse_duration(exact_duration(length)).count() == length.count());
}

BOOST_AUTO_TEST_CASE(text_is_the_same_however_it_was_saved) {
  for (const auto& saved : {"é\nb"s, "\xef\xbb\xbfé\r\nb"s, "é\rb"s, "\xff\xfe\xe9\0\r\0\n\0b\0"s,
                            "\xfe\xff\0\xe9\0\n\0b"s, "\xe9\0\n\0b\0"s})
    BOOST_TEST(decode_text(saved, "f") == "é\nb");
  BOOST_TEST(mentions(error_from<input_error>([] { decode_text("a\ncaf\xe9", "f"); }),
                      "f:2: byte 0xE9 is not UTF-8"));
}

BOOST_AUTO_TEST_CASE(users_text_cannot_steer_a_terminal) {
  BOOST_TEST(printable("a\x1b[2J\n\xff é") == "a\\u001b[2J\\u000a\\xff é");
  BOOST_TEST(printable("ééé", 2) == "éé…");
}

BOOST_AUTO_TEST_CASE(a_shell_reads_back_the_very_word) {
  for (const auto* word : {"plain", "", "a b", "it's $(x) `y` \\", "line\nbreak's é\x1b"})
    BOOST_TEST(run_program({"bash", "-c", "printf %s " + shell_word(word)}).out == word);
}

BOOST_AUTO_TEST_CASE(lists_and_tables_stay_short_and_straight) {
  BOOST_TEST(number_ranges({1, 2, 3, 7}) == "1-3, 7");
  BOOST_TEST(number_ranges({1, 3, 5, 7, 9, 11}) == "1, 3, 5, …, 11 (6 in all)");
  BOOST_TEST(counted(1'234'567, "byte") == "1,234,567 bytes");
  BOOST_TEST(format_table({{"東京", "x"}, {"AP̄", "y"}}) == "  東京  x\n  AP̄    y\n");
}

BOOST_AUTO_TEST_SUITE_END()
