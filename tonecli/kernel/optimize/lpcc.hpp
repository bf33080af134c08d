// A linear or quadratic program with complementarity constraints, in exact numbers and in scaled doubles.
#pragma once

#include <optional>
#include <string>

#include "arithmetic/rational.hpp"
#include "arithmetic/table.hpp"
#include "optimize/convex_program.hpp"
#include "search/cone.hpp"

namespace tone {

// A linear function of the columns: its terms over a positive denominator.
struct ExactRow {
  Terms<BigInteger> terms;
  BigInteger denominator = 1;
};

// Bounds on the unknowns. An infinite one is missing.
struct ExactBox {
  std::vector<std::optional<Rational>> lower, upper;

  // The upper bound if `side` is positive, else the lower one.
  std::optional<Rational>& end(std::size_t k, int side) { return (side > 0 ? upper : lower)[k]; }
  const std::optional<Rational>& end(std::size_t k, int side) const { return (side > 0 ? upper : lower)[k]; }
};

// The unknowns are those of a ConvexProgram before it is scaled: the columns, then the rows.
struct ExactProgram {
  std::size_t columns = 0;
  std::vector<ExactRow> rows;
  ExactBox box;
  // The linear part of the cost.
  ExactRow slopes;
  Rational constant;

  // An unknown times a sign, as a function of the columns.
  ExactRow unknown(std::size_t k, int sign = 1) const;
};

// A coordinate of the system is a positive multiple of `side * (unknown - value)`.
struct Zero {
  std::size_t unknown;
  int side;
  Rational value;
  // The scaled value, rounded both ways.
  double lower = 0, upper = 0;
};

// At every solution that matters, the terms add up to at least `least`.
struct Cut {
  Terms<BigInteger> terms;
  Rational least;
};

// A face has a state for each coordinate: '0' (zero), '+' (no solution here has it zero) or '.' (open).
inline bool is_met(const Condition& condition, const std::string& states) {
  return std::any_of(condition.begin(), condition.end(), [&](std::size_t c) { return states[c] == '0'; });
}

// Keeps the entries that stand for these unknowns. The first entry stands for unknown `first`.
template <class Entry>
void select(std::vector<Entry>& entries, const std::vector<std::size_t>& unknowns, std::size_t first = 0) {
  for (std::size_t k = first; k < unknowns.size(); ++k) {
    if (unknowns[k] != k) entries[k - first] = std::move(entries[unknowns[k] - first]);
  }
  entries.resize(unknowns.size() - first);
}

// Whatever takes exact numbers throws Overflow, and changes nothing, if one is outside ConvexProgram's range.
struct Lpcc {
  // The doubles need only their quadratic part: the Hessian, curvatures and shifts.
  Lpcc(ExactProgram exact, ConvexProgram quadratic, std::vector<Zero> zeros,
       std::vector<Condition> conditions);

  // The upper bound if `side` is positive, else the lower one.
  void set_bound(std::size_t k, int side, const Rational& value);
  // A new last row, with no bounds yet.
  void add_row(ExactRow row);
  // Keeps these unknowns, among which must be all but some added rows.
  void keep(const std::vector<std::size_t>& unknowns);

  // How far the coordinate is from zero at this scaled value of its unknown; and how far it can be.
  double distance(std::size_t c, double value) const { return std::abs(value - zeros[c].lower); }
  double reach(std::size_t c, const Box& box) const {
    return distance(c, (zeros[c].side > 0 ? box.upper : box.lower)[zeros[c].unknown]);
  }
  // The exact way from the coordinate's zero to the far bound of its unknown, if there is one beyond it.
  std::optional<Rational> span(std::size_t c) const;
  // Holds a coordinate at zero. False if the bounds then cross.
  bool fix(std::size_t c, Box& box) const;
  ExactBox exact_box(const std::string& states) const;
  // Sets the last open factor of each condition to zero. False if one has none left.
  bool propagate_conditions(std::string& states) const;

  ExactProgram exact;
  ConvexProgram program;
  std::vector<Zero> zeros;
  std::vector<Condition> conditions;
  // The unknowns before any row was added, and whether the cost is linear.
  std::size_t stated_size;
  bool is_linear;
};

}  // namespace tone
