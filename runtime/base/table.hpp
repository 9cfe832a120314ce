#pragma once

#include <string>
#include <vector>

namespace homonym {

using table_row = std::vector<std::string>;

/// Lines up the columns, each line indented by two spaces.
std::string format_table(const std::vector<table_row>& rows);

} // namespace homonym
