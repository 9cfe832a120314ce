#include <zlib.h>

#include <boost/endian/conversion.hpp>
#include <fmt/format.h>

#include <homonym/internal/runtime/cluster/replica/ports/journal_format.hpp>

namespace homonym {
namespace {

// A checksum and a length of four bytes each, then a generation and a number of eight.
constexpr std::size_t frame_head_bytes = 24;

std::size_t in_whole_blocks(std::size_t bytes) {
  return (bytes + journal_block - 1) / journal_block * journal_block;
}

const unsigned char* bytes_of(std::string_view text) {
  return reinterpret_cast<const unsigned char*>(text.data());
}

std::uint32_t checksum_of_frame(std::string_view frame, std::size_t offset, std::uint64_t salt) {
  const auto seed = to_wire(std::vector<std::uint64_t>{salt, offset});
  const auto sum = crc32_z(0, bytes_of(seed), seed.size());
  return static_cast<std::uint32_t>(crc32_z(sum, bytes_of(frame) + 4, frame.size() - 4));
}

struct sound_frame {
  journal_mark mark;
  std::size_t offset = 0;
  std::string_view records;

  std::size_t end() const { return offset + in_whole_blocks(frame_head_bytes + records.size()); }
};

/// Wherever they are, and of whichever generation.
std::vector<sound_frame> sound_frames_in(std::string_view file, std::uint64_t salt) {
  std::vector<sound_frame> found;
  for (std::size_t offset = 0; offset + frame_head_bytes <= file.size();) {
    const auto* head = bytes_of(file) + offset;
    const auto length = frame_head_bytes + boost::endian::load_big_u32(head + 4);
    const journal_mark mark{boost::endian::load_big_u64(head + 8),
                            boost::endian::load_big_u64(head + 16)};
    const auto frame = file.substr(offset, length);
    const bool is_sound =
        mark.frame > 0 && mark.frame <= offset / journal_block + 1 && frame.size() == length &&
        checksum_of_frame(frame, offset, salt) == boost::endian::load_big_u32(head);
    if (is_sound)
      found.push_back({mark, offset, frame.substr(frame_head_bytes)});
    offset = is_sound ? found.back().end() : offset + journal_block;
  }
  return found;
}

/// Appends the records of a generation, which must have no gap. Returns where it ends.
journal_end read_generation(std::uint64_t generation, std::span<const sound_frame> frames,
                            std::vector<journal_record>& records) {
  journal_end end{{generation}};
  for (const auto& frame : frames) {
    if (frame.mark.generation != generation)
      continue;
    if (frame.offset != end.offset || frame.mark.frame != ++end.mark.frame)
      throw journal_damage{
          end.mark.file(),
          fmt::format("the frame at byte {} is damaged, and later commits follow it", end.offset)};
    end.offset = frame.end();
    for (wire_reader reader{frame.records}; !reader.at_end();)
      records.push_back(reader.next<journal_record>());
  }
  return end;
}

} // namespace

journal_write make_frame(journal_mark mark, std::size_t offset, std::string_view records,
                         std::uint64_t salt) {
  const auto length = frame_head_bytes + records.size();
  std::string bytes(in_whole_blocks(length), '\0');
  auto* head = reinterpret_cast<unsigned char*>(bytes.data());
  boost::endian::store_big_u32(head + 4, static_cast<std::uint32_t>(records.size()));
  boost::endian::store_big_u64(head + 8, mark.generation);
  boost::endian::store_big_u64(head + 16, mark.frame);
  records.copy(bytes.data() + frame_head_bytes, records.size());
  boost::endian::store_big_u32(head, checksum_of_frame({bytes.data(), length}, offset, salt));
  return {mark, offset, std::move(bytes)};
}

journal_write first_frame(std::span<const named_entry> entries, std::uint64_t salt) {
  std::string records;
  append_as<journal_record>(records, generation_start{});
  for (const auto& entry : entries)
    append_as<journal_record>(records, entry);
  return make_frame({1, 1}, 0, records, salt);
}

journal_contents read_journal(const std::array<std::string, 2>& files, std::uint64_t salt,
                              ledger_position saved, journal_mark reached) {
  const std::array frames{sound_frames_in(files[0], salt), sound_frames_in(files[1], salt)};
  journal_mark newest;
  for (std::size_t file = 0; file < frames.size(); ++file) {
    for (const auto& frame : frames.at(file)) {
      if (frame.mark.file() != file)
        throw journal_damage{file, "it holds what belongs in the other journal file; the two may "
                                   "have been exchanged, or one copied over the other"};
      newest = std::max(newest, frame.mark);
    }
  }
  if (newest < std::max(reached, journal_mark{1, 1}))
    throw journal_damage{reached.file(), "it ends before commits that the ledger knows of"};

  journal_contents found;
  found.end = read_generation(newest.generation, frames.at(newest.file()), found.records);
  const auto start = std::get<generation_start>(found.records.at(0));
  found.end.generation_from = start.from;
  // Once the ledger has all of the generation before, that may be half overwritten by the next.
  if (saved.covers(start.from))
    return found;
  const journal_mark wanted{newest.generation - 1, start.frames_before};
  std::vector<journal_record> earlier;
  if (read_generation(wanted.generation, frames.at(wanted.file()), earlier).mark != wanted)
    throw journal_damage{wanted.file(), "it lacks commits that the ledger lacks too"};
  if (!saved.covers(std::get<generation_start>(earlier.at(0)).from))
    throw journal_damage{std::nullopt, "it has lost commits that the journal no longer holds"};
  found.records.insert(found.records.begin(), std::make_move_iterator(earlier.begin()),
                       std::make_move_iterator(earlier.end()));
  return found;
}

} // namespace homonym
