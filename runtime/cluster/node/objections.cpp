#include <fmt/format.h>

#include <homonym/internal/runtime/base/durations.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/base/unicode.hpp>
#include <homonym/internal/runtime/cluster/node/objections.hpp>

namespace homonym {

void require_name(std::string_view flag, const std::string& text) {
  if (text.empty() || text.size() > node_limits::identifier_bytes || !is_utf8(text))
    throw input_error{
        fmt::format("{} needs 1 to {} bytes of UTF-8", flag, node_limits::identifier_bytes)};
}

std::string objection_to(const request& asked, const node_options& options) {
  const auto& key = asked.key.text;
  if (options.size == 0)
    return "this node only counts heads; start the cluster with --size to take decisions";
  if (asked.kind == request_kind::resize && options.assume_synchrony)
    return "a cluster with --assume-synchrony keeps its size";
  if (asked.kind == request_kind::resize)
    return asked.size == 0 || asked.size > node_limits::voters
               ? fmt::format("a size is 1 to {}", node_limits::voters)
               : "";
  if (asked.range.limit == 0)
    return "a list has a limit of at least 1";
  if (asked.range.prefix.size() > node_limits::key_bytes)
    return fmt::format("a prefix is at most {}", counted(node_limits::key_bytes, "byte"));
  const bool has_key = asked.kind != request_kind::list && asked.kind != request_kind::watch;
  if (has_key && (key.empty() || key.size() > node_limits::key_bytes || !is_utf8(key)))
    return fmt::format("a key is 1 to {} of UTF-8", counted(node_limits::key_bytes, "byte"));
  if (asked.proposed.text.size() > node_limits::value_bytes)
    return fmt::format("a value is at most {}", counted(node_limits::value_bytes, "byte"));
  if ((asked.kind == request_kind::read || asked.kind == request_kind::list) &&
      options.assume_synchrony && !asked.range.stale)
    return "reads count on majorities, which --assume-synchrony does without";
  return {};
}

std::string objection_to(const lock_request& asked, const node_options& options) {
  const auto& [slots, ttl, note, place, mixed, request] = asked.options;
  if (options.size == 0)
    return "this node only counts heads; start the cluster with --size to have locks";
  if (options.assume_synchrony)
    return "locks count on majorities, which --assume-synchrony does without";
  if (asked.action == lock_action::list_locks)
    return asked.range.limit == 0 ? "a list has a limit of at least 1" : "";
  if (request.size() > lock_limits::request_bytes)
    return fmt::format("a request token is at most {}",
                       counted(lock_limits::request_bytes, "byte"));
  if (asked.lock.empty() || asked.lock.size() > lock_limits::name_bytes || !is_utf8(asked.lock))
    return fmt::format("the name of a lock is 1 to {} of UTF-8",
                       counted(lock_limits::name_bytes, "byte"));
  if (slots == 0 || slots > lock_limits::slots)
    return fmt::format("a lock has 1 to {}", counted(lock_limits::slots, "slot"));
  if (ttl < lock_limits::shortest_ttl || ttl > lock_limits::longest_ttl)
    return fmt::format("a ttl is {} to {}", exact_duration(lock_limits::shortest_ttl),
                       exact_duration(lock_limits::longest_ttl));
  if (note.size() > lock_limits::note_bytes || !is_utf8(note))
    return fmt::format("a note is at most {} of UTF-8", counted(lock_limits::note_bytes, "byte"));
  return {};
}

} // namespace homonym
