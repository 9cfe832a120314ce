#include <algorithm>
#include <bit>
#include <fstream>
#include <vector>

#include <boost/endian/conversion.hpp>
#include <fmt/format.h>

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/base/text_file.hpp>
#include <homonym/internal/runtime/cluster/storage/wal_check.hpp>

// The layout is that of section 4 of SQLite's "Database File Format".
namespace homonym {
namespace {

constexpr std::size_t wal_header_bytes = 32;
constexpr std::size_t frame_header_bytes = 24;
// If the lowest bit is set, checksums are big-endian.
constexpr std::uint32_t wal_magic = 0x377f0682;

std::uint32_t word_at(std::string_view bytes, std::size_t offset, bool big_endian = true) {
  const auto* first = reinterpret_cast<const unsigned char*>(bytes.data() + offset);
  return big_endian ? boost::endian::load_big_u32(first) : boost::endian::load_little_u32(first);
}

struct wal_sum {
  bool big_endian = false;
  std::uint32_t first = 0;
  std::uint32_t second = 0;

  void add(std::string_view bytes) {
    for (std::size_t at = 0; at < bytes.size(); at += 8) {
      first += word_at(bytes, at, big_endian) + second;
      second += word_at(bytes, at + 4, big_endian) + first;
    }
  }

  bool is_stored_at(std::string_view bytes, std::size_t offset) const {
    return first == word_at(bytes, offset) && second == word_at(bytes, offset + 4);
  }
};

struct wal_frame {
  std::uint32_t page = 0; ///< 0 if the frame's salt does not match the WAL header.
  bool commits = false;
  bool is_sound = false;
};

/// Whether a later transaction follows the one that contains frame `bad`. A transaction ends with
/// its commit frame. If the commit mark itself is damaged, then with `pages_rise` a page number
/// that fails to rise still shows where the next transaction begins.
bool goes_on_after_transaction_of(const std::vector<wal_frame>& frames, std::size_t bad,
                                  bool pages_rise) {
  const bool follows_own = bad > 0 && !frames[bad - 1].commits && frames[bad].page == 0;
  auto highest_page = follows_own ? frames[bad - 1].page : 0;
  bool has_ended = false;
  for (auto at = bad; at < frames.size(); ++at) {
    const auto& frame = frames[at];
    if (at > bad && frame.page != 0 && (has_ended || (pages_rise && frame.page <= highest_page)))
      return true;
    highest_page = frame.page != 0 ? frame.page : highest_page + 1;
    has_ended = has_ended || frame.commits;
  }
  return false;
}

} // namespace

std::optional<std::string> damage_in_wal(const std::string& path, bool pages_rise) {
  std::ifstream file{path, std::ios::binary};
  const auto fill = [&](std::string& bytes) {
    if (file.read(bytes.data(), std::ssize(bytes)).bad())
      throw environment_error{
          fmt::format("cannot read {}: {}", printable(path, 200), system_error_text())};
    return file.good();
  };
  std::string header(wal_header_bytes, '\0');
  // The header is synced before any frame is written, so it can be torn only if no frame follows.
  if (!fill(header) || file.peek() == EOF)
    return std::nullopt;
  wal_sum sum{.big_endian = word_at(header, 0) != wal_magic};
  sum.add(std::string_view{header}.substr(0, 24));
  const auto page_bytes = word_at(header, 8);
  if ((word_at(header, 0) & ~1U) != wal_magic || !sum.is_stored_at(header, 24) ||
      !std::has_single_bit(page_bytes) || page_bytes < 512 || page_bytes > 65536)
    return "its header is damaged";

  std::vector<wal_frame> frames;
  for (std::string bytes(frame_header_bytes + page_bytes, '\0'); fill(bytes);) {
    sum.add(std::string_view{bytes}.substr(0, 8));
    sum.add(std::string_view{bytes}.substr(frame_header_bytes));
    const bool has_the_salt = bytes.compare(8, 8, header, 16, 8) == 0;
    frames.push_back(has_the_salt ? wal_frame{word_at(bytes, 0), word_at(bytes, 4) != 0,
                                              sum.is_stored_at(bytes, 16)}
                                  : wal_frame{});
  }
  const auto bad = static_cast<std::size_t>(std::ranges::find(frames, false, &wal_frame::is_sound) -
                                            frames.begin());
  if (bad == frames.size() || !goes_on_after_transaction_of(frames, bad, pages_rise))
    return std::nullopt;
  return fmt::format("frame {} is damaged, and later commits follow it", bad + 1);
}

} // namespace homonym
