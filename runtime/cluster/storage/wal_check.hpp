#pragma once

#include <optional>
#include <string>

namespace homonym {

/// SQLite drops its write-ahead log, without a word, from the first frame that is not sound. That
/// is right for a write that a crash tore, and loses commits otherwise. This describes the damage
/// if anything was written after the transaction of that frame. A missing file has none.
///
/// With `pages_rise`, each transaction is known to write its pages in order, as in data format 1.
std::optional<std::string> damage_in_wal(const std::string& path, bool pages_rise);

} // namespace homonym
