#pragma once

#include <map>

#include <homonym/internal/runtime/cluster/http/api_client.hpp>

#include "support/common.hpp"

struct operation {
  std::optional<std::string> proposed; ///< None for a read.
  std::uint64_t began = 0;
  std::uint64_t ended = 0;
  api_reply reply;
};

using history = std::map<std::string, std::vector<operation>>;

/// Why no single moment can be the one write of this register. Empty if one can.
std::string objection_to(const std::vector<operation>& operations);
