#pragma once

#include <nlohmann/json.hpp>

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>

namespace homonym {

using ordered_json = nlohmann::ordered_json;

/// Parses a node's JSON response, and returns the result of calling `read` on it. Throws an
/// `environment_error` if the text is not JSON of the shape that `read` expects.
template <class Read>
auto read_response(const std::string& text, Read read) {
  try {
    return read(ordered_json::parse(text));
  } catch (const ordered_json::exception&) {
    throw environment_error{"this is not an answer from homonym: " + in_quotes(text)};
  }
}

} // namespace homonym
