#include <mutex>
#include <unistd.h>

#include <spdlog/logger.h>
#include <spdlog/sinks/base_sink.h>

#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/cli/node_log.hpp>

namespace homonym {
namespace {

class line_sink final : public spdlog::sinks::base_sink<std::mutex> {
public:
  explicit line_sink(line_writer& lines) : lines_(lines) {}

private:
  void sink_it_(const spdlog::details::log_msg& entry) override {
    spdlog::memory_buf_t line;
    formatter_->format(entry, line);
    lines_.write({line.data(), line.size()});
  }

  void flush_() override {}

  line_writer& lines_;
};

} // namespace

node_log::node_log()
    : lines_(STDERR_FILENO,
             [](std::uint64_t missing) {
               return "warning: dropped " + counted(missing, "line") +
                      " that nobody read in time\n";
             }),
      logger_(std::make_shared<spdlog::logger>("", std::make_shared<line_sink>(lines_))) {
  logger_->set_pattern("%Y-%m-%d %T.%e %l: %v");
}

notice_sink node_log::sink() const {
  return [this](notice_level level, const std::string& text) {
    logger_->log(level == notice_level::info ? spdlog::level::info : spdlog::level::warn,
                 spdlog::string_view_t{text});
  };
}

} // namespace homonym
