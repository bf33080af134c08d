#include "reverse/root.hpp"

#include <numeric>

#include "arithmetic/rational.hpp"
#include "hull/basis.hpp"

namespace tone {
namespace {

using Vector = std::vector<BigInteger>;

// a / b, to some 40 bits. It is zero only if a is no larger than b.
BigInteger rough_quotient(const BigInteger& a, const BigInteger& b) {
  const long shift = std::max(a.bits() - b.bits() - 40, 0L);
  return std::llround(a.scaled(-b.bits() - shift) / b.scaled(-b.bits())) * power_of_two(shift);
}

// The greatest common divisor of all bases' determinants, or 1 if it is too short to matter. It is long where
// the rows lie in a sparse lattice, as points on the moment curve do. The determinant of one basis is that
// divisor times the order of the group that the dictionary's rows generate modulo 1.
BigInteger common_factor_of_minors(const std::vector<Vector>& columns, std::size_t count,
                                   const BigInteger& determinant, const Budget& budget) {
  BigInteger factor = determinant;
  for (const Vector& column : columns) {
    for (std::size_t i = 0; i < count && factor.bits() > 32; ++i) factor = gcd(factor, column[i]);
  }
  if (factor.bits() <= 32) return 1;
  const BigInteger modulus = exact_quotient(determinant, factor);
  const std::size_t length = columns.size();
  std::vector<Vector> rows(count, Vector(length));
  for (std::size_t i = 0; i < count; ++i) {
    for (std::size_t j = 0; j < length; ++j) rows[i][j] = exact_quotient(columns[j][i], factor);
  }
  // A triangular basis of that group, by Euclid's algorithm on whole rows.
  factor = determinant;
  for (std::size_t j = 0; j < length; ++j) {
    Vector pivot(length);
    pivot[j] = modulus;
    for (Vector& row : rows) {
      for (; row[j].sign(); pivot.swap(row)) {
        budget.charge(length * 200), budget.poll();
        const BigInteger multiple = rough_quotient(pivot[j], row[j]);
        for (std::size_t k = j; k < length; ++k) {
          pivot[k] = pivot[k] - multiple * row[k];
          while (pivot[k].bits() > modulus.bits())
            pivot[k] = pivot[k] - rough_quotient(pivot[k], modulus) * modulus;
        }
      }
    }
    factor.divide_exactly(exact_quotient(modulus, BigInteger(pivot[j].magnitude(), false)));
  }
  return factor;
}

class Builder {
 public:
  Builder(Vertex vertex, std::size_t carried, const Budget& budget)
      : vertex_(std::move(vertex)), carried_(carried), budget_(budget) {}

  // Column 0 becomes the sum of the columns, which is the last basic coordinate.
  bool run(Index& first_row) {
    pivot(vertex_.rows() - 1, 0);
    renumber(first_row);
    if (!make_feasible()) return false;
    remove_implicit_equations();
    renumber(first_row);
    if (const Index row = row_of(first_row); is_always_positive(row)) pivot(row, 0);
    renumber(first_row);
    return true;
  }

  Vertex take() { return std::move(vertex_); }

 private:
  void pivot(std::size_t row, std::size_t column) {
    budget_.charge(vertex_.bytes() * vertex_[0].limbs()), budget_.poll();
    vertex_.pivot(row, column);
  }

  Index row_of(Index coordinate) const {
    const auto found = std::find(vertex_.basic.begin(), vertex_.basic.end(), coordinate);
    return found == vertex_.basic.end() ? Vertex::kNone : static_cast<Index>(found - vertex_.basic.begin());
  }

  // Makes this basis a root: numbers the coordinates anew, sets the cost, and drops the rows that are zero.
  void renumber(Index& followed) {
    const std::size_t count = vertex_.columns();
    std::vector<Index> kept, basic, nonbasic(count);
    Index renamed = Vertex::kNone;
    for (Index i = 0; i < vertex_.rows(); ++i) {
      std::size_t j = 0;
      while (j < count && !vertex_[j].sign(i)) ++j;
      if (j == count) continue;
      if (vertex_.basic[i] == followed) renamed = static_cast<Index>(kept.size());
      basic.push_back(static_cast<Index>(kept.size())), kept.push_back(i);
    }
    std::iota(nonbasic.begin(), nonbasic.end(), kept.size());
    std::vector<Column> columns;
    for (std::size_t j = 0; j < count; ++j) {
      if (vertex_.nonbasic[j] == followed) renamed = nonbasic[j];
      Vector entries;
      for (const Index i : kept) entries.push_back(vertex_[j].at(i));
      entries.push_back(j ? vertex_.denominator() : BigInteger());
      for (std::size_t i = 1; i <= carried_; ++i) entries.push_back(vertex_[j].at(vertex_.rows() + i));
      columns.emplace_back(entries);
    }
    followed = renamed;
    vertex_ = Vertex(std::move(columns), vertex_.denominator(), std::move(basic), std::move(nonbasic));
  }

  // The dual simplex method. It is greedy unless it stalls, and then follows Bland's rule, which cannot
  // cycle.
  bool make_feasible() {
    const std::size_t cost = vertex_.rows();
    for (std::size_t step = 0;; ++step) {
      const bool is_greedy = step < 8 * vertex_.columns();
      const auto urgency = [&](Index i) { return is_greedy ? vertex_[0].bits(i) : -long{vertex_.basic[i]}; };
      Index row = Vertex::kNone, column = Vertex::kNone;
      for (Index i = 0; i < vertex_.rows(); ++i) {
        if (vertex_[0].sign(i) < 0 && (row == Vertex::kNone || urgency(i) > urgency(row))) row = i;
      }
      if (row == Vertex::kNone) return true;
      for (Index j = 1; j < vertex_.columns(); ++j) {
        if (vertex_[j].sign(row) <= 0) continue;
        const int sign = column == Vertex::kNone ? -1 : sign_of_minor(vertex_[j], vertex_[column], cost, row);
        if (sign < 0 || (sign == 0 && vertex_.nonbasic[j] < vertex_.nonbasic[column])) column = j;
      }
      if (column == Vertex::kNone) return false;
      pivot(row, column);
    }
  }

  // Each would double the bases of every vertex. Bland's rule looks for a point that is left when the rows
  // are tightened by their epsilons, and a row that cannot be met is zero together with its columns.
  void remove_implicit_equations() {
    for (std::vector<bool> is_zero(vertex_.rows());;) {
      Index row = Vertex::kNone, column = Vertex::kNone;
      for (Index i = 0; i < vertex_.rows(); ++i) {
        if (is_zero[i] || vertex_[0].sign(i) ||
            (row != Vertex::kNone && vertex_.basic[i] > vertex_.basic[row]))
          continue;
        if (const Index j = vertex_.leading_column(i); j == Vertex::kNone || vertex_[j].sign(i) < 0) row = i;
      }
      if (row == Vertex::kNone) return;
      for (Index j = 1; j < vertex_.columns(); ++j) {
        if (vertex_[j].sign(row) > 0 &&
            (column == Vertex::kNone || vertex_.nonbasic[j] < vertex_.nonbasic[column]))
          column = j;
      }
      if (column != Vertex::kNone) {
        pivot(row, column);
        continue;
      }
      is_zero[row] = true;
      for (std::size_t j = vertex_.columns(); --j;) {
        if (vertex_[j].sign(row)) vertex_.remove_column(j);
      }
    }
  }

  // The primal simplex method lowers the coordinate, which stays in its row while it is positive.
  bool is_always_positive(Index row) {
    // The columns take turns, as the largest coefficient would visit every vertex of a Klee-Minty cube.
    for (std::size_t column = 0, passed = 0; row != Vertex::kNone && vertex_[0].sign(row);) {
      if (++passed > vertex_.columns()) return true;
      column = (column + 1) % vertex_.columns();
      if (vertex_[column].sign(row) >= 0) continue;
      passed = 0;
      vertex_.look_at_values();
      const Index leaving = vertex_.leaving_row(column);
      if (leaving == row) break;
      pivot(leaving, column);
    }
    return false;
  }

  Vertex vertex_;
  const std::size_t carried_;
  const Budget& budget_;
};

}  // namespace

Root::Root(const Table& table, const std::vector<Index>& equations, bool with_rays, const Budget& budget)
    : carried(with_rays ? table.columns() : 0) {
  const std::size_t length = table.columns(), count = table.rows();
  budget.require(4 * count * length * sizeof(BigInteger));
  const FilteredVectors rows = filtered(table, budget);
  Basis basis(length, budget);
  const auto taken = basis.take_first(rows, count, equations);
  lines = Table(length, basis.lines());
  if (taken.empty()) return;

  std::vector<bool> is_basic(count, true);
  for (const Index row : equations) is_basic[row] = false;
  std::vector<Index> basic, nonbasic;
  for (const auto& [row, own] : taken) nonbasic.push_back(row), is_basic[row] = false;
  for (Index row = 0; row < count; ++row) {
    if (is_basic[row]) basic.push_back(row);
  }
  std::vector<Vector> entries;
  for (const auto& [row, own] : taken) {
    budget.charge(count * length * 20), budget.poll();
    Vector& column = entries.emplace_back();
    for (const Index other : basic) column.push_back(basis.value(rows.exact(other), own));
  }
  const BigInteger factor = common_factor_of_minors(entries, basic.size(), basis.determinant(), budget);
  const BigInteger denominator = exact_quotient(basis.determinant(), factor);
  // x need not lie in the rows' lattice. A multiple of it does, if its entries are whole over the
  // denominator.
  BigInteger shared = basis.determinant();
  for (const auto& [row, own] : taken)
    shared = std::accumulate(basis[own], basis[own] + length, shared,
                             [](const BigInteger& a, const BigInteger& b) { return gcd(a, b); });

  std::vector<Column> columns;
  for (std::size_t j = 0; j < taken.size(); ++j) {
    for (BigInteger& entry : entries[j]) entry.divide_exactly(factor);
    // The sum of the columns, and the place of the cost.
    entries[j].insert(entries[j].end(), 2, denominator);
    for (std::size_t k = 0; k < carried; ++k) {
      const BigInteger& entry = basis[taken[j].second][k];
      entries[j].push_back(factor.is_one() ? entry : exact_quotient(entry, shared) * denominator);
    }
    columns.emplace_back(entries[j]);
  }
  basic.push_back(static_cast<Index>(count));
  Builder builder({std::move(columns), denominator, std::move(basic), std::move(nonbasic)}, carried, budget);
  first_row = 0;
  if (builder.run(first_row)) vertex = builder.take();
}

}  // namespace tone
