#pragma once

// Public: a node in your own CAF application. docs/library.md lists what stays compatible.

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/cluster/network/io_system.hpp>
#include <homonym/internal/runtime/cluster/node/kept_lease.hpp>
#include <homonym/internal/runtime/cluster/node/node.hpp>
