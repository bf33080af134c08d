#include "optimize/convex_program.hpp"

#include <algorithm>
#include <cmath>

namespace tone {
namespace {

constexpr double kUlp = 0x1p-52;
// Multipliers outside this range are dropped, and scales stay within it, so no reduced cost underflows.
constexpr double kTiny = 0x1p-100, kHuge = 0x1p100;

// Each pass of geometric scaling carries the sizes one row further. They run once, so a few more cost
// nothing.
constexpr int kScalingPasses = 8;
// A margin is ten times the pivoting's tolerance, or the solve would ignore it, plus a multiple of the
// rounding error that leaves room for the next point's error to be larger.
constexpr double kLeastMargin = 1e-8, kErrorsPerMargin = 16;

// The geometric mean of some sizes.
struct Mean {
  double logarithms = 0, count = 0;

  void add(double value) {
    if (value != 0 && std::isfinite(value)) logarithms += std::log2(std::abs(value)), ++count;
  }
  double power_of_two() const {
    return count ? std::clamp(std::exp2(std::round(logarithms / count)), kTiny, kHuge) : 1;
  }
};

// Zero times infinity is zero: a variable without a bound costs nothing if its reduced cost is exactly zero.
double least_product(double dual, double lower, double upper) {
  return dual == 0 ? 0 : dual * (dual > 0 ? lower : upper);
}

}  // namespace

void ConvexProgram::scale() {
  const std::size_t n = columns();
  units.assign(size(), 1);
  // Entries near 1, and bounds too.
  for (int pass = 0; pass < kScalingPasses; ++pass) {
    std::vector<Mean> means(size());
    for (std::size_t k = 0; k < size(); ++k) {
      for (const double limit : {box.lower[k], box.upper[k]}) means[k].add(1 / limit);
      if (k < n) continue;
      for (const auto& [j, a] : rows[k - n]) means[k].add(units[j] / a);
      units[k] = means[k].power_of_two();
      for (const auto& [j, a] : rows[k - n]) means[j].add(units[k] * a);
    }
    for (std::size_t j = 0; j < n; ++j) units[j] = means[j].power_of_two();
  }
  Mean cost;
  for (std::size_t j = 0; j < n; ++j) {
    cost.add(units[j] / slopes[j]);
    for (const auto& [k, q] : hessian[j]) cost.add(k == j ? units[j] * units[j] / q : 0);
  }
  cost_unit = cost.power_of_two();
  constant *= cost_unit;
  for (std::size_t k = 0; k < size(); ++k) {
    box.lower[k] *= units[k], box.upper[k] *= units[k];
    shifts[k] *= cost_unit / units[k] / units[k];
    if (k < n) slopes[k] *= cost_unit / units[k], curvatures[k] *= cost_unit / units[k] / units[k];
    for (auto& [j, a] : k < n ? hessian[k] : rows[k - n])
      a *= (k < n ? cost_unit / units[k] : units[k]) / units[j];
  }
}

void ConvexProgram::add_row(SparseRows::value_type row) {
  double largest = 0;
  for (auto& [j, a] : row) a /= units[j], largest = std::max(largest, std::abs(a));
  Mean mean;
  mean.add(1 / largest);
  units.push_back(mean.power_of_two());
  for (auto& [j, a] : row) a *= units.back();
  rows.push_back(std::move(row)), shifts.push_back(0);
  box.lower.push_back(-HUGE_VAL), box.upper.push_back(HUGE_VAL);
}

double Certificate::dual_bound(const Doubles& point, const Box& box, bool with_cost) {
  const std::size_t n = program_.columns();
  const auto at = [&](std::size_t k) {
    const double size = std::abs(point[k]);
    return size > kTiny && size < kHuge ? point[k] : 0;
  };
  // No sum below has more terms than this, and each is a product of at most three rounded numbers.
  const double slack = static_cast<double>(2 * program_.size() + 32) * kUlp;
  double sum = with_cost ? program_.constant : 0, size = std::abs(sum);
  reduced_.assign(n, 0), errors_.assign(n, 0), terms_.resize(n);
  for (std::size_t j = 0; with_cost && j < n; ++j) {
    for (const auto& [k, q] : program_.hessian[j])
      reduced_[j] += q * at(k), errors_[j] += std::abs(q * at(k));
    sum -= at(j) * reduced_[j] / 2, size += 2 * std::abs(at(j)) * errors_[j];
    reduced_[j] += program_.slopes[j], errors_[j] += std::abs(program_.slopes[j]);
    if (const double shift = program_.shifts[j], lower = box.lower[j], upper = box.upper[j]; shift > 0) {
      reduced_[j] -= shift * (lower + upper), errors_[j] += shift * (std::abs(lower) + std::abs(upper));
      sum += shift * lower * upper, size += std::abs(shift * lower * upper);
    }
  }
  for (std::size_t k = n; k < program_.size(); ++k) {
    const double y = at(k), term = least_product(y, box.lower[k], box.upper[k]);
    if (y == 0 || std::isinf(term)) continue;
    sum += term, size += std::abs(term);
    for (const auto& [j, a] : program_.rows[k - n]) reduced_[j] -= y * a, errors_[j] += std::abs(y * a);
  }
  for (std::size_t j = 0; j < n; ++j) {
    errors_[j] *= slack;
    terms_[j] = least_term(j, box.lower[j], box.upper[j]);
    if (std::isinf(terms_[j]) && with_cost && program_.curvatures[j] > 0) {
      // The variable has a square to itself, which rises faster than the tangent falls.
      const double most = std::abs(reduced_[j]) + errors_[j];
      terms_[j] =
          reduced_[j] * at(j) - 2 * errors_[j] * std::abs(at(j)) - most * (most / program_.curvatures[j]);
    }
    sum += terms_[j], size += std::abs(terms_[j]);
  }
  dual_bound_ = sum - slack * size - 0x1p-700;
  return dual_bound_ = std::isfinite(dual_bound_) ? dual_bound_ : -HUGE_VAL;
}

double Certificate::least_term(std::size_t column, double lower, double upper) const {
  return std::min(least_product(reduced_[column] - errors_[column], lower, upper),
                  least_product(reduced_[column] + errors_[column], lower, upper));
}

double Certificate::dual_bound_with(std::size_t column, double lower, double upper) const {
  const double term = least_term(column, lower, upper);
  return dual_bound_ + (term - terms_[column]) -
         4 * kUlp * (std::abs(dual_bound_) + std::abs(term) + std::abs(terms_[column]));
}

double Certificate::margin(std::size_t column, const Box& box) const {
  if (std::isfinite(terms_[column])) return 0;
  const int sign = std::isfinite(box.lower[column]) - std::isfinite(box.upper[column]);
  return sign * (kLeastMargin + kErrorsPerMargin * errors_[column]);
}

}  // namespace tone
