// The dense tableau of principal pivoting: the rate of each unknown's output by each unknown's input.
//
// The input of a nonbasic unknown is its value, and its output is its dual value. For a basic one it is the
// other way round. The table is symmetric but for signs. In a linear program two basic unknowns have no
// entry, nor have two nonbasic ones, so only the simplex tableau is stored. That is a quarter of the table,
// or less.
#pragma once

#include <array>

#include "optimize/convex_program.hpp"

namespace tone {

// Smaller entries are what rounding leaves of a zero, and dropping them keeps the tableau sparse.
constexpr double kDropTolerance = 1e-13;

class PivotTable {
 public:
  using Entries = SparseRows::value_type;

  // The columns are nonbasic. Their duals are Qx - A'y + c, and the values of the rows Ax.
  void load(const ConvexProgram& program);
  // For a linear program: appends a basic unknown that is this sum of others; or keeps only these unknowns,
  // where all others are basic.
  void add_row(const Entries& terms);
  void keep(const std::vector<std::size_t>& unknowns);

  // For a linear program: a sum of unknowns, as a sum of the nonbasic ones.
  Entries in_nonbasics(const Entries& terms) const;

  bool is_nonbasic(std::size_t k) const { return is_nonbasic_[k]; }
  double entry(std::size_t output, std::size_t input) const;
  // The outputs that an input moves, with their rates. It stays as it is until the next pivot, if no more
  // than one other is asked for.
  const Entries& column(std::size_t input) const;
  // Exchanges inputs and outputs of one unknown; or of two, of which the first has no entry of its own.
  void pivot(std::size_t r, std::size_t s);
  // Changes the entry that an unknown's row has in some place.
  void spoil(std::size_t k, double noise);

  // A rough count of machine operations.
  mutable double work = 0;

 private:
  double* row(std::size_t slot) { return entries_.data() + slot * width_; }
  const double* row(std::size_t slot) const { return entries_.data() + slot * width_; }
  void simplex_pivot(std::size_t basic, std::size_t nonbasic);
  void principal_pivot(std::size_t r, std::size_t s);
  void collect_nonzeros(std::size_t slot, std::vector<std::size_t>& nonzeros);
  void add_to(double* target, double factor, const double* source, const std::vector<std::size_t>& nonzeros);

  bool is_linear_ = true;
  std::size_t width_ = 0;
  Doubles entries_;
  std::vector<char> is_nonbasic_;
  // In a linear program: the unknown of each stored row and column, and each unknown's place among those.
  std::vector<std::size_t> basic_, nonbasic_, slots_;
  std::array<std::vector<std::size_t>, 2> nonzeros_;
  // The last two columns, and whose they are.
  mutable std::array<Entries, 2> columns_;
  mutable std::array<std::size_t, 2> inputs_{};
  mutable bool is_second_newer_ = false;
};

}  // namespace tone
