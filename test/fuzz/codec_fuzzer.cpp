#include <cstdlib>

#include <homonym/internal/messages/wire.hpp>
#include <homonym/internal/runtime/cluster/network/frame_stream.hpp>
#include <homonym/internal/runtime/cluster/network/hello.hpp>
#include <homonym/internal/runtime/cluster/replica/ports/node_frames.hpp>
#include <homonym/internal/runtime/trials/slices/slice_frames.hpp>

namespace {

using namespace homonym;

/// Whatever decodes must encode to bytes that decode to the same again.
template <class Frame>
void decode(std::string_view bytes) {
  std::string encoded;
  try {
    encoded = to_wire(from_wire<Frame>(bytes));
  } catch (const wire_error&) {
    return;
  }
  if (to_wire(from_wire<Frame>(encoded)) != encoded)
    std::abort();
}

void decode_as_anything(std::string_view bytes) {
  decode<hello>(bytes);
  decode<node_frame>(bytes);
  decode<journal_record>(bytes);
  decode<slice_frame>(bytes);
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view bytes{reinterpret_cast<const char*>(data), size};
  decode_as_anything(bytes);
  try {
    frame_stream stream;
    for (const auto part :
         {std::string_view{"HMNY\2"}, bytes.substr(0, size / 2), bytes.substr(size / 2)}) {
      stream.receive(part);
      while (const auto next = stream.next())
        decode_as_anything(next->body);
    }
  } catch (const wire_error&) {
    // Refusing is the right answer to most of these.
  }
  return 0;
}
