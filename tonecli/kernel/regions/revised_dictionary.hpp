// A basis of a sparse system with parameters, in the revised form and in exact arithmetic.
//
// Only the inverse of the tight rows on the basic unknowns is stored, times its determinant (Edmonds,
// Bareiss). A controller has many rows and few that are tight, so that is far less than a tableau.
#pragma once

#include "regions/half_spaces.hpp"

namespace tone {

// Its coordinates are the columns and then the rows. The first `parameters` columns, of which column 0 is the
// constant, never enter a basis. The others are the unknowns.
struct SparseSystem {
  SparseSystem() = default;
  SparseSystem(std::size_t parameters, std::size_t columns, std::vector<Terms<BigInteger>> rows,
               BigInteger denominator);

  std::size_t coordinates() const { return columns + rows.size(); }

  std::size_t parameters = 0, columns = 0;
  std::vector<Terms<BigInteger>> rows, transposed;
  // Of all rows. It is 1, or the determinant of the pivots that led to them. By Sylvester's identity, later
  // numbers are then minors of the system before those pivots, and so they stay short.
  BigInteger denominator;
};

// Every number that it returns is times `determinant()`, which is positive. It is for one thread.
class RevisedDictionary {
 public:
  // With every row basic.
  explicit RevisedDictionary(const SparseSystem& system);

  RevisedDictionary pivoted(Index leaving, Index entering, const Budget& budget) const;

  bool is_basic(Index coordinate) const {
    return (coordinate < system_->columns) == (place_[coordinate] != kNone);
  }
  const BigInteger& determinant() const { return determinant_; }

  // All columns, where these nonbasic coordinates have these values and the others are zero.
  Vector solution(const Terms<BigInteger>& nonbasic) const;
  // That for one parameter alone.
  const Vector& parameter_solution(std::size_t parameter) const;
  // Any coordinate at such a solution.
  void evaluate(Index coordinate, const Vector& solution, BigInteger& result) const;
  BigInteger value(Index coordinate, const Vector& solution) const;
  // A coordinate as a form in the parameters, where the other nonbasic ones are zero.
  Vector law(Index coordinate) const;
  // A basic coordinate as a form in the nonbasic ones, with an entry for every coordinate.
  Vector row(Index basic) const;

 private:
  static constexpr Index kNone = ~Index{0};

  Vector on_tight_rows(Index basic) const;
  void evaluate_terms(const Terms<BigInteger>& terms, const BigInteger* vector, BigInteger& result) const;
  void divide_by_denominator(BigInteger& number) const;

  const SparseSystem* system_;
  // The basic unknowns, the tight rows, and for each of them its place in these lists.
  Indices unknowns_, tight_, place_;
  // For each basic unknown, its coefficient on each tight row.
  std::vector<Vector> inverse_;
  BigInteger determinant_;
  mutable ExactDivider by_denominator_;
  mutable std::vector<const std::pair<std::size_t, BigInteger>*> used_terms_;
  mutable std::vector<Vector> parameter_solutions_;
};

}  // namespace tone
