// A face in exact arithmetic: each basic coordinate as a linear form in the nonbasic ones.
// Pivots are fraction-free (Edmonds, Bareiss), so all entries share one positive denominator.
#pragma once

#include "search/cone.hpp"
#include "search/control.hpp"

namespace tone {

struct Ratio {
  BigInteger numerator, denominator;  // The denominator is positive.

  bool operator<(const Ratio& other) const {
    return (numerator * other.denominator - other.numerator * denominator).sign() < 0;
  }
};

class Dictionary {
 public:
  static constexpr Index kNone = ~Index{0};

  // The columns that the face leaves are nonbasic, and every slack is basic. t always stays nonbasic.
  static Dictionary as_given(const Cone& cone, const Face& face, const Budget& budget);
  // The same after `eliminate`, and with the objective.
  static std::optional<Dictionary> reduced(const Cone& cone, const Face& face,
                                           const std::vector<bool>& wanted, const Budget& budget);

  // Whether the rows of these slacks, which rise, leave no point with t > 0 on the face by themselves.
  static bool refutes(const Cone& cone, const Face& face, const std::vector<Index>& slacks,
                      const std::vector<bool>& wanted, const Budget& budget);

  // Removes the coordinates that are zero in `face`, and comes as near as it can to the basis that
  // `wanted` marks, if there is one. False if that forces t = 0.
  bool eliminate(const Face& face, const std::vector<bool>& wanted = {});
  // Solves equations of `face` for the `chosen` columns, as far as they go, with little fill-in (Markowitz).
  void eliminate_sparsely(const Face& face, const std::vector<bool>& chosen);
  // Dual simplex pivots until the point with t = 1 and the other nonbasics 0 is feasible. False if none is.
  bool make_feasible();
  // After `make_feasible` has failed: nonnegative weights of the cone's rows, whose sum is negative at t = 1.
  std::vector<BigInteger> farkas_weights() const;
  // Primal simplex pivots from a feasible point. Returns a column along which the objective is
  // unbounded, or kNone at the optimum.
  Index minimize();
  Ratio objective_value() const { return {objective_[t_], denominator_}; }
  // At the optimum, the nonbasic coordinates that would raise the objective.
  std::vector<Index> positive_reduced_costs() const;
  // The coordinates that one row with no positive entry forces to zero.
  std::vector<Index> forced_zeros() const;

  // What is left of `face`, as a cone in the nonbasic coordinates.
  Cone remaining_cone(const Face& face) const;
  // For each column of the whole cone, a positive multiple of it as a form in the nonbasic coordinates.
  std::vector<Terms<BigInteger>> lift() const;

  std::size_t rows() const { return basic_.size(); }
  std::size_t columns() const { return nonbasic_.size(); }
  Index t_column() const { return t_; }
  Index basic(std::size_t row) const { return basic_[row]; }
  Index nonbasic(std::size_t column) const { return nonbasic_[column]; }
  const BigInteger& at(std::size_t row, std::size_t column) const { return rows_[row][column]; }
  const BigInteger& denominator() const { return denominator_; }
  std::size_t bytes() const;

 private:
  using Row = std::vector<BigInteger>;

  Dictionary(const Cone& cone, const Face& face, const Budget& budget);
  template <class Choice>
  void add_rows(const Choice& is_chosen);
  Row composed(const Terms<BigInteger>& terms, const std::vector<Terms<BigInteger>>& forms) const;
  void pivot(std::size_t row, std::size_t column);
  void remove_column(std::size_t column);
  Index elimination_column(std::size_t row, const std::vector<bool>& wanted) const;
  Index best_column(const Row& row, int sign, bool by_index) const;

  const Cone* cone_;
  const Budget* budget_;
  std::vector<Row> rows_;
  Row objective_;
  BigInteger denominator_{1};
  std::vector<Index> basic_, nonbasic_;
  Index t_ = kNone;
};

}  // namespace tone
