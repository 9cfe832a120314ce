#include <homonym/internal/messages/overloaded.hpp>
#include <homonym/internal/runtime/cluster/storage/threaded_disk.hpp>

namespace homonym {

threaded_disk::threaded_disk(const std::string& directory, disk_listener& listener)
    : listener_(listener), store_(directory), thread_([this] {
        if (const auto lost = loss())
          listener_.troubled(*lost);
      }) {}

void threaded_disk::write(disk_write asked) {
  thread_.post([this, asked = std::move(asked)] {
    try {
      listener_.written(carry_out(asked));
    } catch (const std::exception&) {
      listener_.damaged(std::current_exception());
    }
  });
}

std::optional<disk_trouble> threaded_disk::carry_out(const disk_write& asked) {
  if (auto lost = loss())
    return lost;
  const bool saved = std::visit(
      overloaded{[this](const entry_write& entry) {
                   return store_.save_entry(entry.name, entry.bytes, entry.forgets_votes);
                 },
                 [this](const vote_write& votes) { return store_.commit(batch_of(votes)); }},
      asked);
  if (saved)
    return std::nullopt;
  const auto& failure = store_.trouble().value();
  return disk_trouble{failure.cause() == sqlite_cause::no_room ? disk_trouble::kind::no_room
                                                               : disk_trouble::kind::failing,
                      failure.what()};
}

std::optional<disk_trouble> threaded_disk::loss() const {
  auto lost = store_.directory().loss();
  return lost ? std::optional{disk_trouble{disk_trouble::kind::lost, std::move(*lost)}}
              : std::nullopt;
}

} // namespace homonym
