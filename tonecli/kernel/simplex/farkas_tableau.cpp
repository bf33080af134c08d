#include "simplex/farkas_tableau.hpp"

namespace tone {
namespace {

// Rational reconstruction: a weight counts as a fraction if a multiple is this near a whole number. The
// tableau has about 12 good digits, of which the denominator takes 5. Larger denominators would fit any
// number by chance.
constexpr double kNearInteger = 1e-7, kLargestDenominator = 1e5;
// Weights outside this range, relative to the first, would not come out as short exact integers.
constexpr double kSmallestWeight = 1e-6, kLargestWeight = 1e7;
// A smaller margin is within the tableau's own error, so the checker would most likely reject the weights.
constexpr double kLeastMargin = 1e-12;
// Added to a row's norm, so that a coordinate which cannot fall is far from zero, but not infinitely.
constexpr double kLeastNorm = 1e-6;
// Small enough only to break the tie between the two factors of one condition.
constexpr double kTieWeight = 1e-3;

// The denominator of the first convergent of x that is x, as far as floats can tell.
std::optional<double> denominator(double x) {
  double before = 0, last = 1;
  for (double rest = x; last < kLargestDenominator;
       before = std::exchange(last, std::floor(rest) * last + before)) {
    if (std::abs(x * last - std::round(x * last)) < kNearInteger) return last;
    rest = 1 / (rest - std::floor(rest));
  }
  return std::nullopt;
}

}  // namespace

// Every column is kept, as any may be in a certificate.
FarkasTableau::FarkasTableau(System system)
    : DualSimplex(std::vector<Index>(system.rows.size()),
                  std::vector<Index>(system.variables.size() + 1, kNone), 0),
      system_(std::make_shared<System>(std::move(system))),
      face_{std::string(system_->exponents.size(), Face::kOpen)} {
  std::vector<std::size_t> columns(face_.states.size());
  for (std::size_t j = 1; j < live_; ++j) columns.at(nonbasic_[j] = system_->variables[j - 1]) = j;
  for (std::size_t i = 0; i < rows(); ++i) {
    basic_[i] = system_->rows[i].first;
    for (const auto& [k, entry] : system_->rows[i].second) row(i)[columns.at(k)] = entry;
  }
  for (const Index k : system_->free_variables) eliminate_free(k);
  reset_costs(0);
}

FarkasTableau FarkasTableau::restricted(const std::vector<Index>& zeros,
                                        const std::vector<Index>& positives) const {
  FarkasTableau next = *this;
  for (const Index k : zeros) next.face_.states.at(k) = Face::kZero;
  for (const Index k : positives) {
    // In a cone, what can be positive can be 1 or more.
    if (std::exchange(next.face_.states.at(k), Face::kPositive) != Face::kPositive) next.shift(k, -1);
  }
  next.result_ = next.solve(next.face_);
  return next;
}

std::optional<Index> FarkasTableau::branching_coordinate(Index end) const {
  // How far each open coordinate is from zero.
  std::vector<double> distances(face_.states.size());
  std::optional<Index> farthest, best;
  for (std::size_t i = 0; i < rows(); ++i) {
    const Index k = basic_[i];
    if (k >= end || face_.states[k] != Face::kOpen || !(row(i)[0] > kTolerance)) continue;
    distances[k] = row(i)[0] / (std::sqrt(squared_norm(i, -1)) + kLeastNorm);
    if (!farthest || distances[k] > distances[*farthest]) farthest = k;
  }
  // The factor of the conditions that are violated most; of two, the one that is harder to make zero.
  std::vector<double> scores(face_.states.size());
  for (const std::vector<Index>& condition : system_->conditions) {
    double product = 1, count = 0, least = HUGE_VAL;
    for (const Index k : condition) {
      if (!is_positive(k)) product *= distances[k], ++count, least = std::min(least, distances[k]);
    }
    if (!(product > 0)) continue;
    const double violation = std::pow(product, 2 / count);
    for (const Index k : condition) {
      if (face_.states[k] != Face::kOpen) continue;
      scores[k] += violation * (1 + kTieWeight * (distances[k] > least));
      if (!best || scores[k] > scores[*best]) best = k;
    }
  }
  return best ? best : farthest;
}

// By coordinate, the weights of "basic, less its row, is zero".
std::vector<double> FarkasTableau::row_multipliers(std::size_t i, double sign) const {
  std::vector<double> weights(face_.states.size());
  double largest = 1;
  for (std::size_t j = 1; j < kept_; ++j) largest = std::max(largest, std::abs(row(i)[j]));
  add_multipliers(i, sign, kDropTolerance * largest, weights);
  return weights;
}

std::pair<FarkasTableau::Weights, std::vector<Index>> FarkasTableau::certificate_support() const {
  const std::vector<double> weights = row_multipliers(result_.row, result_.sign);
  std::pair<Weights, std::vector<Index>> result;
  for (const auto& [k, terms] : system_->rows) {
    if (weights[k]) result.first.emplace_back(k, weights[k]);
  }
  for (const Index k : system_->variables) {
    const bool is_fixed = face_.is_zero(k) && !std::count(basic_.begin(), basic_.end(), k);
    if (!weights[k] && !is_fixed) result.second.push_back(k);
  }
  return result;
}

std::optional<FarkasTableau::Weights> FarkasTableau::reconstructed_weights() const {
  Weights weights = certificate_support().first;
  if (weights.empty()) return weights;
  const auto [first, unit] = weights[0];
  double scale = 1;
  for (auto& [k, weight] : weights) {
    weight = std::scalbln(weight / std::abs(unit), system_->exponents[first] - system_->exponents[k]);
    const auto factor =
        std::abs(weight) > kSmallestWeight ? denominator(std::abs(weight) * scale) : std::nullopt;
    if (!factor || !((scale *= *factor) * std::max(std::abs(weight), 1.0) < kLargestWeight))
      return std::nullopt;
  }
  for (auto& [k, weight] : weights) weight = std::round(weight * scale);
  return weights;
}

std::optional<FarkasTableau::Weights> FarkasTableau::rounded_weights() const {
  const std::vector<double> weights = row_multipliers(result_.row, result_.sign);
  // Rounding a row's weight disturbs each of its variables. A little of a basic one's own row gives it a
  // margin.
  std::vector<double> perturbation(face_.states.size());
  std::vector<bool> is_touched(face_.states.size()), is_perturbed(rows());
  for (bool grew = true; std::exchange(grew, false);) {
    for (const auto& [k, terms] : system_->rows) {
      if (!weights[k] && !perturbation[k]) continue;
      for (const auto& term : terms) is_touched[term.first] = true;
    }
    for (const Index k : system_->free_variables) {
      if (is_touched[k]) return std::nullopt;
    }
    for (std::size_t i = 0; i < rows(); ++i) {
      const Index k = basic_[i];
      if (!is_touched[k] || is_perturbed[i] || weights[k] || face_.is_zero(k)) continue;
      const std::vector<double> own = row_multipliers(i, 1);
      for (std::size_t j = 0; j < own.size(); ++j) perturbation[j] += own[j];
      is_perturbed[i] = grew = true;
    }
  }
  double size = 1, margin = 1;
  for (Index k = 0; k < weights.size(); ++k) {
    if (!face_.is_zero(k) && perturbation[k] < 0) size = std::min(size, weights[k] / -perturbation[k] / 2);
  }
  for (Index k = 0; k < weights.size(); ++k) {
    const bool needs_margin = !face_.is_zero(k) && (is_touched[k] || (is_positive(k) && weights[k]));
    if (needs_margin) margin = std::min(margin, weights[k] + size * perturbation[k]);
  }
  if (!(margin > kLeastMargin) || !(size > 0)) return std::nullopt;
  const double scale = static_cast<double>(system_->rows.size()) / margin;
  Weights rounded;
  long top = 0;
  for (const auto& [k, terms] : system_->rows) {
    const double weight = std::round((weights[k] + size * perturbation[k]) * scale);
    if (!weight) continue;
    top = std::max(top, system_->exponents[k]);
    rounded.emplace_back(k, weight);
  }
  for (auto& [k, weight] : rounded) {
    if (!std::isfinite(weight = std::scalbln(weight, top - system_->exponents[k]))) return std::nullopt;
  }
  return rounded;
}

}  // namespace tone
