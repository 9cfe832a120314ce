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

void save_summary(database& into, const ledger_summary& summary) {
  const auto bytes = to_wire(summary);
  into.prepare("INSERT OR REPLACE INTO summary VALUES (1, ?, ?)").run(bytes, checksum_of({bytes}));
}

} // namespace homonym
