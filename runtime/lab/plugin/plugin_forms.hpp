#pragma once

#include <homonym/internal/actors/process/catalog.hpp>
#include <homonym/internal/runtime/lab/check/own_property.hpp>
#include <homonym/internal/runtime/lab/plugin/plugin_program.hpp>

namespace homonym {

// The JSON of the protocol in docs/plugins.md. A reader throws an `input_error` that names the
// field.

/// With the keys of a script, and `class`.
nlohmann::json output_as_told(const detector_output& output);

std::string question_about(const std::string& property, const std::vector<process_view>& processes);

plugin_answer read_step(const nlohmann::json& answer, const catalog_entry& algorithm);
plugin_answer read_truth(const nlohmann::json& answer);

/// Returns a view that lasts for as long as the program, as the catalog and the effects need.
std::string_view read_lasting_name(const nlohmann::json& name, std::string_view what);

} // namespace homonym
