#pragma once

#include <functional>
#include <optional>
#include <string>

#include <homonym/internal/messages/units.hpp>

namespace homonym {

struct api_call {
  std::string address;
  std::string method = "GET";
  std::string target;
  std::string body;
  std::string token;
  std::optional<duration> patience;

  /// If set, takes the body of a 200 piece by piece, for as long as it returns true.
  std::function<bool(std::string_view)> on_piece;
};

struct api_reply {
  unsigned status = 0; ///< 0 if the node did not answer in time.
  std::string body;
  bool timed_out = false;
};

/// Throws an `environment_error` if the node cannot be reached, or breaks off.
api_reply call_api(const api_call& call);

} // namespace homonym
