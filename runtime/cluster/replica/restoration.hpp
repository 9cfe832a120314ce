#pragma once

#include <homonym/internal/runtime/cluster/replica/journal_format.hpp>

// How a new cluster begins from old decisions. Its pact has only the restored node, and grows as
// any other. That makes it a stranger to the old cluster.
namespace homonym {

/// Its revision is beyond any that the old cluster, or an earlier restore, can have reached.
ledger_head restored_head(revision_number last_known, duration wall);

named_entry restored_identity(const std::string& cluster, std::size_t size, voter_token token);

} // namespace homonym
