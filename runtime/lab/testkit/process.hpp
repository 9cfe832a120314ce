#pragma once

#include <boost/test/unit_test.hpp>

#include <homonym/internal/runtime/lab/testkit/driven_process.hpp>

namespace homonym::testkit {

/// The line of a test from which a function was called.
struct call_site {
  explicit call_site(const char* in_file = __builtin_FILE(), unsigned at_line = __builtin_LINE())
      : file(in_file), line(at_line) {}

  const char* file;
  unsigned line;
};

/// Ends the test case unless `holds`, and blames `site`.
inline void require(bool holds, const std::string& complaint, call_site site) {
  namespace tools = boost::test_tools::tt_detail;
  tools::report_assertion(holds, BOOST_TEST_LAZY_MSG(complaint), site.file, site.line,
                          tools::REQUIRE, tools::CHECK_MSG, 0);
}

/// A `driven_process` with expectations for Boost.Test.
class process : public driven_process {
public:
  using driven_process::driven_process;

  /// The next broadcast is `wanted`.
  void expect(const message& wanted, call_site site = call_site{}) {
    require(!broadcasts().empty() && broadcasts().front() == wanted,
            "expected the broadcast\n  " + show(wanted) + sent_instead(), site);
    broadcasts().pop_front();
  }

  template <own_message Message>
  void expect(const Message& wanted, call_site site = call_site{}) {
    expect(as_message(wanted), site);
  }

  /// There is no further broadcast.
  void expect_silence(call_site site = call_site{}) {
    require(broadcasts().empty(), "expected no broadcast" + sent_instead(), site);
  }

  template <class Output>
  void expect_output(const Output& wanted, call_site site = call_site{}) const {
    const auto held = output<Output>();
    require(held == wanted,
            "expected the output\n  " + show(wanted) + "\nbut it is\n  " +
                (held ? show(*held) : "none yet"),
            site);
  }

  /// It has decided `wanted`, once.
  void expect_decision(const std::string& wanted, call_site site = call_site{}) const {
    std::string made;
    for (const auto& each : decisions())
      made += " \"" + each.decided.text.str() + '"';
    require(decisions().size() == 1 && decisions().front().decided.text == wanted,
            "expected the decision \"" + wanted + "\", but it decided" +
                (made.empty() ? " nothing" : made),
            site);
  }

  void ignore_broadcasts() { broadcasts().clear(); }

private:
  std::string sent_instead() {
    std::string text = broadcasts().empty() ? "\nbut nothing was sent" : "\nbut it sent";
    for (const auto& sent : broadcasts())
      text += "\n  " + show(sent);
    return text;
  }
};

} // namespace homonym::testkit
