#pragma once

#include <array>
#include <atomic>
#include <bit>
#include <compare>
#include <concepts>
#include <cstdint>
#include <cstring>
#include <iosfwd>
#include <string>
#include <string_view>
#include <utility>

namespace homonym {

/// Bytes that never change, ordered one by one. Every vote copies and compares several, so up to 23
/// are kept in place as three words, and the copies of a longer text share it.
class shared_text {
public:
  shared_text() = default;
  shared_text(std::string_view bytes);
  shared_text(const std::string& bytes) : shared_text(std::string_view{bytes}) {}
  shared_text(const char* bytes) : shared_text(std::string_view{bytes}) {}

  shared_text(const shared_text& other) noexcept : words_(other.words_) {
    if (is_long())
      shared()->owners.fetch_add(1, std::memory_order_relaxed);
  }

  shared_text(shared_text&& other) noexcept : words_(std::exchange(other.words_, {})) {}

  shared_text& operator=(shared_text other) noexcept {
    std::swap(words_, other.words_);
    return *this;
  }

  ~shared_text() {
    if (is_long())
      release();
  }

  /// Not followed by a zero.
  const char* data() const { return is_long() ? shared()->bytes() : in_place(); }
  std::size_t size() const { return is_long() ? shared()->size : last_byte(); }
  bool empty() const { return last_byte() == 0; }
  const char* begin() const { return data(); }
  const char* end() const { return data() + size(); }

  std::string_view view() const { return {data(), size()}; }
  operator std::string_view() const { return view(); }
  std::string str() const { return std::string{view()}; }

  bool operator==(const shared_text& other) const {
    const bool same_words = words_[0] == other.words_[0] && words_[1] == other.words_[1] &&
                            words_[2] == other.words_[2];
    return same_words || (is_long() && view() == other.view());
  }

  template <std::convertible_to<std::string_view> Text>
  bool operator==(const Text& other) const {
    return view() == std::string_view{other};
  }

  /// For hash tables only: it may differ between builds.
  std::size_t table_hash() const {
    if (is_long())
      return std::hash<std::string_view>{}(view());
    std::uint64_t sum = 0;
    for (const auto word : words_)
      sum = std::rotl((sum ^ word) * 0x9e3779b97f4a7c15U, 32);
    return sum;
  }

  std::strong_ordering operator<=>(const shared_text& other) const {
    if (is_long() || other.is_long())
      return view() <=> other.view();
    // Zeros fill the room that is left, and the length comes last, so a prefix sorts first.
    const std::size_t word = words_[0] != other.words_[0]   ? 0
                             : words_[1] != other.words_[1] ? 1
                                                            : 2;
    return as_big_endian(words_[word]) <=> as_big_endian(other.words_[word]);
  }

private:
  /// The bytes follow it in one allocation.
  struct block {
    std::atomic<std::size_t> owners;
    std::size_t size;

    char* bytes() { return reinterpret_cast<char*>(this + 1); }
  };

  static constexpr std::size_t longest_in_place = 23;

  static std::uint64_t as_big_endian(std::uint64_t word) {
    return std::endian::native == std::endian::big ? word : __builtin_bswap64(word);
  }

  const char* in_place() const { return reinterpret_cast<const char*>(words_.data()); }

  /// The length, or anything above `longest_in_place` if the first word points to a block.
  std::size_t last_byte() const { return static_cast<unsigned char>(in_place()[longest_in_place]); }
  bool is_long() const { return last_byte() > longest_in_place; }

  block* shared() const {
    block* held = nullptr;
    std::memcpy(&held, words_.data(), sizeof(void*));
    return held;
  }

  void release() noexcept;

  std::array<std::uint64_t, 3> words_{};
};

std::ostream& operator<<(std::ostream& out, const shared_text& text);

} // namespace homonym
