// Which of many rows in few columns give a facet: Clarkson's method.
#pragma once

#include <functional>

#include "arithmetic/bit_sets.hpp"
#include "search/control.hpp"

namespace tone {

// Hands `publish` the rows of {x : rows x >= 0} that are no sum of multiples of others. Each row is positive
// on the one row of `inside`, and no two are parallel. `noise` is as in `product`.
void find_facet_rows(const Table& rows, const Table& inside, double noise, const Budget& budget,
                     const std::function<void(Index)>& publish);

}  // namespace tone
