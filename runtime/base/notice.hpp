#pragma once

#include <cstdint>
#include <functional>
#include <string>

namespace homonym {

enum class notice_level : std::uint8_t { info, warning };

/// Takes a line for a log. Users' text in it is already escaped.
using notice_sink = std::function<void(notice_level, const std::string&)>;

} // namespace homonym
