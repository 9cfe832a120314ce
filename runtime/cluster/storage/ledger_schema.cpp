#include <zlib.h>

#include <boost/endian/conversion.hpp>

#include <homonym/internal/messages/wire.hpp>
#include <homonym/internal/runtime/cluster/storage/ledger_schema.hpp>

namespace homonym {

std::uint64_t checksum_of(std::initializer_list<std::string_view> parts) {
  uLong sum = 0;
  for (const auto part : parts)
    if (!part.empty())
      sum = crc32_z(sum, reinterpret_cast<const Bytef*>(part.data()), part.size());
  return sum;
}

std::uint64_t checksum_of(std::uint64_t first, std::uint64_t second, std::string_view key,
                          std::string_view held) {
  std::array<unsigned char, 18> numbers{};
  boost::endian::store_big_u64(numbers.data(), first);
  boost::endian::store_big_u64(numbers.data() + 8, second);
  boost::endian::store_big_u16(numbers.data() + 16, static_cast<std::uint16_t>(key.size()));
  return checksum_of({{reinterpret_cast<const char*>(numbers.data()), numbers.size()}, key, held});
}

void insert_rows(database& into, std::span<const ledger_row> rows, ledger_summary& next) {
  auto insert_row = into.prepare("INSERT INTO decisions VALUES (?, ?, ?, ?, ?)");
  auto insert_key = into.prepare("INSERT INTO keys VALUES (?, ?)");
  std::vector<const ledger_row*> by_key;
  for (const auto& row : rows) {
    const auto step = row.revision.get() - std::exchange(next.last_row, row.revision).get();
    insert_row.run(row.revision.get(), step, row.key.text, row.decided.text,
                   checksum_of(row.revision.get(), step, row.key.text, row.decided.text));
    by_key.push_back(&row);
  }
  next.rows += rows.size();
  // Insert in key order, so that each page of the index is read and written only once.
  std::ranges::sort(
      by_key, {}, [](const ledger_row* row) -> const auto& { return row->key; });
  for (const auto* row : by_key) {
    insert_key.run(row->key.text, row->revision.get());
    next.digest_of_keys += checksum_of(row->revision.get(), 0, row->key.text, "");
  }
}

void save_summary(database& into, const ledger_summary& summary) {
  const auto bytes = to_wire(summary);
  into.prepare("INSERT OR REPLACE INTO summary VALUES (1, ?, ?)").run(bytes, checksum_of({bytes}));
}

} // namespace homonym
