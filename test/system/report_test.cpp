#include <unistd.h>

#include <nlohmann/json.hpp>

#include <homonym/internal/runtime/cluster/http/query.hpp>

#include "support/child_process.hpp"

BOOST_FIXTURE_TEST_SUITE(report_test, scratch_folder)

using nlohmann::json;

json seen_in_chromium(const scratch_folder& folder, const words& run) {
  BOOST_REQUIRE(run_homonym(run + words{"--report", folder.path("report.html")}).code <= 1);
  const auto page = folder.write(
      "probed.html", contents_of(folder.path("report.html")) + "<script>" +
                         contents_of(HOMONYM_SOURCE_DIR "/test/system/report_probe.js") +
                         "</script>");
  words browser{"chromium",
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--no-first-run",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                "--host-resolver-rules=MAP * ~NOTFOUND",
                "--enable-logging=stderr",
                "--window-size=1400,900",
                "--user-data-dir=" + folder.path("profile"),
                "--dump-dom",
                "file://" + page};
  if (geteuid() == 0)
    browser.emplace_back("--no-sandbox"); // It refuses to start as root otherwise.
  const auto shown = run_program(browser);
  BOOST_TEST(!mentions(shown.err, "CONSOLE"), shown.err);
  const auto first = shown.out.find("<body>SEEN ");
  BOOST_REQUIRE_MESSAGE(first != std::string::npos, shown.err);
  const auto encoded = shown.out.substr(first + 11, shown.out.rfind(" SEEN") - first - 11);
  auto seen = json::parse(percent_decoded(encoded).value());
  BOOST_TEST(seen["hasBadNumber"] == false);
  BOOST_TEST(seen["svgIsClean"] == true);
  return seen;
}

BOOST_AUTO_TEST_CASE(a_report_steps_zooms_and_filters) {
  const auto seen = seen_in_chromium(*this, {"run", example_path("healed-partition")});
  BOOST_TEST(mentions(seen["headline"].dump(), "every property holds"));
  BOOST_TEST(seen["distinctMoments"] == 10);
  BOOST_TEST(seen["zoomed"] == true);
  BOOST_TEST(!mentions(seen["statesAtHome"].dump(), "coffee"));
  BOOST_TEST(mentions(seen["statesAtEnd"].dump(), "coffee"));
  BOOST_TEST(mentions(seen["drawnAtFirst"].dump(), "PH1"));
  BOOST_TEST(!mentions(seen["drawnAtFirst"].dump(), "POLLING"));
  BOOST_TEST(!mentions(seen["drawnAfterFiltering"].dump(), "PH1"));
  BOOST_TEST(mentions(seen["drawnAfterFiltering"].dump(), "POLLING"));
  BOOST_TEST(mentions(seen["svgText"].dump(), "partition 1-2 | 3-5"));
}

BOOST_AUTO_TEST_CASE(a_violation_opens_on_its_cause) {
  const auto seen = seen_in_chromium(*this, {"run", example_path("two-decisions")});
  BOOST_TEST(mentions(seen["headline"].dump(), "agreement is violated"));
  BOOST_TEST(mentions(seen["opensOn"].dump(), "decides w"));
  BOOST_TEST(!mentions(seen["drawnAtFirst"].dump(), "DECIDE"));
}

BOOST_AUTO_TEST_CASE(users_text_stays_text) {
  const auto seen = seen_in_chromium(*this, {"run", "--ids", "</script>,<b>&amp;,<!--", "--propose",
                                             "<img src=x>", "--set", "title={{data}}</title><b>"});
  BOOST_TEST(seen["injected"] == 0);
  BOOST_TEST(mentions(seen["headline"].dump(), "{{data}}</title><b>"));
  for (const auto* text : {"</script>", "<b>&amp;", "<img src=x>"}) {
    BOOST_TEST(mentions(seen["statesAtEnd"].dump(), text));
    BOOST_TEST(mentions(seen["svgText"].dump(), text));
  }
}

BOOST_AUTO_TEST_CASE(a_large_run_is_summarised_and_says_so) {
  const auto seen =
      seen_in_chromium(*this, {"run", write("many.toml", "[[process]]\nid = 'a'\ncount = 200")});
  BOOST_TEST(seen["lanes"] == 200);
  BOOST_TEST(mentions(seen["omissions"].dump(), "This run is summarised"));
}

BOOST_AUTO_TEST_SUITE_END()
