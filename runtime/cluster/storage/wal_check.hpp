#pragma once

#include <optional>
#include <string>

namespace homonym {

/// SQLite silently discards its write-ahead log (WAL) from the first invalid frame on. That is
/// right for a write torn by a crash, but otherwise it loses commits. Returns a description of the
/// damage if anything was written after the transaction of that frame. A missing file is not
/// damage.
///
/// Set `pages_rise` if each transaction writes its pages in ascending order, as in data format 1.
std::optional<std::string> damage_in_wal(const std::string& path, bool pages_rise);

} // namespace homonym
