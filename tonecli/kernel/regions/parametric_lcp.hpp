// A linear complementarity problem with parameters, and its complementary bases.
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

using Pairs = std::vector<std::array<Index, 2>>;

// Of each pair, one factor is a column of the system and the other is a row.
struct ParametricLcp {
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

  SparseSystem system;
  Pairs pairs;
  // The rows whose laws are wanted.
  Indices outputs;
  // What is asked of the parameters alone. It starts with the constant.
  std::vector<Vector> domain;
  // Rows in no pair that must not be negative, each with the number by which the caller knows it.
  std::vector<std::pair<Index, Index>> unpaired;
};

template <class Test>
std::optional<Index> first_of(const Indices& coordinates, const Test& test) {
  const auto found = std::find_if(coordinates.begin(), coordinates.end(), test);
  return found == coordinates.end() ? std::nullopt : std::optional(*found);
}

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
