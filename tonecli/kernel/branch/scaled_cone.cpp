#include "branch/scaled_cone.hpp"

#include <cmath>
#include <limits>

#include "arithmetic/vectorized.hpp"

namespace tone {
namespace {

// Scaled entries are at most 1. Those below kTiny are stored as 0 with the size kTinySize, multipliers below
// kTiny become 0, and bounds lie between kTiny and kHuge. So no product here underflows or overflows.
constexpr double kTiny = 0x1p-300, kTinySize = 0x1p-240, kHuge = 0x1p300;
// A larger bound would magnify rounding, 2^-52, well past the simplex's tolerance; a margin does better.
constexpr double kLoosest = 0x1p24;
constexpr double kEpsilon = std::numeric_limits<double>::epsilon();
static_assert(std::numeric_limits<double>::is_iec559);

void accumulate(double* sums, double* errors, const double* entries, const double* sizes, double multiplier,
                std::size_t count) {
  vectorized<Simd::kAvx2>([=] {
    for (std::size_t j = 0; j < count; ++j) {
      sums[j] -= multiplier * entries[j];
      errors[j] += std::abs(multiplier) * sizes[j];
    }
  });
}

}  // namespace

// Medians, unlike means, are not moved by what they are to find.
Outliers::Outliers(const Cone& cone) {
  // An entry is an outlier from this many bits above its row and column. Ordinary data spreads over a few
  // digits, and a product of two such entries is at the edge of the simplex's tolerance, 2^-30.
  constexpr long kExcess = 14;
  // Each outlier can double the number of scaled copies of the cone. With more than this, none is treated.
  constexpr std::size_t kMost = 8;
  // The median of fewer entries could itself be an outlier.
  constexpr std::size_t kShortest = 5;
  const auto median = [](std::vector<long> values) {
    std::nth_element(values.begin(), values.begin() + values.size() / 2, values.end());
    return values.size() < kShortest ? std::nullopt : std::optional(values[values.size() / 2]);
  };
  std::vector<std::optional<long>> of_column(cone.columns, 0), of_row(cone.rows.size());
  for (int round = 0; round < 2; ++round) {
    std::vector<std::vector<long>> columns(cone.columns);
    for (std::size_t k = 0; k < cone.rows.size(); ++k) {
      std::vector<long> row;
      for (const auto& [j, value] : cone.rows[k]) row.push_back(value.bits() - of_column[j].value_or(0));
      if (!(of_row[k] = median(row))) continue;
      for (const auto& [j, value] : cone.rows[k]) columns[j].push_back(value.bits() - *of_row[k]);
    }
    for (std::size_t j = 0; j < cone.columns; ++j) of_column[j] = median(columns[j]);
  }
  for (Index k = 0; k < cone.rows.size(); ++k) {
    for (const auto& [j, value] : cone.rows[k]) {
      if (!of_row[k] || !of_column[j] || j == cone.t) continue;
      const long excess = value.bits() - *of_row[k] - *of_column[j];
      if (excess > kExcess)
        entries.push_back(
            {static_cast<Index>(cone.columns + k), static_cast<Index>(j), excess, value.sign() > 0});
    }
  }
  if (entries.size() > kMost) entries.clear();
}

std::uint32_t Outliers::key(const Face& face) const {
  std::uint32_t bits = 0;
  for (const Entry& entry : entries) bits = 2 * bits + dominates_row(entry, face);
  return bits;
}

const Condition* Outliers::unsettled(const Cone& cone, const Face& face) const {
  for (const Entry& entry : entries) {
    if (!dominates_row(entry, face)) continue;
    for (const Condition& condition : cone.conditions) {
      if (std::binary_search(condition.begin(), condition.end(), entry.slack) && !face.meets(condition) &&
          face.states[entry.slack] == Face::kOpen)
        return &condition;
    }
  }
  return nullptr;
}

ScaledCone::ScaledCone(const Cone& cone, const Outliers& outliers, const Face& face) : cone_(cone) {
  std::vector<const Terms<BigInteger>*> exact;
  for (const auto& terms : cone.rows) exact.push_back(&terms);
  if (cone.objective) exact.push_back(&*cone.objective);
  choose_scales(exact, outliers, face);
  entries_.resize(rows() * columns());
  sizes_.resize(entries_.size());
  for (std::size_t k = 0; k < rows(); ++k) {
    for (const auto& [j, value] : *exact[k]) {
      const double entry = value.scaled(exponents_[columns() + k] - exponents_[j]);
      const bool is_tiny = std::abs(entry) < kTiny;
      entries_[k * columns() + j] = is_tiny ? 0 : k < cone.rows.size() ? entry : -entry;
      sizes_[k * columns() + j] = is_tiny ? kTinySize : std::abs(entry);
    }
  }
  find_upper_bounds();
  find_singleton_columns();
  // A weaker row is still true, and is not taken for degenerate. Its slack is not zero on these faces.
  for (const Outliers::Entry& entry : outliers.entries) {
    if (!Outliers::dominates_row(entry, face)) continue;
    const std::size_t place = (entry.slack - columns()) * columns() + t();
    entries_[place] = sizes_[place] = 2;
  }
}

// Brings the mean binary exponent of each row and column near 0, then the largest entry of each row below 1.
void ScaledCone::choose_scales(const std::vector<const Terms<BigInteger>*>& exact, const Outliers& outliers,
                               const Face& face) {
  // Geometric scaling gains most in its first passes, and the exponents are whole numbers anyway.
  constexpr int kRounds = 4;
  exponents_.assign(columns() + exact.size(), 0);
  for (int round = 0; round < kRounds; ++round) {
    std::vector<long> sums(columns()), counts(columns());
    for (std::size_t k = 0; k < exact.size(); ++k) {
      long sum = 0;
      for (const auto& [j, value] : *exact[k]) sum += value.bits() - exponents_[j];
      for (const Outliers::Entry& entry : outliers.entries) {
        if (entry.slack == columns() + k) sum -= entry.excess, sums[entry.column] -= entry.excess;
      }
      const long mean = sum / std::max<long>(static_cast<long>(exact[k]->size()), 1);
      for (const auto& [j, value] : *exact[k]) sums[j] += value.bits() - mean, ++counts[j];
    }
    for (std::size_t j = 0; j < columns(); ++j) exponents_[j] = sums[j] / std::max(counts[j], 1L);
  }
  std::vector<long> raised(columns());
  for (const Outliers::Entry& entry : outliers.entries) {
    if (!Outliers::dominates_row(entry, face))
      raised[entry.column] = std::max(raised[entry.column], entry.excess);
  }
  for (std::size_t j = 0; j < columns(); ++j) exponents_[j] += raised[j];
  for (std::size_t k = 0; k < exact.size(); ++k) {
    long largest = exact[k]->empty() ? 0 : std::numeric_limits<long>::min();
    for (const auto& [j, value] : *exact[k]) largest = std::max(largest, value.bits() - exponents_[j]);
    exponents_[columns() + k] = -largest;
  }
}

// A row c t - a x >= 0 with no negative a bounds each of its variables by c / a.
void ScaledCone::find_upper_bounds() {
  upper_bounds_.assign(columns(), -1);
  for (std::size_t k = 0; k < cone_.rows.size(); ++k) {
    const auto& terms = cone_.rows[k];
    const auto all_have = [&](int sign) {
      return std::all_of(terms.begin(), terms.end(),
                         [&](const auto& term) { return term.first == t() || term.second.sign() == sign; });
    };
    if (!all_have(-1) && !(cone_.is_equation[k] && all_have(1))) continue;
    for (const auto& term : terms) {
      const std::size_t j = term.first;
      if (j == t() || at(k, j) == 0) continue;
      const double bound =
          std::max(sizes_[k * columns() + t()] / std::abs(at(k, j)) * (1 + 8 * kEpsilon), kTiny);
      if (bound < (is_bounded(static_cast<Index>(j)) ? upper_bounds_[j] : kLoosest)) upper_bounds_[j] = bound;
    }
  }
}

void ScaledCone::find_singleton_columns() {
  only_row_.resize(columns());
  std::vector<std::size_t> uses(columns());
  for (Index k = 0; k < cone_.rows.size(); ++k) {
    for (const auto& term : cone_.rows[k]) ++uses[term.first], only_row_[term.first] = k;
  }
  for (Index j = 0; j < columns(); ++j) {
    if (uses[j] != 1 || j == t() || is_bounded(j) || at(*only_row_[j], j) == 0) only_row_[j].reset();
  }
}

void ScaledCone::repair_multipliers(std::vector<double>& multipliers, const Face& face) const {
  // Well above the check's relative rounding error, and well below the simplex's tolerance.
  constexpr double kMargin = 1e-11;
  const double on_cutoff = has_cutoff_ ? std::max(multipliers.back(), 0.0) : 0;
  for (Index j = 0; j < columns(); ++j) {
    if (!only_row_[j] || face.is_zero(j)) continue;
    const double from_cutoff = on_cutoff ? on_cutoff * at(rows() - 1, j) : 0, entry = at(*only_row_[j], j);
    const double most = -from_cutoff - kMargin * std::abs(from_cutoff);
    if (multipliers[*only_row_[j]] * entry > most) multipliers[*only_row_[j]] = most / entry;
  }
}

// Any number above the exact coefficient of t gives a weaker row, which is still true.
void ScaledCone::set_cutoff(const Ratio& cutoff) {
  BigInteger numerator = cutoff.numerator;
  for (const auto& [j, value] : *cone_.objective) {
    if (j == t()) numerator = numerator - value * cutoff.denominator;
  }
  const long shift = -cutoff.denominator.bits();
  const double near =
      numerator.scaled(shift + exponent(cutoff_slack()) - exponent(t())) / cutoff.denominator.scaled(shift);
  if (!(near < kHuge)) return;
  const double clamped = std::max(near, -kHuge);
  const double above = std::abs(clamped) < kTiny ? 2 * kTiny : clamped + std::abs(clamped) * 8 * kEpsilon;
  entries_[cone_.rows.size() * columns() + t()] = above;
  sizes_[cone_.rows.size() * columns() + t()] = std::abs(above);
  has_cutoff_ = true;
}

// Every point satisfies sum_k y_k (slack_k - row_k x) = 0. With t = 1 that is absurd if no coordinate that
// may be positive has a negative coefficient and t's is positive. A negative coefficient of a bounded
// variable is charged to t (Neumaier and Shcherbina).
bool ScaledCone::proves_empty(const std::vector<double>& multipliers, const Face& face) {
  sums_.assign(columns(), 0);
  errors_.assign(columns(), 0);
  for (std::size_t k = 0; k < rows(); ++k) {
    const double y = multipliers[k];
    if (!(std::abs(y) < kHuge)) return false;
    const bool is_cutoff = k == cone_.rows.size();
    if (std::abs(y) < kTiny || (is_cutoff && !has_cutoff_)) continue;
    if (y < 0 && (is_cutoff || !face.is_zero(static_cast<Index>(columns() + k)))) continue;
    accumulate(sums_.data(), errors_.data(), &entries_[k * columns()], &sizes_[k * columns()], y, columns());
  }
  // Twice what the rounded entries, the dot products and the sums below can lose together.
  const double rounding = static_cast<double>(rows() + columns() + 8) * 2 * kEpsilon;
  double charge = 0;
  for (Index j = 0; j < columns(); ++j) {
    if (j == t() || face.is_zero(j)) continue;
    const double least = sums_[j] - rounding * errors_[j];
    if (least >= 0) continue;
    if (!is_bounded(j)) return false;
    charge += std::max(-least, kTiny) * upper_bounds_[j];
  }
  return sums_[t()] - rounding * errors_[t()] > charge * (1 + rounding);
}

}  // namespace tone
