#include "simplex/dual_simplex.hpp"

#include "arithmetic/vectorized.hpp"

namespace tone {
namespace {

// The doubles in one AVX2 register.
constexpr std::size_t kLanes = 4;
// Costs lie between 1 and 1 + kCostSpread. Multiples of the golden ratio, modulo 1, keep them all well apart.
constexpr double kGoldenRatio = 0.618033988749895, kCostSpread = 0.125;
// Only feasibility is sought, so the ratio test may add a constant to the costs. That favours large pivots,
// which are stable and move far; but costs that count for nothing no longer keep the method from cycling. On
// lcp-56, 1 to 3 take the fewest pivots, and 1000 a third more; game-24 varies by an eighth from 0.001 to
// 1000.
constexpr double kCostOffset = 3;
// A warm start takes far fewer pivots than there are rows and columns. At this multiple it is cycling.
constexpr std::size_t kIterationFactor = 4;
// On a smaller tableau a pivot takes microseconds, and a whole solve is too short to need polling.
constexpr std::size_t kPolledEntries = 20'000;

std::size_t padded(std::size_t columns) { return (columns + kLanes - 1) / kLanes * kLanes; }

void substitute(double* entries, std::size_t rows, std::size_t stride, std::size_t width,
                std::size_t pivot_row, std::size_t column) {
  vectorized<Simd::kAvx2>([=] {
    // With 1 taken off the pivot's place, one loop also sets the pivot's column.
    double* __restrict const solved = entries + pivot_row * stride;
    const double inverse = solved[column];
    for (std::size_t i = 0; i < rows; ++i) {
      double* __restrict const target = entries + i * stride;
      const double factor = target[column];
      if (factor == 0 || i == pivot_row) continue;
      for (std::size_t j = 0; j < width; j += kLanes) {
        for (std::size_t lane = 0; lane < kLanes; ++lane) target[j + lane] += factor * solved[j + lane];
      }
      target[column] = factor * inverse;
    }
  });
}

// The squared length of the entries of row[1, live) that have this sign.
double squared_length(const double* row, std::size_t live, double sign) {
  return vectorized<Simd::kAvx2>([=] {
    double sums[kLanes] = {};
    std::size_t j = 1;
    for (; j + kLanes <= live; j += kLanes) {
      for (std::size_t lane = 0; lane < kLanes; ++lane) {
        const double part = sign * row[j + lane] + std::abs(row[j + lane]);
        sums[lane] += part * part;
      }
    }
    for (; j < live; ++j) sums[0] += (sign * row[j] + std::abs(row[j])) * (sign * row[j] + std::abs(row[j]));
    return (sums[0] + sums[1] + sums[2] + sums[3]) / 4;
  });
}

}  // namespace

DualSimplex::DualSimplex(std::vector<Index> basic, std::vector<Index> nonbasic, std::size_t first_slack)
    : basic_(std::move(basic)),
      nonbasic_(std::move(nonbasic)),
      live_(nonbasic_.size()),
      kept_(live_),
      first_slack_(first_slack),
      stride_(padded(live_)),
      entries_((rows() + 1) * stride_) {}

// Uneven costs break the ties that would let the method stall.
void DualSimplex::reset_costs(std::size_t seed) {
  for (std::size_t j = 1; j < live_; ++j)
    row(rows())[j] = 1 + std::fmod(static_cast<double>(seed + j - 1) * kGoldenRatio, 1) * kCostSpread;
}

// `live_` if it is not among the columns that may enter.
std::size_t DualSimplex::column_of(Index coordinate) const {
  return std::find(nonbasic_.begin(), nonbasic_.begin() + live_, coordinate) - nonbasic_.begin();
}

void DualSimplex::eliminate_free(Index coordinate) {
  const std::size_t column = column_of(coordinate);
  if (column == live_) return;
  std::size_t best = 0;
  for (std::size_t i = 1; i < rows(); ++i) {
    if (std::abs(row(i)[column]) > std::abs(row(best)[column])) best = i;
  }
  if (!rows() || !(std::abs(row(best)[column]) > kTolerance)) return retire_column(column);
  pivot(best, column);
  basic_.erase(basic_.begin() + best);
  entries_.erase(entries_.begin() + best * stride_, entries_.begin() + (best + 1) * stride_);
}

void DualSimplex::shift(Index coordinate, double amount) {
  const std::size_t column = column_of(coordinate);
  for (std::size_t i = 0; i < rows(); ++i) {
    if (basic_[i] == coordinate) row(i)[0] += amount;
    if (column < live_) row(i)[0] -= amount * row(i)[column];
  }
}

void DualSimplex::pivot(std::size_t i, std::size_t column) {
  double* const solved = row(i);
  const double inverse = 1 / solved[column];
  for (std::size_t j = 0; j < kept_; ++j) solved[j] *= -inverse;
  solved[column] = inverse;
  substitute(entries_.data(), rows() + 1, stride_, padded(kept_), i, column);
  std::swap(basic_[i], nonbasic_[column]);
}

void DualSimplex::retire_column(std::size_t column) {
  const bool is_slack = nonbasic_[column] >= first_slack_;
  --live_;
  std::swap(nonbasic_[column], nonbasic_[live_]);
  if (!is_slack) nonbasic_[live_] = nonbasic_[--kept_];
  for (std::size_t i = 0; i <= rows(); ++i) {
    double* const entries = row(i);
    std::swap(entries[column], entries[live_]);
    if (!is_slack) entries[live_] = entries[kept_], entries[kept_] = 0;
  }
}

// Narrow rows are quicker to copy, and more of them stay in the cache.
void DualSimplex::compact() {
  const std::size_t stride = padded(kept_);
  if (stride == stride_) return;
  for (std::size_t i = 1; i <= rows(); ++i) std::copy(row(i), row(i) + stride, entries_.data() + i * stride);
  stride_ = stride;
  entries_.resize((rows() + 1) * stride);
}

std::size_t DualSimplex::entering_column(std::size_t i, double sign) const {
  const double* const entries = row(i);
  const double* const costs = row(rows());
  std::size_t best = 0;
  double best_entry = 0, best_cost = 1;
  for (std::size_t j = 1; j < live_; ++j) {
    const double entry = sign * entries[j], cost = std::max(costs[j], 0.0) + kCostOffset;
    if (entry > kTolerance && entry * best_cost > best_entry * cost)
      best = j, best_entry = entry, best_cost = cost;
  }
  return best;
}

// It is never quite zero, so that it may divide.
double DualSimplex::squared_norm(std::size_t i, double sign) const {
  return squared_length(row(i), live_, sign) + 1e-30;
}

DualSimplex::Result DualSimplex::solve(const Face& face, Index ignored, const Budget* budget) {
  const auto is_zero = [&](Index coordinate) {
    return coordinate < face.states.size() && face.is_zero(coordinate);
  };
  for (std::size_t j = live_; --j;) {
    if (is_zero(nonbasic_[j])) retire_column(j);
  }
  const bool polls = budget && entries_.size() > kPolledEntries;
  for (std::size_t i = 0; i < rows(); ++i) {
    if (!is_zero(basic_[i])) continue;
    if (polls) budget->poll();
    const double sign = row(i)[0] > 0 ? -1 : 1;
    std::size_t column = entering_column(i, sign);
    if (!column && std::abs(row(i)[0]) > kTolerance) return {Status::kInfeasible, i, sign};
    if (!column) column = entering_column(i, -sign);
    // A row that is all zeros stays.
    if (!column) continue;
    pivot(i, column);
    retire_column(column);
  }
  for (std::size_t step = 0; step < kIterationFactor * (rows() + live_); ++step) {
    if (polls) budget->poll();
    // The row whose half-space is farthest away.
    std::size_t leaving = rows();
    double farthest = 0;
    for (std::size_t i = 0; i < rows(); ++i) {
      const double value = row(i)[0];
      if (!(value < -kTolerance) || basic_[i] == ignored) continue;
      const double distance = value * value / squared_norm(i, 1);
      if (distance > farthest) leaving = i, farthest = distance;
    }
    if (leaving == rows()) {
      compact();
      return {Status::kFeasible};
    }
    const std::size_t column = entering_column(leaving, 1);
    if (!column) return {Status::kInfeasible, leaving};
    pivot(leaving, column);
    if (is_zero(nonbasic_[column])) retire_column(column);
  }
  return {Status::kIterationLimit};
}

void DualSimplex::add_multipliers(std::size_t i, double weight, double drop_tolerance,
                                  std::vector<double>& multipliers) const {
  if (basic_[i] >= first_slack_) multipliers[basic_[i] - first_slack_] += weight;
  const double* const entries = row(i);
  for (std::size_t j = 1; j < kept_; ++j) {
    if (nonbasic_[j] >= first_slack_ && std::abs(entries[j]) > drop_tolerance)
      multipliers[nonbasic_[j] - first_slack_] -= weight * entries[j];
  }
}

}  // namespace tone
