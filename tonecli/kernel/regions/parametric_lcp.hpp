// A mixed linear complementarity problem with parameters, and its complementary bases.
//
// Each factor is relaxed by its own power of a small number: the lexicographic perturbation of Jones and
// Morari (2006), and of Columbano, Fukuda and Jones (2009). No basic solution is then degenerate, and a
// monotone problem has at most one feasible basis at a generic parameter. So the regions of these bases
// cover the parameters that have a solution, and share no interior point.
#pragma once

#include <array>
#include <functional>
#include <string>

#include "regions/revised_dictionary.hpp"

namespace tone {

// For each pair, '1' if its first factor is basic, and '0' if its second is.
using BasisName = std::string;

class ParametricLcp {
 public:
  // Why the system has no complementary basis.
  enum class Fault { kNone, kTooFewEquations, kTooManyEquations, kNotMonotone };

  // The factors of the `pairs` and the `others` are nonnegative coordinates.
  ParametricLcp(SparseSystem system, Indices equations, std::vector<std::array<Index, 2>> pairs,
                Indices others, Indices outputs);
  // Its dictionaries point into it.
  ParametricLcp(const ParametricLcp&) = delete;

  // Solves the equations, for the unknowns in no pair as far as it can, and finds a complementary basis.
  // An unknown that then moves no factor stays zero.
  Fault eliminate(const Budget& budget);

  Index basic(const RevisedDictionary& dictionary, Index pair) const {
    return pairs[pair][!dictionary.is_basic(pairs[pair][0])];
  }
  Index nonbasic(const RevisedDictionary& dictionary, Index pair) const {
    return pairs[pair][dictionary.is_basic(pairs[pair][0])];
  }
  BasisName name(const RevisedDictionary& dictionary) const;
  // After a diagonal pivot if the two pairs are the same, and else after an exchange pivot.
  RevisedDictionary pivoted(const RevisedDictionary& dictionary, Index pair, Index other,
                            const Budget& budget) const;
  RevisedDictionary moved(RevisedDictionary dictionary, const BasisName& target, const Budget& budget) const;
  // What the perturbation of each factor adds to the pair's basic one.
  Vector perturbation(const RevisedDictionary& dictionary, Index pair) const;

  const SparseSystem system;
  const Indices equations;
  const std::vector<std::array<Index, 2>> pairs;
  const Indices others, outputs;

  // Set by `eliminate`. What is asked of the parameters alone is the `domain`, which starts with the
  // constant. The `unpaired` are the rest of the `others`.
  RevisedDictionary first;
  std::vector<Vector> domain;
  Indices unpaired;
};

// A pair's basic factor as a vector of ever less important parts, in portions that are only computed on a
// tie.
using Portions = std::vector<std::function<Vector(Index)>>;
// How fast each pair's basic factor changes along some line.
using Rates = std::function<BigInteger(Index)>;

// The lexicographic ratio test: of the pairs, whose rates are negative, the one that reaches zero first.
Index first_to_vanish(Indices pairs, const Portions& portions, const Rates& rates);
// The values at the place on that line where this pair reaches zero, times one positive number.
Portions where_vanishing(Index pair, const Portions& portions, const Rates& rates);

}  // namespace tone
