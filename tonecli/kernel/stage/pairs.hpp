// The search for adjacent pairs: which rays on opposite sides of a hyperplane make a new ray. It is step 2.4
// of the paper, on supports alone.
//
// Let U be the union of a pair's supports. The face on U has the dimension |U| less the rank of U's columns,
// and the pair is adjacent when that is 2. Each short cut follows from this:
// - Whole subtrees of pairs are skipped. A tree node holds the coordinates that all its rays share. If those
//   of two nodes together violate a condition, or number more than the rank plus 2, so does every U below
//   them.
// - If U is one larger than either support, the pair is adjacent, as one more coordinate raises the dimension
//   by at most 1.
// - If the rank of U's columns modulo 3 is |U| - 2, the pair is adjacent, as a rank modulo a prime never
//   exceeds the true rank. If this test fails, nothing is concluded.
// - Otherwise the pair is adjacent exactly if no third ray has its support inside U. Rays that blocked
//   earlier pairs are tried before the trees.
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
// the union of the two supports. Throws std::bad_alloc if the pairs, and the lists that lead to them, take
// more than `bytes`.
std::vector<Pair> adjacent_pairs(const Combinatorics& combinatorics, Sides sides, std::size_t bytes,
                                 const Budget& budget);

// An upper estimate of what the search holds for each ray.
inline std::size_t search_bytes_per_ray(std::size_t words) { return (6 * words + 7) * sizeof(Word); }

}  // namespace tone
