#include "optimize/cuts.hpp"

namespace tone {
namespace {

// A cut with numbers up to so many bits stays as it is, so that it may touch the solutions and prove a tie.
constexpr long kExactBits = 30;
// Any other is rounded to so many bits of its largest scaled coefficient. With more, the smallest would come
// near the pivoting's tolerance.
constexpr int kRoundedBits = 20;
// Multipliers that need more limbs than this give no short cut.
constexpr long kCutLimbs = 2;

// An inequality on the unknowns, as one on the columns.
Cut on_columns(const ExactProgram& exact, const std::vector<Rational>& coefficients, const Rational& least) {
  std::vector<Rational> weights;
  std::vector<ExactRow> rows;
  for (std::size_t k = 0; k < coefficients.size(); ++k) {
    if (!coefficients[k].sign()) continue;
    rows.push_back(exact.unknown(k)), weights.push_back(coefficients[k] / rows.back().denominator);
  }
  const auto [factors, common] = cleared(weights);
  std::vector<BigInteger> sums(exact.columns);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (const auto& [j, a] : rows[i].terms) sums[j] = sums[j] + factors[i] * a;
  }
  Cut cut;
  BigInteger divisor;
  for (std::size_t j = 0; j < sums.size(); ++j) {
    if (!sums[j].sign()) continue;
    if (!divisor.is_one()) divisor = gcd(divisor.sign() ? divisor : sums[j], sums[j]);
    cut.terms.emplace_back(j, std::move(sums[j]));
  }
  for (auto& [j, a] : cut.terms) a.divide_exactly(divisor);
  cut.least = least * Rational(common, divisor.sign() ? divisor : 1);
  return cut;
}

// The cut with short numbers. A coefficient moves only the way that a bound of its column can make up for.
std::optional<Cut> shortened(const Lpcc& model, const Cut& cut) {
  const Doubles& units = model.program.units;
  long bits = cut.least.denominator().bits();
  for (const auto& [j, a] : cut.terms) bits = std::max(bits, a.bits());
  double smallest = HUGE_VAL, largest = 0;
  for (const auto& [j, a] : cut.terms) {
    const double size = std::abs(a.scaled(-bits)) / units[j];
    smallest = std::min(smallest, size), largest = std::max(largest, size);
  }
  if (!std::isnormal(largest)) return std::nullopt;
  if (bits <= kExactBits && largest <= std::ldexp(smallest, kRoundedBits)) return cut;
  // The cut times 2 to this has scaled coefficients up to 2 to the kRoundedBits.
  const long exponent = kRoundedBits - 1 - std::ilogb(largest) - bits;
  const Rational factor = exponent < 0 ? Rational(1, power_of_two(-exponent)) : power_of_two(exponent);
  std::vector<Rational> coefficients(model.exact.columns);
  Rational least = cut.least * factor;
  for (const auto& [j, a] : cut.terms) {
    const ExactBox& box = model.exact.box;
    const double near = a.scaled(exponent) / units[j];
    const Rational exact = factor * a;
    double whole = std::round(near);
    Rational change = Rational::of(whole * units[j]) - exact;
    if (change.sign() && !box.end(j, -change.sign())) {
      whole -= change.sign();
      change = Rational::of(whole * units[j]) - exact;
    }
    if (change.sign()) {
      const std::optional<Rational>& end = box.end(j, -change.sign());
      if (!end) return std::nullopt;
      if (end->sign()) least = least + change * *end;
    }
    coefficients[j] = Rational::of(whole * units[j]);
  }
  const double whole = std::floor(least.rounded(-1));
  if (!std::isfinite(whole)) return std::nullopt;
  return on_columns(model.exact, coefficients, Rational::of(whole));
}

}  // namespace

std::optional<Cut> short_cut(const Lpcc& model, const std::vector<Rational>& coefficients,
                             const Rational& least) {
  return shortened(model, on_columns(model.exact, coefficients, least));
}

std::optional<Cut> bound_cut(const Lpcc& model, const Condition& condition) {
  std::vector<Rational> coefficients(model.stated_size);
  Rational least = BigInteger(1 - static_cast<Int128>(condition.size()));
  for (const std::size_t c : condition) {
    const Zero& zero = model.zeros[c];
    const std::optional<Rational> span = model.span(c);
    if (!span) return std::nullopt;
    const Rational slope = Rational(-1) / *span;
    coefficients[zero.unknown] = coefficients[zero.unknown] + slope, least = least + slope * zero.value;
  }
  return short_cut(model, coefficients, least);
}

// Let s be the distances of the unknowns from their nearest bounds. Where a factor is zero, its row of the
// tableau says that g's = 1 for some g. So the largest g of each distance gives at least 1 at every solution.
std::optional<Cut> disjunctive_cut(const Lpcc& model, Relaxation& relaxation, const Condition& condition) {
  const ExactProgram& exact = model.exact;
  const std::size_t size = model.program.size();
  // Each g as whole numbers, and the number that they are all to be divided by.
  std::vector<std::pair<std::vector<BigInteger>, Rational>> sides;
  for (const std::size_t c : condition) {
    const Zero& zero = model.zeros[c];
    auto [coefficients, scale] =
        in_nonbasics(exact.unknown(zero.unknown), model, relaxation.pivoting, kCutLimbs);
    Rational total = zero.value * scale;
    for (std::size_t k = 0; k < size; ++k) {
      if (!coefficients[k].sign()) continue;
      const std::optional<Rational>& end = exact.box.end(k, relaxation.nearest_side(k));
      if (!end) return std::nullopt;
      if (end->sign()) total = total - *end * coefficients[k];
      if (relaxation.nearest_side(k) > 0) coefficients[k] = -coefficients[k];
    }
    if (!total.sign()) return std::nullopt;
    sides.emplace_back(std::move(coefficients), total);
  }
  // Times the product of all divisors' numerators, every g is whole.
  BigInteger product = 1;
  for (const auto& [_, total] : sides) product = product * total.numerator() * total.sign();
  std::vector<BigInteger> factors;
  for (const auto& [_, total] : sides) factors.push_back((product / total).numerator());
  std::vector<Rational> coefficients(size);
  Rational least = product;
  for (std::size_t k = 0; k < size; ++k) {
    BigInteger largest = sides[0].first[k] * factors[0];
    for (std::size_t i = 1; i < sides.size(); ++i) {
      if (BigInteger own = sides[i].first[k] * factors[i]; (largest - own).is_negative())
        largest = std::move(own);
    }
    if (!largest.sign()) continue;
    // A distance that is always zero may have any coefficient.
    const std::optional<Rational>&lower = exact.box.lower[k], &upper = exact.box.upper[k];
    if (lower && upper && !(*lower < *upper)) continue;
    coefficients[k] = relaxation.nearest_side(k) > 0 ? -largest : largest;
    least = least + coefficients[k] * *exact.box.end(k, relaxation.nearest_side(k));
  }
  return short_cut(model, coefficients, least);
}

}  // namespace tone
