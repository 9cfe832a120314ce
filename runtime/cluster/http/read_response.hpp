#pragma once

#include <nlohmann/json.hpp>

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>

namespace homonym {

using ordered_json = nlohmann::ordered_json;

/// What `read` makes of a node's JSON. Throws an `environment_error` if that has another shape.
template <class Read>
auto read_response(const std::string& text, Read read) {
  try {
    return read(ordered_json::parse(text));
  } catch (const ordered_json::exception&) {
    throw environment_error{"this is not an answer from homonym: " + in_quotes(text)};
  }
}

} // namespace homonym
