#pragma once

#include <memory>

#include <homonym/internal/runtime/base/line_writer.hpp>
#include <homonym/internal/runtime/base/notice.hpp>

namespace spdlog {
class logger;
} // namespace spdlog

namespace homonym {

/// A node's log on standard error. It never blocks.
class node_log {
public:
  node_log();

  /// Must not outlive this object.
  notice_sink sink() const;
  std::uint64_t dropped() const { return lines_.dropped(); }

private:
  line_writer lines_;
  std::shared_ptr<spdlog::logger> logger_;
};

} // namespace homonym
