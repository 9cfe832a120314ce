#pragma once

#include <nlohmann/json.hpp>

#include <homonym/internal/actors/router/event.hpp>
#include <homonym/internal/runtime/lab/check/run_header.hpp>

// The JSON of traces, as docs/traces.md describes it.
namespace homonym {

using json = nlohmann::ordered_json;

inline constexpr std::string_view trace_format_name = "homonym-trace";
inline constexpr int trace_format_version = 1;

inline constexpr std::array<std::string_view, std::variant_size_v<happening>> event_names{
    "start",  "propose",   "broadcast",  "deliver", "lose",    "output",
    "branch", "decide",    "crash",      "pause",   "resume",  "partition",
    "heal",   "stabilize", "assumption", "end",     "restart", "state"};

json to_json(const multiset& ids);
json to_json(const message& sent);
json to_json(const detector_output& output);
json to_json(const run_header& header);
json to_json(const event& happened);

inline constexpr std::size_t deepest_json_nesting = 64;

/// Has sorted keys and no spaces, and 1 for 1.0. Throws an `input_error` if it is nested too
/// deeply.
std::string canonical_json(const nlohmann::json& value);

// These take JSON with sorted keys, which parses in n log n. Each throws an `input_error` that
// names the field but not the file.
run_header header_from_json(const nlohmann::json& line);
event event_from_json(const nlohmann::json& line);

} // namespace homonym
