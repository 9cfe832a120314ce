#pragma once

#include <array>
#include <stdexcept>

#include <homonym/internal/runtime/cluster/replica/ledger/ledger_head.hpp>

// All that a node must not forget goes first into its journal, in order, one frame for each sync.
// The journal takes turns between two files, a generation in each. docs/formats.md has the bytes.
namespace homonym {

/// Frames begin at multiples of this, so that a torn write cannot reach back into a synced one.
inline constexpr std::size_t journal_block = 4096;

/// Both count from 1.
struct journal_mark {
  std::uint64_t generation = 0;
  std::uint64_t frame = 0;

  std::size_t file() const { return generation % 2; }

  auto operator<=>(const journal_mark&) const = default;

  static void fields(auto& self, auto&& visit) { visit(self.generation, self.frame); }
};

/// The first record of a generation. The entries and the votes of the open batch follow again.
struct generation_start {
  ledger_position from;
  std::uint64_t frames_before = 0; ///< In the generation before.

  static void fields(auto& self, auto&& visit) { visit(self.from, self.frames_before); }
};

/// Replaces the last of that name.
struct named_entry {
  std::string name;
  std::string bytes;

  static void fields(auto& self, auto&& visit) { visit(self.name, self.bytes); }
};

/// A message that this node has sent. Its parcels come before it in the same generation, and the
/// same holds for a `decided_batch`.
struct saved_message {
  voter_token token =
      0; ///< Of the voter that sent it. A node that has taken another token ignores it.
  batch_number batch = 0;
  message body;

  static void fields(auto& self, auto&& visit) { visit(self.token, self.batch, self.body); }
};

struct decided_batch {
  batch_number batch = 0;
  value parcels;

  static void fields(auto& self, auto&& visit) { visit(self.batch, self.parcels); }
};

using journal_record = std::variant<generation_start, named_entry, log_parcel, saved_message,
                                    decided_batch, ledger_page>;

struct journal_write {
  journal_mark mark;
  std::size_t offset = 0;
  std::string bytes; ///< Whole blocks.
};

/// The salt belongs to the directory. It keeps a value that looks like a frame from passing as one.
journal_write make_frame(journal_mark mark, std::size_t offset, std::string_view records,
                         std::uint64_t salt);

/// What a new journal begins with.
journal_write first_frame(std::span<const named_entry> entries, std::uint64_t salt);

class journal_damage : public std::runtime_error {
public:
  journal_damage(std::optional<std::size_t> in, const std::string& why)
      : std::runtime_error(why), file(in) {}

  std::optional<std::size_t> file; ///< None if the ledger is to blame.
};

struct journal_end {
  journal_mark mark;
  std::size_t offset = 0;
  ledger_position generation_from;
};

struct journal_contents {
  std::vector<journal_record> records;
  journal_end end;
};

/// The records that may be missing from a ledger that was saved at `saved`, when the journal had
/// reached `reached`. Only the last frame may be torn; anything else throws a `journal_damage`.
journal_contents read_journal(const std::array<std::string, 2>& files, std::uint64_t salt,
                              ledger_position saved, journal_mark reached);

} // namespace homonym
