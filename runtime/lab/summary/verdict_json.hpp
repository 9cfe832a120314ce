#pragma once

#include <homonym/internal/runtime/lab/summary/result_forms.hpp>
#include <homonym/internal/runtime/lab/trace/json_form.hpp>

namespace homonym {

/// The object of `result_as_json`, with no processes in it yet.
json verdict_json(const run_result& result);

} // namespace homonym
