#pragma once

#include <homonym/internal/messages/wire.hpp>

// Version 3 of the wire and of the data directory only adds to version 2. A cluster uses none of
// that while a node of version 2 is linked. Once its ledger has taken such an entry, it refuses
// them.
namespace homonym {

inline constexpr unsigned oldest_version = 2;
inline constexpr unsigned newest_version = 3;

/// Of every `added_field`.
namespace field_tags {
enum : char {
  needs_version_3 = 1,
  is_mixed,
  request,
  revoked_after,
  was_repeated,
  request_sum,
  place,
  first_size,
  is_removal,
  last_resize,
  synced,
  waiters
};
} // namespace field_tags

} // namespace homonym
