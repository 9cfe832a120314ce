#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include <homonym/internal/actors/per_process.hpp>
#include <homonym/internal/messages/detector_output.hpp>

// Short pieces of text for people. Whatever a user wrote passes through `printable`, so that it
// cannot steer a terminal or start a line of its own.
namespace homonym {

/// Escapes control characters and bytes that are not UTF-8, and cuts after `most` characters.
std::string printable(std::string_view text, std::size_t most = 40);

std::string in_quotes(std::string_view text);

inline constexpr std::string_view plain_name_rule = "1 to 64 letters, digits, or any of _ - . :";

/// Whether it keeps to that rule, and so can stand in any text as it is.
bool is_plain_name(std::string_view text);

/// One word for a POSIX shell.
std::string shell_word(std::string_view text);

/// Changes only the letters A to Z.
std::string lower_case(std::string_view text);

std::string_view trimmed(std::string_view text);

/// Always at least one part.
std::vector<std::string> split_at(std::string_view text, char separator);

/// "1 process", "5 processes".
std::string counted(std::uint64_t count, std::string_view one, std::string_view many = {});

/// "1-3, 7", cut short if there are many runs of numbers.
std::string number_ranges(const process_list& processes);

/// "process 2", "processes 1-3, 7".
std::string name_processes(const process_list& processes);

/// "a×2", or "a" for a single one.
std::string describe(const identifier& id, std::size_t multiplicity);
std::string describe(const multiset& ids);
std::string describe(const label& name);
std::string describe(const detector_output& output);
/// The same, but it lists quorums where that only counts them.
std::string describe_in_full(const detector_output& output);

/// "did you mean x?" if one of `known` is close to `given`, or else a list of them all.
std::string suggest(std::string_view given, std::span<const std::string_view> known);

} // namespace homonym
