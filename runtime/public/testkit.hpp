#pragma once

// Public: actor-level tests with Boost.Test. docs/library.md lists what stays compatible.

#include <homonym/algorithm.hpp>
#include <homonym/internal/runtime/lab/testkit/group.hpp>
#include <homonym/internal/runtime/lab/testkit/process.hpp>
