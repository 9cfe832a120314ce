#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/base/text_file.hpp>
#include <homonym/internal/runtime/cluster/storage/journal_files.hpp>

namespace homonym {
namespace {

bool write_at(const descriptor& file, std::size_t offset, std::string_view bytes) {
  while (!bytes.empty()) {
    const auto count = pwrite(file.get(), bytes.data(), bytes.size(), static_cast<off_t>(offset));
    if (count < 0)
      return false;
    bytes.remove_prefix(static_cast<std::size_t>(count));
    offset += static_cast<std::size_t>(count);
  }
  return true;
}

std::size_t size_of(const descriptor& file) {
  struct stat found {};
  fstat(file.get(), &found);
  return static_cast<std::size_t>(found.st_size);
}

environment_error failure_with(const std::string& path) {
  const auto why = system_error_text();
  return environment_error{fmt::format("cannot use {}: {}", printable(path, 200), why)};
}

} // namespace

void journal_files::create(const data_directory& directory, const journal_write& first) {
  const std::string zeros(16 * journal_block, '\0');
  for (std::size_t each = 0; each < journal_names.size(); ++each) {
    const auto path = directory.file(journal_names.at(each));
    const descriptor file{::open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0644)};
    bool is_written = file.get() >= 0;
    for (std::size_t offset = 0; is_written && offset < least_bytes; offset += zeros.size())
      is_written = write_at(file, offset, zeros);
    if (!is_written || (each == first.mark.file() && !write_at(file, 0, first.bytes)) ||
        fsync(file.get()) != 0)
      throw failure_with(path);
  }
}

journal_files::journal_files(const data_directory& directory) : directory_(directory) {
  for (std::size_t each = 0; each < files_.size(); ++each) {
    const auto name = journal_names.at(each);
    files_.at(each) = descriptor{::open(directory.file(name).c_str(), O_RDWR | O_CLOEXEC)};
    if (files_.at(each).get() < 0 && errno == ENOENT)
      throw directory.damaged(name, "it is missing");
    if (files_.at(each).get() < 0)
      throw failure_with(directory.file(name));
    if (size_of(files_.at(each)) < least_bytes)
      throw directory.damaged(name, "it has been cut short");
  }
}

std::array<std::string, 2> journal_files::read() const {
  std::array<std::string, 2> contents;
  for (std::size_t each = 0; each < files_.size(); ++each) {
    directory_.distrust_cache_of(journal_names.at(each));
    auto& bytes = contents.at(each);
    bytes.resize(size_of(files_.at(each)));
    if (pread(files_.at(each).get(), bytes.data(), bytes.size(), 0) != std::ssize(bytes))
      throw failure_with(directory_.file(journal_names.at(each)));
  }
  return contents;
}

std::optional<disk_trouble> journal_files::append(const journal_write& frame) {
  const auto& file = files_.at(frame.mark.file());
  // A generation can grow large while checkpoints are slow. Shrink the file again when a new
  // generation starts in it.
  const bool is_too_long = frame.offset == 0 && size_of(file) > 2 * least_bytes;
  if ((!is_too_long || ftruncate(file.get(), least_bytes) == 0) &&
      write_at(file, frame.offset, frame.bytes) && fdatasync(file.get()) == 0)
    return std::nullopt;
  const bool is_full = errno == ENOSPC || errno == EDQUOT || errno == EFBIG;
  return disk_trouble{is_full ? disk_trouble::kind::no_room : disk_trouble::kind::failing,
                      system_error_text()};
}

} // namespace homonym
