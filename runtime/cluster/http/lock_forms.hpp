#pragma once

#include <homonym/internal/runtime/cluster/replica/basics/lock_interface.hpp>

// What the HTTP API says about locks, and how a client reads it.
namespace homonym {

// These end with a newline.
std::string lease_as_json(const lease& held);
std::string holders_as_json(const lock_outcome& listed);
std::string locks_as_json(const lock_outcome& listed);

// Each throws an `environment_error` unless `body` is what the function above has made.
lease read_lease(const std::string& body);
lock_record read_holders(const std::string& body);
lock_outcome read_locks(const std::string& body);

} // namespace homonym
