// The dual simplex method on a dense floating-point tableau. It seeks a point whose coordinates are all
// nonnegative, and some of them zero. What it finds is only a proposal, which its users check.
#pragma once

#include "search/cone.hpp"
#include "search/control.hpp"

namespace tone {

class DualSimplex {
 public:
  std::size_t dimension() const { return live_ - 1; }
  std::size_t bytes() const { return entries_.size() * sizeof(double); }

 protected:
  static constexpr Index kNone = ~Index{0};
  // Entries are scaled to about 1, and pivots lose some digits of a double's 16. A smaller value or pivot is
  // taken for zero: a tighter tolerance pivots on noise, and a looser one sends more faces to exact
  // arithmetic.
  static constexpr double kTolerance = 1e-9;
  // Smaller multipliers are noise, which would bring needless rows into a certificate.
  static constexpr double kDropTolerance = 1e-11;

  enum class Status { kFeasible, kInfeasible, kIterationLimit };
  // If it is infeasible, this row times this sign is the Farkas certificate.
  struct Result {
    Status status;
    std::size_t row = 0;
    double sign = 1;
  };

  // A tableau of zeros, for the user to fill. Column 0 holds the constants, and never enters the basis.
  // A certificate has a multiplier for each coordinate from `first_slack` on.
  DualSimplex(std::vector<Index> basic, std::vector<Index> nonbasic, std::size_t first_slack);

  std::size_t rows() const { return basic_.size(); }
  double* row(std::size_t i) { return entries_.data() + i * stride_; }
  const double* row(std::size_t i) const { return entries_.data() + i * stride_; }

  // Gives the columns pseudorandom positive costs, which makes the basis dual feasible.
  void reset_costs(std::size_t seed);
  // Substitutes a nonbasic coordinate that has no sign out of the system, and drops the row that defines it.
  void eliminate_free(Index coordinate);
  // From now on this coordinate stands for itself plus `amount`.
  void shift(Index coordinate, double amount);
  // Fixes the zeros of `face` for good, and pivots until feasible. The basic coordinate `ignored` may be
  // negative.
  Result solve(const Face& face, Index ignored = kNone, const Budget* budget = nullptr);

  // The dual ratio test among the entries of row i with this sign; 0 if there is none.
  std::size_t entering_column(std::size_t i, double sign) const;
  // The squared norm of the entries of row i that have this sign, in the columns that may enter.
  double squared_norm(std::size_t i, double sign) const;
  // Row i says: basic - sum of entry * nonbasic = 0. This adds `weight` times the slacks' coefficients in
  // that, but for entries up to `drop_tolerance`.
  void add_multipliers(std::size_t i, double weight, double drop_tolerance,
                       std::vector<double>& multipliers) const;

  std::vector<Index> basic_, nonbasic_;
  // The columns before `live_` may enter. Those from there to `kept_` are slacks fixed at zero, which are
  // kept because a certificate is read from them.
  std::size_t live_, kept_;

 private:
  std::size_t column_of(Index coordinate) const;
  void pivot(std::size_t i, std::size_t column);
  void retire_column(std::size_t column);
  void compact();

  std::size_t first_slack_, stride_;
  // Each basic coordinate in terms of the nonbasic ones, and then a row of costs.
  std::vector<double> entries_;
};

}  // namespace tone
