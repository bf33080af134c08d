// Step 2.4 without the arithmetic: which rays on opposite sides of a hyperplane make a new ray.
#pragma once

#include "search/control.hpp"
#include "stage/residues.hpp"

namespace tone {

// All that the search knows of the cone so far. Each coordinate that tells rays apart has a bit.
struct Combinatorics {
  BitSets supports, conditions;
  // For each bit, that coordinate's column in the rows so far, slacks included.
  std::vector<Residues> columns;
  // At least the rank of those rows.
  std::size_t rank = 0;
};

// The rays by the sign of their slack.
struct Sides {
  std::vector<Index> above, on, below;
};

struct Pair {
  Index above, below;
};

// The pairs that pass the Sub-Complementarity, Common Zero and Degeneracy Tests, all three applied to
// the union of the two supports. Throws std::bad_alloc past `most_pairs`.
std::vector<Pair> adjacent_pairs(const Combinatorics& combinatorics, Sides sides, std::size_t most_pairs,
                                 const Budget& budget);

// An upper estimate of what the search holds for each ray.
inline std::size_t search_bytes_per_ray(std::size_t words) { return (4 * words + 4) * sizeof(Word); }

}  // namespace tone
