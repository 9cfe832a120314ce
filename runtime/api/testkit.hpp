#pragma once

// Public: actor-level tests with Boost.Test. docs/library.md lists what stays compatible.

#include <homonym/algorithm.hpp>
#include <homonym/internal/runtime/testkit/group.hpp>
#include <homonym/internal/runtime/testkit/process.hpp>
