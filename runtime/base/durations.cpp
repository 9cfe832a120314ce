#include <algorithm>
#include <array>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>

namespace homonym {
namespace {

struct time_unit {
  std::string_view name;
  std::int64_t microseconds;
};

constexpr std::array<time_unit, 6> time_units{{{"us", 1},
                                               {"µs", 1},
                                               {"ms", 1000},
                                               {"s", 1'000'000},
                                               {"m", 60'000'000},
                                               {"h", 3'600'000'000}}};

/// `count` divided by `scale`, a power of ten, with no trailing zeros.
std::string decimal(std::int64_t count, std::int64_t scale) {
  auto fraction = std::to_string(scale + count % scale).substr(1);
  fraction.erase(fraction.find_last_not_of('0') + 1);
  return std::to_string(count / scale) + (fraction.empty() ? "" : "." + fraction);
}

} // namespace

duration parse_duration(std::string_view text) {
  const auto refuse = [text](std::string_view why) {
    return input_error{fmt::format("{} {}", in_quotes(text), why)};
  };
  const auto written = trimmed(text);
  const auto number = written.substr(0, written.find_first_not_of("0123456789.,"));
  const auto unit_name = lower_case(trimmed(written.substr(number.size())));
  if (written.starts_with('-'))
    throw refuse("is negative; a duration is 0 or more");
  if (number.find(',') != std::string_view::npos)
    throw refuse("has a comma; write a decimal point and no separators, as in \"1.5s\"");
  if (number.empty() || number == "." || std::ranges::count(number, '.') > 1)
    throw refuse("is not a duration; write a number and a unit, as in \"500ms\"");
  if (unit_name.empty())
    throw refuse(fmt::format("has no unit; write \"{0}ms\" or \"{0}s\" (us, ms, s, m, h)", number));
  const auto* unit = std::ranges::find(time_units, unit_name, &time_unit::name);
  if (unit == time_units.end())
    throw refuse("has an unknown unit; write one number and one of us, ms, s, m, h");

  const auto whole = number.substr(0, number.find('.'));
  std::int64_t total = 0;
  for (const char digit : whole)
    total = std::min(total * 10 + (digit - '0') * unit->microseconds, longest_duration.count() + 1);
  std::int64_t fraction = 0;
  for (auto place = number.size(); place > whole.size() + 1; --place) {
    fraction += (number[place - 1] - '0') * unit->microseconds;
    if (fraction % 10 != 0)
      throw refuse("is finer than a microsecond; round it");
    fraction /= 10;
  }
  if (total + fraction > longest_duration.count())
    throw refuse(fmt::format("is longer than the limit of {}", exact_duration(longest_duration)));
  return duration{total + fraction};
}

duration duration_flag(std::string_view flag, std::string_view text) {
  try {
    return parse_duration(text);
  } catch (const input_error& failure) {
    throw input_error{fmt::format("{}: {}", flag, failure.what())};
  }
}

std::string exact_duration(duration length) {
  const auto count = length.count();
  if (count > 0 && length % std::chrono::hours{1} == duration{})
    return fmt::format("{}h", length / std::chrono::hours{1});
  return count >= 1'000'000 ? decimal(count, 1'000'000) + "s" : decimal(count, 1000) + "ms";
}

std::string rounded_duration(duration length) {
  const auto count = length.count();
  const std::int64_t grain = count >= 1'000'000 ? 1000 : count >= 1000 ? 100 : 1;
  return exact_duration(duration{count / grain * grain});
}

} // namespace homonym
