#pragma once

#include <homonym/internal/runtime/lab/scenario/scenario.hpp>
#include <homonym/internal/runtime/lab/scenario/toml_field.hpp>

// The readers of a scenario's sections, in the order in which they run. Each takes the whole
// document and may rely on what those before it put into `plan`.
namespace homonym {

void read_processes(const toml_field& document, world& plan);
void read_algorithm(const toml_field& document, world& plan);
void read_network(const toml_field& document, world& plan);
void read_links(const toml_field& document, world& plan);
void read_faults(const toml_field& document, world& plan);
void read_storage(const toml_field& document, world& plan);
void read_oracles(const toml_field& document, world& plan);
void read_moves(const toml_field& document, world& plan);

// Values that several sections have.

/// The tables of `[[key]]`, if there are any.
std::vector<toml_field> tables_of(const toml_field& document, std::string_view key,
                                  std::size_t most);

identifier read_identifier(const toml_field& field);

/// A number, a range such as "3-7", or a list of those.
process_list read_process_list(const toml_field& field, const world& plan);

/// A detector's output, from the keys of `table` that are not among `other_keys`.
detector_output read_output(const toml_field& table, detector_class of,
                            std::vector<std::string_view> other_keys);

/// The layer of the oracle whose class `field` names.
layer_index read_oracle_layer(const toml_field& field, const world& plan);

/// The keys `at` and `until` of `table`.
interval read_interval(const toml_field& table);

/// The name of a message that the stack sends.
message_selector read_message_kind(const toml_field& field, const world& plan);

/// The key `round` of `table`, which goes with messages of `kind`.
std::optional<round_number> read_round(const toml_field& table,
                                       const std::optional<message_selector>& kind);

} // namespace homonym
