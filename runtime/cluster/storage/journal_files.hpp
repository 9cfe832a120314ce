#pragma once

#include <homonym/internal/runtime/cluster/replica/ports/disk_port.hpp>
#include <homonym/internal/runtime/cluster/storage/data_directory.hpp>

namespace homonym {

inline constexpr std::array<std::string_view, 2> journal_names{"homonym.journal-0",
                                                               "homonym.journal-1"};

/// The two files of the journal. They are filled with zeros when they are created, so that a sync
/// has to write only data and no file metadata.
class journal_files {
public:
  static constexpr std::size_t least_bytes = std::size_t{5} << 19U;

  /// Every function here throws an `environment_error` on failure, except `append`.
  static void create(const data_directory& directory, const journal_write& first);
  explicit journal_files(const data_directory& directory);

  std::array<std::string, 2> read() const;
  std::optional<disk_trouble> append(const journal_write& frame);

private:
  const data_directory& directory_;
  std::array<descriptor, 2> files_;
};

} // namespace homonym
