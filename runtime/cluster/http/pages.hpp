#pragma once

#include <homonym/internal/runtime/cluster/http/api_exchange.hpp>

namespace homonym {

// What is the same at every node. The build takes both from the folder pages/.

api_response status_page();
api_response openapi_description();

} // namespace homonym
