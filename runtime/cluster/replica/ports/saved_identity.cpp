#include <fmt/format.h>

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/cluster/replica/ports/saved_identity.hpp>

namespace homonym {

void saved_identity::require(const std::string& wanted_cluster, std::size_t wanted_size,
                             const std::string& data_dir) const {
  if (cluster != wanted_cluster || (size != wanted_size && paxos.fixed.voters.empty()))
    throw input_error{fmt::format("the data directory {} belongs to --cluster {} --size {}; give "
                                  "those, or another directory",
                                  printable(data_dir, 200), shell_word(cluster), size)};
}

} // namespace homonym
