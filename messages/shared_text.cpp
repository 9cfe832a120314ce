#include <algorithm>
#include <new>
#include <ostream>

#include <homonym/internal/messages/shared_text.hpp>

namespace homonym {

shared_text::shared_text(std::string_view bytes) {
  auto* own = reinterpret_cast<char*>(words_.data());
  own[longest_in_place] = static_cast<char>(std::min(bytes.size(), longest_in_place + 1));
  if (bytes.size() <= longest_in_place) {
    std::ranges::copy(bytes, own);
    return;
  }
  auto* made = new (::operator new(sizeof(block) + bytes.size())) block{{1}, bytes.size()};
  std::ranges::copy(bytes, made->bytes());
  std::memcpy(own, &made, sizeof(void*));
}

void shared_text::release() noexcept {
  if (shared()->owners.fetch_sub(1, std::memory_order_acq_rel) == 1)
    ::operator delete(shared());
}

std::ostream& operator<<(std::ostream& out, const shared_text& text) {
  return out << text.view();
}

} // namespace homonym
