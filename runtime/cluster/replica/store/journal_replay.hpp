#pragma once

#include <homonym/internal/runtime/cluster/replica/store/journal.hpp>
#include <homonym/internal/runtime/cluster/replica/store/ledger.hpp>

namespace homonym {

/// Applies the batches and pages that `into` lacks, and returns the entries and the open batch's
/// votes. Throws a `journal_damage`.
journal_carry_over replay_journal(std::vector<journal_record> records, ledger& into);

} // namespace homonym
