#include <fcntl.h>
#include <filesystem>
#include <fstream>
#include <unistd.h>

#include <boost/endian/conversion.hpp>
#include <fmt/format.h>

#include <homonym/internal/messages/wire.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/base/text_file.hpp>
#include <homonym/internal/runtime/cluster/storage/backup_file.hpp>
#include <homonym/internal/runtime/cluster/storage/ledger_schema.hpp>

namespace homonym {
namespace {

constexpr std::string_view backup_magic = "HMNYBKUP";
constexpr std::size_t block_head_bytes = 8;
constexpr std::size_t longest_block = std::size_t{4} << 20U;

/// The origin is the last block, so a file without one is known to be truncated.
using backup_block = std::variant<std::vector<ledger_row>, ledger_origin>;

std::string framed(const backup_block& block) {
  const auto body = to_wire(block);
  std::string head(block_head_bytes, '\0');
  auto* place = reinterpret_cast<unsigned char*>(head.data());
  boost::endian::store_big_u32(place, static_cast<std::uint32_t>(body.size()));
  boost::endian::store_big_u32(place + 4, static_cast<std::uint32_t>(checksum_of({body})));
  return head + body;
}

std::string read_exactly(std::istream& file, std::size_t count) {
  std::string bytes(count, '\0');
  if (!file.read(bytes.data(), std::ssize(bytes)))
    throw wire_error{"it ends too early"};
  return bytes;
}

backup_block next_block(std::istream& file) {
  const auto head = read_exactly(file, block_head_bytes);
  const auto* place = reinterpret_cast<const unsigned char*>(head.data());
  if (boost::endian::load_big_u32(place) > longest_block)
    throw wire_error{"a block is too long"};
  const auto body = read_exactly(file, boost::endian::load_big_u32(place));
  if (checksum_of({body}) != boost::endian::load_big_u32(place + 4))
    throw wire_error{"a block does not match its checksum"};
  return from_wire<backup_block>(body);
}

void require_backup(std::istream& file, const std::string& path) {
  std::string opening(backup_magic.size() + 1, '\0');
  if (!file)
    throw input_error{fmt::format("cannot read {}: {}", printable(path, 200), system_error_text())};
  if (!file.read(opening.data(), std::ssize(opening)) || !opening.starts_with(backup_magic))
    throw input_error{printable(path, 200) +
                      " is not a backup of homonym, or its beginning is damaged"};
  if (const auto version = static_cast<std::uint8_t>(opening.back());
      version != backup_format_version)
    throw environment_error{fmt::format(
        "{} has format version {}, but this homonym knows only version {}; run a newer one",
        printable(path, 200), version, backup_format_version)};
}

/// Follows symbolic links, since a rename would replace the link itself. The final target need not
/// exist yet.
std::string past_symbolic_links(const std::string& given) {
  namespace fs = std::filesystem;
  constexpr int most_links = 40;
  fs::path path = given;
  std::error_code ignored;
  for (int links = 0; fs::is_symlink(path, ignored); ++links) {
    if (links == most_links)
      throw input_error{printable(given, 200) + " is a loop of symbolic links"};
    path = path.parent_path() / fs::read_symlink(path);
  }
  return path;
}

} // namespace

backup_writer::backup_writer(const std::string& path)
    : path_(past_symbolic_links(path)), unfinished_(path_ + ".XXXXXX") {
  // The final rename would replace a device or a pipe with a regular file.
  if (std::error_code ignored;
      std::filesystem::exists(path_, ignored) && !std::filesystem::is_regular_file(path_, ignored))
    throw input_error{printable(path_, 200) + " is not a plain file; give the name of one"};
  file_ = descriptor{mkostemp(unfinished_.data(), O_CLOEXEC)};
  if (file_.get() < 0)
    fail();
}

backup_writer::~backup_writer() {
  if (file_.get() >= 0)
    unlink(unfinished_.c_str());
}

void backup_writer::fail() const {
  const auto why = system_error_text();
  throw environment_error{fmt::format("cannot write {}: {}", printable(path_, 200), why)};
}

void backup_writer::write(std::string_view bytes) {
  const bool is_first = lseek(file_.get(), 0, SEEK_CUR) == 0;
  const auto all =
      (is_first ? std::string{backup_magic} + static_cast<char>(backup_format_version) : "") +
      std::string{bytes};
  for (std::string_view rest = all; !rest.empty();) {
    const auto count = ::write(file_.get(), rest.data(), rest.size());
    if (count < 0)
      fail();
    rest.remove_prefix(static_cast<std::size_t>(count));
  }
}

void backup_writer::add(std::vector<ledger_row> rows) {
  write(framed(std::move(rows)));
}

void backup_writer::finish(const ledger_origin& origin) {
  write(framed(origin));
  if (fsync(file_.get()) != 0 || rename(unfinished_.c_str(), path_.c_str()) != 0)
    fail();
  file_ = descriptor{};
  const descriptor folder{
      ::open(std::filesystem::absolute(path_).parent_path().c_str(), O_RDONLY | O_CLOEXEC)};
  if (folder.get() >= 0 && fsync(folder.get()) != 0 && errno != EINVAL)
    fail();
}

ledger_origin read_backup(const std::string& path, const row_consumer& take) try {
  std::ifstream file{path, std::ios::binary};
  require_backup(file, path);
  ledger_origin seen;
  for (;;) {
    const auto block = next_block(file);
    if (const auto* origin = std::get_if<ledger_origin>(&block)) {
      if (origin->decisions != seen.decisions || origin->revision < seen.revision ||
          file.peek() != EOF)
        throw wire_error{"it does not hold what its end says"};
      return *origin;
    }
    const auto& rows = std::get<std::vector<ledger_row>>(block);
    for (const auto& row : rows)
      if (std::exchange(seen.revision, row.revision) >= row.revision)
        throw wire_error{"its decisions are out of order"};
    seen.decisions += rows.size();
    take(rows);
  }
} catch (const wire_error& failure) {
  throw environment_error{fmt::format("{} is damaged: {}", printable(path, 200), failure.what())};
}

} // namespace homonym
