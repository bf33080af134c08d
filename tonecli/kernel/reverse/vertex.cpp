#include "reverse/vertex.hpp"

#include <cstring>
#include <tuple>
#include <utility>

#include "arithmetic/vectorized.hpp"

namespace tone {

Vertex::Vertex(std::vector<Column> columns, BigInteger denominator, std::vector<Index> basic,
               std::vector<Index> nonbasic)
    : basic(std::move(basic)),
      nonbasic(std::move(nonbasic)),
      own_(std::move(columns)),
      denominator_(std::move(denominator)) {
  for (const Column& column : own_) columns_.push_back(&column);
}

void Vertex::share(const Vertex& from) {
  basic = from.basic, nonbasic = from.nonbasic, columns_ = from.columns_, denominator_ = from.denominator_;
}

void Vertex::pivot_from(const Vertex& from, std::size_t row, std::size_t column, Pivot& pivot) {
  share(from);
  std::swap(basic[row], nonbasic[column]);
  own_.resize(columns());
  pivot.start(from[column], row, from.denominator_);
  denominator_ = pivot.denominator();
  for (std::size_t j = 0; j < columns(); ++j) {
    if (!pivot.changes(from[j])) continue;
    j == column ? pivot.solve(own_[j]) : pivot.update(from[j], own_[j]);
    columns_[j] = &own_[j];
  }
}

void Vertex::pivot(std::size_t row, std::size_t column) {
  Vertex next;
  Pivot pivot;
  next.pivot_from(*this, row, column, pivot);
  for (std::size_t j = 0; j < columns(); ++j) {
    if (next.columns_[j] == columns_[j]) next.own_[j] = *columns_[j], next.columns_[j] = &next.own_[j];
  }
  *this = std::move(next);
}

void Vertex::remove_column(std::size_t column) {
  columns_.erase(columns_.begin() + static_cast<long>(column));
  nonbasic.erase(nonbasic.begin() + static_cast<long>(column));
}

void Vertex::look_at_values() {
  const double* const values = columns_[0]->rounded();
  reciprocals_.resize(columns_[0]->length());
  const std::size_t tight =
      vectorized([values, rows = rows(), length = reciprocals_.size(), to = reciprocals_.data()] {
        std::size_t zeros = 0;
        for (std::size_t i = 0; i < length / Column::kLanes * Column::kLanes; ++i) {
          const bool is_zero = values[i] == 0, counts = i < rows;
          to[i] = static_cast<double>(counts & !is_zero) / (values[i] + static_cast<double>(is_zero));
          zeros += counts & is_zero;
        }
        return zeros;
      });
  tight_.clear();
  for (Index i = 0; tight_.size() < tight; ++i) {
    if (values[i] == 0) tight_.push_back(i);
  }
}

Index Vertex::leaving_row(std::size_t column) const {
  const Column& rates = *columns_[column];
  Index leaving = kNone;
  const auto consider = [&](Index row) {
    if (rates.sign(row) < 0 && (leaving == kNone || leaves_before(row, leaving, column))) leaving = row;
  };
  for (const Index row : tight_) consider(row);
  if (leaving != kNone) return leaving;

  // The rounded copies leave only the rows whose value falls fastest for its size, and mostly just one.
  const double *const entries = rates.rounded(), *const reciprocals = reciprocals_.data();
  const auto [least, count, sum] = vectorized([entries, reciprocals, length = rates.length()] {
    const std::size_t blocks = length / Column::kLanes * Column::kLanes;
    // Positive doubles are ordered as their bits are, and above all others.
    std::int64_t most = 0;
    for (std::size_t i = 0; i < blocks; ++i) {
      const double fall = -entries[i] * reciprocals[i];
      std::int64_t pattern;
      std::memcpy(&pattern, &fall, sizeof pattern);
      most = std::max(most, pattern);
    }
    double near;
    std::memcpy(&near, &most, sizeof near);
    near *= 1 - Column::kError;
    std::size_t rows = 0, numbers = 0;
    for (std::size_t i = 0; i < blocks; ++i) {
      const std::size_t is_near = -entries[i] * reciprocals[i] >= near;
      rows += is_near, numbers += i & -is_near;
    }
    return std::tuple(near, rows, numbers);
  });
  const bool is_rough = rates.is_rough() || columns_[0]->is_rough();
  if (count == 1 && !is_rough) return static_cast<Index>(sum);
  for (Index row = 0; row < rows(); ++row) {
    if (is_rough || -entries[row] * reciprocals[row] >= least) consider(row);
  }
  return leaving;
}

// A relaxed row has the value: its own, less its entry times the epsilon of each column, plus its own
// epsilon.
bool Vertex::leaves_before(Index row, Index other, std::size_t column) const {
  const Column& rates = *columns_[column];
  if (const int sign = sign_of_minor(*columns_[0], rates, row, other)) return sign > 0;
  Index lowest = std::min(basic[row], basic[other]);
  bool is_before = basic[row] > basic[other];
  for (std::size_t j = 1; j < columns(); ++j) {
    if (nonbasic[j] > lowest || j == column) continue;
    if (const int sign = sign_of_minor(*columns_[j], rates, row, other))
      lowest = nonbasic[j], is_before = sign < 0;
  }
  return is_before;
}

Index Vertex::leading_column(std::size_t row) const {
  Index leading = kNone, lowest = basic[row];
  for (Index j = 1; j < columns(); ++j) {
    if (nonbasic[j] < lowest && columns_[j]->sign(row)) leading = j, lowest = nonbasic[j];
  }
  return leading;
}

bool Vertex::is_first_basis() const {
  return std::all_of(tight_.begin(), tight_.end(), [&](Index row) { return leading_column(row) == kNone; });
}

}  // namespace tone
