// Rows as lines of hexadecimal numbers, for checkpoints, temporary files and the cluster.
#pragma once

#include <string_view>

#include "arithmetic/table.hpp"

namespace tone {

std::string to_hexadecimal(const Table& rows);
// Throws std::invalid_argument for any other text.
Table from_hexadecimal(std::string_view text);

}  // namespace tone
