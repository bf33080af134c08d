#include "optimize/identity.hpp"

namespace tone {
namespace {

// A step of refinement gains 30 to 50 bits, so a limb takes two or three. More are allowed for a worn
// tableau.
constexpr int kStepsPerLimb = 6;
// Refinement ends at corrections of so many bits, and a fraction counts if it has as many bits to spare.
constexpr int kSpareBits = 8;
// An operation on integers of a limb or two, in machine operations.
constexpr double kIntegerWork = 100;

// The nearest integer to the value over 2 to the 64 times `limbs`.
BigInteger without_limbs(const BigInteger& value, long limbs) {
  const Limbs digits = (value + power_of_two(64 * limbs - 1) * value.sign()).magnitude();
  const auto dropped = static_cast<std::size_t>(limbs);
  Limbs kept;
  if (digits.size() > dropped) kept.assign(digits.data() + dropped, digits.size() - dropped);
  return {std::move(kept), value.is_negative()};
}

// Euclid's algorithm, with quotients from doubles: a small factor that brings `rest` within 2 to the `bits`
// of a multiple of `modulus`.
BigInteger cofactor(BigInteger modulus, BigInteger rest, long bits) {
  BigInteger before, factor = 1;
  while (rest.bits() > bits) {
    while (modulus.bits() >= rest.bits()) {
      const long shift = std::max(modulus.bits() - rest.bits() - 40, 0L);
      const BigInteger step = power_of_two(shift),
                       whole = step * std::llround(quotient(modulus, rest * step));
      modulus = modulus - whole * rest, before = before - whole * factor;
      if (!whole.sign() || !shift) break;
    }
    std::swap(modulus, rest), std::swap(before, factor);
  }
  return factor * factor.sign();
}

// Multipliers of the rows' terms, as numerators over a common denominator.
struct Multipliers {
  std::vector<BigInteger> numerators;
  BigInteger denominator = 1;
};

// The short fractions that are near binary ones of so many limbs, whose last `error` bits are wrong.
std::optional<Multipliers> reconstructed(const Multipliers& binary, long limbs, long error) {
  const long small = (64 * limbs + error) / 2;
  Multipliers found;
  for (const BigInteger& numerator : binary.numerators) {
    if (numerator.bits() <= error) continue;
    const BigInteger multiple = numerator * found.denominator;
    const BigInteger rest = multiple - without_limbs(multiple, limbs) * binary.denominator;
    if (rest.bits() > small)
      found.denominator = found.denominator * cofactor(binary.denominator, rest, small);
    if (found.denominator.bits() + error + kSpareBits > small) return std::nullopt;
  }
  for (const BigInteger& numerator : binary.numerators)
    found.numerators.push_back(numerator.sign() ? without_limbs(numerator * found.denominator, limbs) : 0);
  return found;
}

Identity identity_of(const ExactRow& function, const ExactProgram& exact, const Multipliers& multipliers) {
  const auto& [numerators, denominator] = multipliers;
  Identity result{std::vector<BigInteger>(exact.columns + exact.rows.size()),
                  denominator * function.denominator};
  for (const auto& [j, a] : function.terms) result.coefficients[j] = denominator * a;
  for (std::size_t i = 0; i < numerators.size(); ++i) {
    if (!numerators[i].sign()) continue;
    result.coefficients[exact.columns + i] = numerators[i] * exact.rows[i].denominator;
    for (const auto& [j, a] : exact.rows[i].terms)
      result.coefficients[j] = result.coefficients[j] - numerators[i] * a;
  }
  return result;
}

// Moves the multipliers so as to cancel the residuals of the basic columns. Returns the largest move.
double refine(Multipliers& multipliers, std::vector<BigInteger>& residuals, const Lpcc& model,
              PrincipalPivoting& pivoting) {
  const Doubles& units = model.program.units;
  const std::size_t n = residuals.size();
  PivotTable::Entries terms;
  for (std::size_t j = 0; j < n; ++j) {
    if (residuals[j].sign()) terms.emplace_back(j, residuals[j].scaled(0) / units[j]);
  }
  double largest = 0;
  for (const auto& [k, rate] : pivoting.table().in_nonbasics(terms)) {
    if (k < n) continue;
    const ExactRow& row = model.exact.rows[k - n];
    const double move = std::round(rate * units[k] / row.denominator.scaled(0));
    if (!std::isfinite(move)) return HUGE_VAL;
    if (move == 0) continue;
    const BigInteger whole = Rational::of(move).numerator();
    multipliers.numerators[k - n] = multipliers.numerators[k - n] + whole;
    for (const auto& [j, a] : row.terms) {
      if (!pivoting.is_nonbasic(j)) residuals[j] = residuals[j] - whole * a;
    }
    largest = std::max(largest, std::abs(move));
    pivoting.charge(kIntegerWork * static_cast<double>(row.terms.size() + 4));
  }
  return largest;
}

}  // namespace

std::optional<Rational> Identity::least(const ExactBox& box) const {
  Rational sum;
  for (std::size_t k = 0; k < coefficients.size(); ++k) {
    if (!coefficients[k].sign()) continue;
    const std::optional<Rational>& end = box.end(k, -coefficients[k].sign());
    if (!end) return std::nullopt;
    if (end->sign()) sum = sum + *end * coefficients[k];
  }
  return sum / scale;
}

Identity in_nonbasics(const ExactRow& function, const Lpcc& model, PrincipalPivoting& pivoting,
                      long most_limbs) {
  const ExactProgram& exact = model.exact;
  const BigInteger base = power_of_two(64);
  Multipliers binary{std::vector<BigInteger>(exact.rows.size())};
  std::vector<BigInteger> residuals(exact.columns);
  for (const auto& [j, a] : function.terms) residuals[j] = pivoting.is_nonbasic(j) ? 0 : a;
  for (long limbs = 1, next_try = 1; limbs <= most_limbs; ++limbs) {
    binary.denominator = binary.denominator * base;
    for (auto* numbers : {&binary.numerators, &residuals}) {
      for (BigInteger& number : *numbers) {
        if (number.sign()) number = number * base;
      }
    }
    double first = 0, move = HUGE_VAL;
    for (int step = 0; step < kStepsPerLimb && move > (1 << kSpareBits); ++step) {
      move = refine(binary, residuals, model, pivoting);
      if (step == 0) first = move;
    }
    // The tableau is too far off.
    if (move > (1 << kSpareBits) && !(move < std::ldexp(first, -32))) break;
    if (limbs < next_try && limbs < most_limbs) continue;
    next_try = limbs + 1 + limbs / 2;
    if (const auto found = reconstructed(binary, limbs, std::ilogb(move + 1) + 3)) {
      Identity identity = identity_of(function, exact, *found);
      bool is_exact = true;
      for (std::size_t j = 0; j < exact.columns; ++j)
        is_exact &= pivoting.is_nonbasic(j) || !identity.coefficients[j].sign();
      if (is_exact) return identity;
    }
  }
  return identity_of(function, exact, binary);
}

}  // namespace tone
