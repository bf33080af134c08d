// A sparse convex program in floating point, and the rigorous dual bound that any multipliers give on it.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

namespace tone {

using Doubles = std::vector<double>;
using SparseRows = std::vector<std::vector<std::pair<std::size_t, double>>>;

// The error bounds hold for sizes within this and its inverse, where no product overflows.
constexpr double kLargest = 0x1p200;
// More than the relative error that one term brings to a sum, its own rounding included; and than all that a
// sum can lose by underflow.
constexpr double kErrorOfTerm = 0x1p-49, kUnderflow = 0x1p-500;

// Bounds on the unknowns: the columns x, then the rows Ax. They are rounded outwards.
struct Box {
  Doubles lower, upper;
};

// Minimize constant + c'x + x'Qx/2, where Q is semidefinite. Each exact number is within 2^-50 times
// its size of the stored one, and before scaling no size but zero is beyond kLargest or its inverse.
struct ConvexProgram {
  SparseRows rows, hessian;
  // A diagonal that can be taken from Q, and leaves it semidefinite.
  Doubles curvatures;
  // The diagonal shift that made Q semidefinite: the true cost is lower by each of these times its unknown's
  // square. Only bounded columns have one.
  Doubles shifts;
  Doubles slopes;
  double constant = 0;
  Box box;
  // What `scale` multiplied each unknown by, and the cost.
  Doubles units;
  double cost_unit = 1;

  std::size_t columns() const { return slopes.size(); }
  std::size_t size() const { return columns() + rows.size(); }
  bool has_no_hessian() const {
    return std::all_of(hessian.begin(), hessian.end(), [](const auto& row) { return row.empty(); });
  }
  // By powers of two, so that nothing is rounded.
  void scale();
  // Scales a row and appends it, with no bounds.
  void add_row(SparseRows::value_type row);
  // A cost in the scaled units, rounded up.
  double scaled_cost(double cost) const { return std::nextafter(cost * cost_unit, HUGE_VAL); }
};

// After Neumaier and Shcherbina (2004). The tangent plane at any point, with the secants of the shifted
// squares, lies under the cost, and any multiples of the rows may be taken from it; the box then bounds what
// is left.
class Certificate {
 public:
  explicit Certificate(const ConvexProgram& program) : program_(program) {}

  // A theorem, whatever numbers `point` holds: a tangent point for the columns, multipliers for the rows.
  // Without the cost, a positive result shows that the box has no feasible point.
  double dual_bound(const Doubles& point, const Box& box, bool with_cost);
  // The last dual bound, if this column were also held within these bounds.
  double dual_bound_with(std::size_t column, double lower, double upper) const;
  // Where the last dual bound was minus infinity by this column: a reduced cost that rounding would not
  // upset.
  double margin(std::size_t column, const Box& box) const;

 private:
  double least_term(std::size_t column, double lower, double upper) const;

  const ConvexProgram& program_;
  // For each column: its reduced cost, how far off that may be, and its part of the dual bound.
  Doubles reduced_, errors_, terms_;
  double dual_bound_ = 0;
};

}  // namespace tone
