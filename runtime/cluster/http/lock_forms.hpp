#pragma once

#include <homonym/internal/runtime/cluster/replica/basics/lock_interface.hpp>

// Writes and parses the JSON bodies of the lock routes.
namespace homonym {

// These end with a newline.
std::string lease_as_json(const lease& held);
std::string holders_as_json(const lock_outcome& listed);
std::string locks_as_json(const lock_outcome& listed, bool with_counts = false);

// These parse the output of the matching function above. They throw an `environment_error` if
// `body` has another shape.
lease read_lease(const std::string& body);
lock_record read_holders(const std::string& body);
lock_outcome read_locks(const std::string& body);

} // namespace homonym
