// The dictionary at one basis of a polytope, and the lexicographic ratio test.
//
// Each inequality is a coordinate, and its number is its rank: coordinate k is relaxed by epsilon^(k + 1).
// That makes the polytope simple, and the bases that are then feasible are the ones that the search visits.
#pragma once

#include "arithmetic/bit_sets.hpp"
#include "reverse/column.hpp"

namespace tone {

// Row i says: basic[i] times the denominator is the entry of column 0, plus that of each other column j times
// nonbasic[j]. Rows past the basic coordinates are only carried along.
class Vertex {
 public:
  static constexpr Index kNone = ~Index{0};

  Vertex() = default;
  Vertex(std::vector<Column> columns, BigInteger denominator, std::vector<Index> basic,
         std::vector<Index> nonbasic);
  Vertex(const Vertex&) = delete;
  Vertex(Vertex&&) = default;
  Vertex& operator=(Vertex&&) = default;

  // Becomes the same as `from`, or its neighbour. It shares columns with `from`, which must outlive it.
  void share(const Vertex& from);
  void pivot_from(const Vertex& from, std::size_t row, std::size_t column, Pivot& pivot);
  // A pivot in place, and slower.
  void pivot(std::size_t row, std::size_t column);
  void remove_column(std::size_t column);

  std::size_t rows() const { return basic.size(); }
  std::size_t columns() const { return nonbasic.size(); }
  const Column& operator[](std::size_t column) const { return *columns_[column]; }
  const BigInteger& denominator() const { return denominator_; }
  std::size_t bytes() const { return (columns() + 1) * columns_[0]->bytes(); }

  // To be called at a feasible basis, before what follows.
  void look_at_values();
  // The rows whose value is zero.
  const std::vector<Index>& tight_rows() const { return tight_; }
  // The row that first reaches zero as the column rises. The polytope is bounded, so there is one.
  Index leaving_row(std::size_t column) const;
  // The column with the lowest coordinate below the row's own that has an entry there, if there is one.
  Index leading_column(std::size_t row) const;
  // Of all bases of a vertex, exactly one has the highest nonbasic coordinates, and it is always visited.
  bool is_first_basis() const;

  std::vector<Index> basic, nonbasic;

 private:
  bool leaves_before(Index row, Index other, std::size_t column) const;

  std::vector<const Column*> columns_;
  std::vector<Column> own_;
  BigInteger denominator_;
  // For each row, the reciprocal of its rounded value; 0 for a tight row, and past the basic coordinates.
  std::vector<double> reciprocals_;
  std::vector<Index> tight_;
};

}  // namespace tone
