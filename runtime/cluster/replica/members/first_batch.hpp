#pragma once

#include <homonym/internal/runtime/cluster/replica/ports/journal_format.hpp>
#include <homonym/internal/runtime/cluster/replica/ports/roster.hpp>

// How the ledger of a new cluster begins. Its revisions start from the clock, so that it gives no
// fence that a cluster before it has given.
namespace homonym {

/// Of a cluster that begins empty. It follows from the roster, so all first voters make the same.
ledger_head founding_head(const roster& first_voters);

/// Its revision is beyond any that the old cluster, or an earlier restore, can have reached.
ledger_head restored_head(revision_number last_known, duration wall);

/// Its roster has only the restored node at first, which makes it a stranger to the old cluster.
named_entry restored_identity(const std::string& cluster, std::size_t size, voter_token token,
                              duration wall);

} // namespace homonym
