// The part of a stage that can matter to its pairs: often few rays, which differ in few coordinates.
#pragma once

#include "stage/pairs.hpp"

namespace tone {

// Rays are numbered anew. Where it saves a word, so are the bits: those that every union holds are dropped.
struct Neighbourhood {
  Neighbourhood(const Combinatorics& combinatorics, Sides all_sides);

  const Combinatorics& combinatorics;
  Sides sides;
  // For each ray, its number in the whole stage.
  std::vector<Index> original;
  BitSets supports, conditions;
  // The Common Zero Test: a face of dimension 2 has at most the rank plus 2 nonzero coordinates.
  std::size_t largest_union;
};

}  // namespace tone
