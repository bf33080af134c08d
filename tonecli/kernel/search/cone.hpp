// The problem, and the parts into which its conditions split it.
#pragma once

#include <optional>
#include <string>

#include "arithmetic/bit_sets.hpp"
#include "arithmetic/table.hpp"

namespace tone {

using Condition = std::vector<Index>;

// As tonecli.model.canonical.CanonicalCone. Coordinate j is column j, and coordinate `columns + k` the slack
// of row k.
struct Cone {
  std::size_t columns = 0;
  std::vector<Terms<BigInteger>> rows;
  std::vector<bool> is_equation;
  std::vector<Condition> conditions;
  std::optional<Index> t;
  std::optional<Terms<BigInteger>> objective;
  // For each row, its place in the order by pattern. It is negative if the row was a column.
  std::vector<long> pattern_rank;
  bool is_network = false;

  std::size_t coordinates() const { return columns + rows.size(); }
};

// The points that are zero in some coordinates and positive in some others. The children of a face
// share out its solutions without overlap. A search finds at least the rays of those solutions.
struct Face {
  static constexpr char kOpen = '.', kZero = '0', kPositive = '+';
  // Once every condition is met, the stages split a face further. Its rays are then shared out exactly, the
  // directions too, so no engine may drop such a part for having no vertex.
  static constexpr char kOnFacet = 'z', kOffFacet = 'p';

  // A letter for each coordinate.
  std::string states;
  // Its part of the whole search, for progress alone.
  double share = 1;

  bool is_zero(Index coordinate) const {
    return states[coordinate] == kZero || states[coordinate] == kOnFacet;
  }
  bool is_part_of_leaf() const { return states.find_first_of({kOnFacet, kOffFacet}) != std::string::npos; }
  bool meets(const Condition& condition) const {
    return std::any_of(condition.begin(), condition.end(), [&](Index factor) { return is_zero(factor); });
  }
  Condition open_factors(const Condition& condition) const;

  // Sets to zero each factor whose fellows are all positive. False if a condition cannot be met.
  bool propagate(const Cone& cone);
  // The i-th child has factor i zero and those before it positive. Impossible children are left out.
  std::vector<Face> split(const Condition& factors, const Cone& cone) const;
};

}  // namespace tone
