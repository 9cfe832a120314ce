#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>

#include <homonym/internal/messages/emplace_at.hpp>
#include <homonym/internal/messages/label.hpp>
#include <homonym/internal/messages/units.hpp>

// The binary form of anything that has `fields`, for the network and the disk. A number is a
// LEB128 varint; text and lists begin with their length; a variant with its index; a record is its
// fields in order. Changing a `fields` therefore changes the versioned formats that contain it.
// A type that is also written as JSON gives each field after its name, which is skipped here.
namespace homonym {

class wire_error : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// A field that a later version of a format has added. At its default value it takes no bytes, so
/// that the record is one of the earlier version too. Otherwise it follows `added_field_mark`,
/// which an earlier reader refuses, and its `tag`, which no other field has.
template <class T>
struct added_field {
  char tag;
  T& member;
};

template <class T>
added_field<T> added(char tag, T& member) {
  return {tag, member};
}

/// As a varint it is out of range, so nothing else begins with it.
inline constexpr std::string_view added_field_mark = "\x80\x80\x80\x80\x80\x80\x80\x80\x80\x02";

class wire_writer {
public:
  explicit wire_writer(std::string& bytes) : bytes_(bytes) {}

  void put(duration length) { put(length.count()); }
  void put(const label_set& labels) { put(labels.held()); }

  void put(const std::string& text) { put_text(text); }
  void put(const shared_text& text) { put_text(text); }

  void put(const multiset& ids) {
    put(ids.distinct());
    for (const auto& [id, times] : ids) {
      put(id);
      put(times);
    }
  }

  template <std::size_t Length>
  void put(const char (&/*name*/)[Length]) {}

  template <class T>
  void put(const added_field<T>& field) {
    if (field.member == T{})
      return;
    bytes_.append(added_field_mark).push_back(field.tag);
    put(field.member);
  }

  template <class T>
  void put(const T& held) {
    if constexpr (std::is_integral_v<T> || std::is_enum_v<T>) {
      auto rest = static_cast<std::uint64_t>(held);
      for (; rest >= 0x80; rest >>= 7U)
        bytes_ += static_cast<char>(rest | 0x80U);
      bytes_ += static_cast<char>(rest);
    } else if constexpr (requires { held.text; }) {
      put(held.text);
    } else if constexpr (requires { held.has_value(); }) {
      put(held.has_value());
      if (held)
        put(*held);
    } else if constexpr (requires { held.index(); }) {
      put(held.index());
      std::visit([this](const auto& one) { this->put(one); }, held);
    } else if constexpr (requires { held.begin(); }) {
      put(held.size());
      for (const auto& element : held)
        put(element);
    } else {
      T::fields(held, [this](const auto&... members) { (this->put(members), ...); });
    }
  }

private:
  void put_text(std::string_view text) {
    put(text.size());
    bytes_ += text;
  }

  std::string& bytes_;
};

/// Trusts no length: nothing is allocated for bytes that are not there.
class wire_reader {
public:
  explicit wire_reader(std::string_view bytes) : rest_(bytes) {}

  bool at_end() const { return rest_.empty(); }

  void get(duration& into) { into = duration{number(std::uint64_t{1} << 60U)}; }

  void get(std::string& into) { into = text(); }
  void get(shared_text& into) { into = text(); }

  void get(label_set& into) {
    std::visit([&into](auto held) { into = label_set{std::move(held)}; },
               next<label_set::contents>());
  }

  void get(multiset& into) {
    for (auto left = length(); left > 0; --left) {
      const auto id = next<identifier>();
      if (!into.empty() && id <= std::prev(into.end())->first)
        throw wire_error{"a multiset is out of order"};
      into.add(id, next<std::uint32_t>());
    }
  }

  template <std::size_t Length>
  void get(const char (&/*name*/)[Length]) {}

  template <class T>
  void get(added_field<T>& field) {
    const auto length = added_field_mark.size();
    if (rest_.size() <= length || !rest_.starts_with(added_field_mark) ||
        rest_[length] != field.tag)
      return;
    rest_.remove_prefix(length + 1);
    get(field.member);
  }

  template <class T>
  void get(T& into) {
    if constexpr (std::is_integral_v<T>) {
      into = static_cast<T>(number(std::numeric_limits<T>::max()));
    } else if constexpr (std::is_enum_v<T>) {
      into = static_cast<T>(number(static_cast<std::uint64_t>(last_of(T{}))));
    } else if constexpr (requires { into.text; }) {
      get(into.text);
    } else if constexpr (requires { into.has_value(); }) {
      if (next<bool>())
        into = next<typename T::value_type>();
    } else if constexpr (requires { into.index(); }) {
      emplace_at(into, number(std::variant_size_v<T> - 1));
      std::visit([this](auto& one) { this->get(one); }, into);
    } else if constexpr (requires { into.begin(); }) {
      for (auto left = length(); left > 0; --left)
        get(into.emplace_back());
    } else {
      T::fields(into, [this](auto&&... members) { (this->get(members), ...); });
    }
  }

  template <class T>
  T next() {
    T decoded{};
    get(decoded);
    return decoded;
  }

private:
  std::uint64_t number(std::uint64_t greatest) {
    // Nearly every number is one byte.
    if (rest_.empty() ||
        static_cast<unsigned char>(rest_.front()) > std::min<std::uint64_t>(greatest, 0x7f))
      return long_number(greatest);
    const auto byte = static_cast<unsigned char>(rest_.front());
    rest_.remove_prefix(1);
    return byte;
  }

  std::uint64_t long_number(std::uint64_t greatest) {
    std::uint64_t total = 0;
    for (unsigned shift = 0;; shift += 7) {
      if (rest_.empty())
        throw wire_error{"it ends too early"};
      const std::uint64_t byte = static_cast<unsigned char>(rest_.front());
      rest_.remove_prefix(1);
      total |= (byte & 0x7fU) << shift;
      if ((shift == 63 && byte > 1) || total > greatest)
        throw wire_error{"a number is out of range"};
      if (byte < 0x80)
        return total;
    }
  }

  std::size_t length() {
    const auto declared = next<std::size_t>();
    if (declared > rest_.size())
      throw wire_error{"a length exceeds what is there"};
    return declared;
  }

  std::string_view text() {
    const auto size = length();
    const auto taken = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return taken;
  }

  std::string_view rest_;
};

template <class T>
std::string to_wire(const T& held) {
  std::string bytes;
  bytes.reserve(128);
  wire_writer{bytes}.put(held);
  return bytes;
}

/// Appends the wire form of a `Variant` that holds `held`, without copying that into one.
template <class Variant, std::size_t Index = 0, class T>
void append_as(std::string& bytes, const T& held) {
  if constexpr (std::is_same_v<std::variant_alternative_t<Index, Variant>, T>) {
    wire_writer{bytes}.put(Index);
    wire_writer{bytes}.put(held);
  } else {
    append_as<Variant, Index + 1>(bytes, held);
  }
}

/// Throws a `wire_error` unless `bytes` is exactly one `T`.
template <class T>
T from_wire(std::string_view bytes) {
  wire_reader reader{bytes};
  auto decoded = reader.next<T>();
  if (!reader.at_end())
    throw wire_error{"bytes are left over"};
  return decoded;
}

} // namespace homonym
