#include "regions/half_spaces.hpp"

#include "hull/basis.hpp"

namespace tone {
namespace {

// A sum that cancels to this part of its terms is taken for zero. That only steers the proposal: a tighter
// value pivots on noise, and a looser one sends more thin regions to exact arithmetic.
constexpr double kCancelled = 1e-12;
// A pivot below this part of the largest one would cost too many digits, whatever the ratio test says.
constexpr double kLeastPivot = 1e-3;
// A few pivots for each column are usual. Past this many the method is likely to be cycling.
constexpr std::size_t kPivotsAColumn = 24;

// Well above the rounding in a badly conditioned basis, and below the distance of most redundant rows.
constexpr double kNudge = 0x1p-16;

struct Estimate {
  double value = 0, size = 0, error = 0;
};

// The product of a rounded row and any doubles, and how far that of the exact row can be from it. Each
// rounded entry is off by 2^-52 of itself, each operation by 2^-53, and an underflow by less than 2^-1000.
Estimate estimate(const double* row, const double* x, std::size_t length) {
  Estimate sum;
  double norm = 1;
  for (std::size_t j = 0; j < length; ++j)
    sum.value += row[j] * x[j], sum.size += std::abs(row[j] * x[j]), norm += std::abs(x[j]);
  sum.error = static_cast<double>(length + 8) * (sum.size * 0x1p-52 + norm * 0x1p-1000);
  return sum;
}

}  // namespace

HalfSpaces::HalfSpaces(std::size_t length, double noise, const Budget& budget)
    : length_(length),
      noise_(noise),
      budget_(budget),
      rows_(length),
      owners_(length),
      vectors_(length * length),
      costs_(length),
      rates_(length),
      point_(length),
      sizes_(length),
      doubt_(length) {}

bool HalfSpaces::is_multiple(Index row, Index plane) const {
  const double *const a = rows_.rounded(row), *const b = rows_.rounded(plane);
  const std::size_t k = std::find_if(b, b + length_, [](double entry) { return std::abs(entry) >= 0.5; }) - b;
  // No rounded entry is above 1, so rounding moves each minor by less than this.
  constexpr double kError = 0x1p-48;
  for (std::size_t j = 0; j < length_; ++j) {
    if (std::abs(a[j] * b[k] - a[k] * b[j]) > kError) return false;
  }
  const BigInteger *const x = rows_.exact(row), *const y = rows_.exact(plane);
  for (std::size_t j = 0; j < length_ && row != plane; ++j) {
    if (j != k && (x[j] * y[k] - x[k] * y[j]).sign()) return false;
  }
  return true;
}

Indices HalfSpaces::irredundant(const Indices& given, const Indices& tested) {
  live_ = given;
  live_.insert(live_.end(), tested.begin(), tested.end());
  likely_ = given.size();
  // The rows before `kept` stay. A redundant one goes at once, so that one of several equal rows is kept.
  for (std::size_t kept = given.size(); kept < live_.size();) {
    const Index row = live_.back();
    live_.pop_back();
    likely_ = std::min(likely_, live_.size());
    if (is_cut_by(row)) live_.insert(live_.begin() + static_cast<long>(kept++), row), ++likely_;
  }
  return {live_.begin() + static_cast<long>(given.size()), live_.end()};
}

bool HalfSpaces::implies(const Indices& given, Index row) {
  live_ = given, likely_ = given.size();
  return !is_cut_by(row);
}

// Whether some point of the live half-spaces is beyond the row.
bool HalfSpaces::is_cut_by(Index row) {
  budget_.poll();
  const auto beyond = static_cast<Index>(size_);
  rows_.make_room_for(size_ + 1);
  for (std::size_t j = 0; j < length_; ++j) rows_.rounded(beyond)[j] = -rows_.rounded(row)[j];
  std::fill(doubt_.begin(), doubt_.end(), 0);
  if (const Verdict verdict = propose(beyond); verdict != Verdict::kUnknown) return verdict == Verdict::kMeet;
  Indices rows = support_;
  nudge(beyond);
  if (propose(beyond) == Verdict::kApart) return false;
  for (std::size_t j = 0; j < length_; ++j) rows_.exact(beyond)[j] = -rows_.exact(row)[j];
  // The exact method takes the rows in their order, so it tries the proposal first.
  rows.push_back(beyond);
  rows.insert(rows.end(), live_.begin(), live_.end());
  return decide_exactly(rows).dependent.empty();
}

// Rounding cannot confirm a weight of exactly zero, which a model's structure often gives. So this adds a
// little of each live row to the row's rounded copy. That only widens its half-space within the others, and
// makes the weights generic.
void HalfSpaces::nudge(Index row) {
  double* const target = rows_.rounded(row);
  for (std::size_t k = 0; k < length_; ++k) doubt_[k] = std::abs(target[k]);
  for (std::size_t i = 0; i < live_.size(); ++i) {
    const double weight = kNudge / (static_cast<double>(i) + std::sqrt(2.0));
    for (std::size_t k = 0; k < length_; ++k) {
      const double part = weight * rows_.rounded(live_[i])[k];
      target[k] += part, doubt_[k] += std::abs(part);
    }
  }
  for (double& size : doubt_) size = static_cast<double>(live_.size() + 8) * (size * 0x1p-52 + 0x1p-1000);
}

// Unless it knows, it leaves in `support_` the rows that seem to matter.
HalfSpaces::Verdict HalfSpaces::propose(Index first) {
  const std::size_t length = length_;
  std::fill(vectors_.begin(), vectors_.end(), 0);
  for (std::size_t j = 0; j < length; ++j) vectors_[j * length + j] = 1, owners_[j] = kNone;
  support_.clear();
  Index entering = first;
  for (std::size_t step = 0; step < kPivotsAColumn * length; ++step) {
    const double* const row = rows_.rounded(entering);
    for (std::size_t j = 0; j < length; ++j) {
      const Estimate rate = estimate(row, &vectors_[j * length], length);
      rates_[j] = std::abs(rate.value) > kCancelled * rate.size ? rate.value : 0;
      if (noise_ != 0) rates_[j] += ((step + j) % 2 ? noise_ : -noise_) * rate.size;
    }
    const std::size_t own = pivot_vector();
    if (own == length) {
      support_.push_back(entering);
      for (std::size_t j = 0; j < length; ++j) {
        if (rates_[j] < 0) support_.push_back(owners_[j]);
      }
      return support_.size() > length && is_certified(entering, first) ? Verdict::kApart : Verdict::kUnknown;
    }
    // A row that takes an unowned vector adds itself to the cost, which keeps the basis dual feasible.
    const bool is_unowned = owners_[own] == kNone;
    const double cost = is_unowned ? 0 : costs_[own] / rates_[own];
    double* const vector = &vectors_[own * length];
    for (std::size_t k = 0; k < length; ++k) point_[k] = vector[k] /= rates_[own];
    for (std::size_t j = 0; j < length; ++j) {
      if (j == own) continue;
      double* const other = &vectors_[j * length];
      for (std::size_t k = 0; k < length; ++k) {
        const double updated = other[k] - rates_[j] * vector[k];
        other[k] = std::abs(updated) > kCancelled * std::abs(other[k]) ? updated : 0;
        if (owners_[j] != kNone) point_[k] += other[k];
      }
      costs_[j] = std::max(costs_[j] - rates_[j] * cost, 0.0);
    }
    owners_[own] = entering, costs_[own] = is_unowned ? 1 : cost;
    if ((entering = most_violated(first)) == kNone) return Verdict::kMeet;
  }
  return Verdict::kUnknown;
}

// The vector for the entering row: an unowned one, or else the winner of the dual ratio test. `length_` if
// there is none.
std::size_t HalfSpaces::pivot_vector() const {
  const auto usable = [&](std::size_t j) { return owners_[j] == kNone ? std::abs(rates_[j]) : rates_[j]; };
  double least = 0;
  for (std::size_t j = 0; j < length_; ++j) least = std::max(least, kLeastPivot * usable(j));
  std::size_t unowned = length_, leaving = length_;
  for (std::size_t j = 0; j < length_; ++j) {
    if (!(usable(j) > least)) continue;
    if (owners_[j] == kNone) {
      if (unowned == length_ || usable(j) > usable(unowned)) unowned = j;
    } else if (leaving == length_ || costs_[j] * rates_[leaving] < costs_[leaving] * rates_[j]) {
      leaving = j;
    }
  }
  return unowned < length_ ? unowned : leaving;
}

// A row that is not certainly positive at the point: the least of the likely ones, or else of all.
Index HalfSpaces::most_violated(Index first) {
  const std::size_t length = length_;
  const auto is_positive = [&](Index row) {
    const Estimate height = estimate(rows_.rounded(row), point_.data(), length);
    return height.value > height.error;
  };
  if (!is_positive(first)) return first;
  const auto least_in = [&](std::size_t begin, std::size_t end) {
    std::size_t best = end;
    double least = 0;
    for (std::size_t i = begin; i < end; ++i) {
      const double* const row = rows_.rounded(live_[i]);
      double height = 0;
      for (std::size_t j = 0; j < length; ++j) height += row[j] * point_[j];
      if (height <= least) best = i, least = height;
    }
    return best;
  };
  if (const std::size_t best = least_in(0, likely_); best < likely_) return live_[best];
  if (const std::size_t best = least_in(likely_, live_.size()); best < live_.size()) {
    std::swap(live_[likely_], live_[best]);
    return live_[likely_++];
  }
  const auto doubtful = std::find_if_not(live_.begin(), live_.end(), is_positive);
  return doubtful == live_.end() ? kNone : *doubtful;
}

// Whether the row is certainly y A with y < 0, where A has the owners' rows. With the vectors V, let
// A V = I - E and g = row V, so that y = g + g E + y E E. If no column of |E| sums to more than e <= 1/2, the
// last term is at most 2 e e max |g|.
bool HalfSpaces::is_certified(Index row, Index first) {
  const auto product = [&](Index own, const double* vector) {
    Estimate sum = estimate(rows_.rounded(own), vector, length_);
    for (std::size_t k = 0; k < length_ && own == first; ++k) sum.error += doubt_[k] * std::abs(vector[k]);
    return sum;
  };
  double residual = 0, largest = 0, highest = -HUGE_VAL;
  for (std::size_t j = 0; j < length_; ++j) {
    const Estimate weight = product(row, &vectors_[j * length_]);
    rates_[j] = weight.value + weight.error, sizes_[j] = weight.error - weight.value;
    if (!(rates_[j] < 0)) return false;
    largest = std::max(largest, sizes_[j]);
  }
  for (std::size_t j = 0; j < length_; ++j) {
    double sum = 0, correction = 0;
    for (std::size_t i = 0; i < length_; ++i) {
      const Estimate entry = product(owners_[i], &vectors_[j * length_]);
      const double off = std::abs(entry.value - (i == j)) + entry.error;
      sum += off, correction += sizes_[i] * off;
    }
    if (!(sum < 0.25)) return false;
    // Twice each bound covers the rounding of the bound itself.
    residual = std::max(residual, sum), highest = std::max(highest, rates_[j] + 2 * correction);
  }
  return highest + 4 * residual * residual * largest < 0;
}

// The dual simplex method on a x >= 1 with no cost, under Bland's rule.
HalfSpaces::Alternative HalfSpaces::decide_exactly(const Indices& rows) const {
  Basis basis(length_, budget_);
  std::vector<std::size_t> owners(length_, rows.size());
  Vector point(length_);
  for (BigInteger determinant = 1;;) {
    const auto violated = std::find_if(rows.begin(), rows.end(), [&](Index row) {
      return (dot(rows_.exact(row), point.data(), length_) - determinant).is_negative();
    });
    if (violated == rows.end()) return {std::move(point), {}};
    const BigInteger* const row = rows_.exact(*violated);
    std::optional<std::size_t> own = basis.take(row);
    if (!own) {
      Indices dependent{*violated};
      for (std::size_t j = 0; j < length_; ++j) {
        const int sign = owners[j] < rows.size() ? basis.value(row, j).sign() : 0;
        if (sign < 0) dependent.push_back(rows[owners[j]]);
        if (sign > 0 && (!own || owners[j] < owners[*own])) own = j;
      }
      if (!own) return {{}, std::move(dependent)};
      basis.exchange(*own, row);
    }
    owners[*own] = violated - rows.begin();
    determinant = basis.value(row, *own);
    std::copy_n(basis[*own], length_, point.begin());
    for (std::size_t j = 0; j < length_; ++j) {
      for (std::size_t k = 0; j != *own && owners[j] < rows.size() && k < length_; ++k)
        point[k] = point[k] + basis[j][k];
    }
  }
}

}  // namespace tone
