#include "answers/fractions.hpp"

#include <array>
#include <cstring>

#include "arithmetic/limbs.hpp"

namespace tone {
namespace {

constexpr std::size_t kGroupDigits = 19;
constexpr Limb kGroup = 10'000'000'000'000'000'000U;
constexpr WordDivider kDivide(kGroup);

// The characters of a number below 10^8, in the order of memory. It is halved three times, all parts at once.
Limb eight_digits(Limb number) {
  const Limb fours = number / 10'000 | number % 10'000 << 32;
  const Limb hundreds = (fours * 10'486 >> 20) & 0x7f'0000'007f, twos = hundreds | (fours - 100 * hundreds)
                                                                                       << 16;
  const Limb tens = (twos * 103 >> 10) & 0xf'000f'000f'000f, ones = tens | (twos - 10 * tens) << 8;
  return (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? __builtin_bswap64(ones) : ones) | 0x3030'3030'3030'3030;
}

// Writes a number below 10^19, with its leading zeros.
inline void write_group(char* text, Limb group) {
  const Limb upper = group / 100'000'000, top = upper / 100'000'000;
  const Limb digits[] = {eight_digits(upper % 100'000'000), eight_digits(group % 100'000'000)};
  for (const Limb digit : {top / 100, top / 10 % 10, top % 10}) *text++ = static_cast<char>('0' + digit);
  std::memcpy(text, digits, 8);
  std::memcpy(text + 8, digits + 1, 8);
}

// Writes a positive number below 2^127, and touches up to 18 characters past its end.
char* write_number(char* text, Unsigned128 number) {
  static constexpr auto kPowers = [] {
    std::array<Limb, kGroupDigits + 1> powers{1};
    for (std::size_t i = 1; i < powers.size(); ++i) powers[i] = 10 * powers[i - 1];
    return powers;
  }();
  if (number >= kGroup) {
    Limb group = high(number);
    text = write_number(text, kDivide(group, low(number)));
    write_group(text, group);
    return text + kGroupDigits;
  }
  // 1233 / 4096 is just below the logarithm of 2.
  std::size_t digits = static_cast<std::size_t>(64 - __builtin_clzll(low(number))) * 1233 / 4096;
  digits += low(number) >= kPowers[digits];
  // With zeros after it, so that it starts the group.
  write_group(text, low(number) * kPowers[kGroupDigits - digits]);
  return text + digits;
}

// One gcd, with the product of the numerators modulo the odd part of the denominator. Montgomery's reduction
// divides that product by powers of two, which changes nothing. It stays below the modulus times their
// number.
BigInteger shared_factor(const BigInteger& denominator, const std::vector<BigInteger>& numerators) {
  const BigInteger odd(odd_part(denominator.magnitude()), false);
  const Limb* const modulus = odd.magnitude().data();
  const Limb inverse = -inverse_modulo_word(modulus[0]);
  Limbs product(odd.magnitude().size() + 1);
  product[0] = 1;
  std::vector<Limb> sum;
  with_size(odd.magnitude().size(), [&, digits = product.data()](auto size) {
    for (const BigInteger& numerator : numerators) {
      const Limbs& factor = numerator.magnitude();
      if (!factor.size()) continue;
      sum.assign(factor.size() + size + 1, 0);
      for (std::size_t i = 0; i < factor.size(); ++i) {
        Limb* const part = sum.data() + i;
        Unsigned128 top = Unsigned128{digits[size]} * factor[i] + part[size];
        top += add_multiple(part, digits, size, factor[i]);
        top += add_multiple(part, modulus, size, part[0] * inverse);
        part[size] = low(top), part[size + 1] = high(top);
      }
      std::copy_n(sum.data() + factor.size(), size + 1, digits);
    }
  });
  return gcd(odd, {std::move(product), false}) * exact_quotient(denominator, odd);
}

// Where one row joins many independent parts, each fraction is far shorter than their common denominator. A
// gcd with that then ends after a few steps, while the product would take the square of its length for each
// one.
bool mostly_cancels(const BigInteger& denominator, const std::vector<BigInteger>& numerators) {
  // Below these sizes the product takes under a millisecond, or little longer than this test.
  constexpr long kLongBits = 4096;
  constexpr std::size_t kManyNumerators = 16;
  if (denominator.bits() <= kLongBits || numerators.size() <= kManyNumerators) return false;
  const auto first =
      std::find_if(numerators.begin(), numerators.end(), [](const BigInteger& a) { return a.sign(); });
  return first != numerators.end() && 2 * gcd(denominator, *first).bits() > denominator.bits();
}

void append_denominator(std::string& text, const BigInteger& denominator) {
  if (!denominator.is_one()) denominator.append_to(text += '/');
}

}  // namespace

void BigInteger::append_to(std::string& text) const {
  if (negative_) text += '-';
  std::size_t size = limbs_.size();
  // A copy of the limbs, and after it room for the digits.
  thread_local std::vector<Limb> scratch;
  scratch.resize(std::max(scratch.size(), 4 * size + 8));
  Limb* const rest = scratch.data();
  std::copy_n(limbs_.data(), size, rest);
  char *const end = reinterpret_cast<char*>(rest + scratch.size()), *first = end;
  do {
    // Two divisions in one pass, which the processor overlaps.
    Limb group = 0, next_group = 0;
    for (std::size_t i = size; i--;) rest[i] = kDivide(next_group, kDivide(group, rest[i]));
    while (size && rest[size - 1] == 0) --size;
    write_group(first -= kGroupDigits, group);
    write_group(first -= kGroupDigits, next_group);
  } while (size);
  while (end - first > 8 && std::memcmp(first, "00000000", 8) == 0) first += 8;
  while (end - first > 1 && *first == '0') ++first;
  text.append(first, static_cast<std::size_t>(end - first));
}

Fractions::Fractions(const BigInteger& denominator, const std::vector<BigInteger>& numerators)
    : denominator_(denominator),
      shared_(denominator.bits() <= 64 || mostly_cancels(denominator, numerators)
                  ? denominator
                  : shared_factor(denominator, numerators)) {}

void Fractions::append_to(std::string& text, BigInteger& numerator, const BigInteger& further) {
  if (numerator.sign() == 0) return text.push_back('0');
  const auto cancel = [&](const BigInteger& divisor) {
    BigInteger factor = divisor.is_one() ? divisor : gcd(numerator, divisor);
    if (!factor.is_one()) numerator.divide_exactly(factor);
    return factor;
  };
  const BigInteger factor = cancel(shared_),
                   rest = further.is_one() ? 1 : exact_quotient(further, cancel(further));
  numerator.append_to(text);
  const auto key = factor.narrowed();
  if (!key || !rest.is_one()) return append_denominator(text, exact_quotient(denominator_, factor) * rest);
  auto known = std::find_if(texts_.begin(), texts_.end(), [&](const auto& one) { return one.first == *key; });
  if (known == texts_.end()) {
    known = texts_.insert(known, {*key, {}});
    append_denominator(known->second, exact_quotient(denominator_, factor));
  }
  text += known->second;
}

void WordFractions::start(Limb denominator, const std::vector<Int128>& numerators) {
  denominator_ = denominator;
  primes_.clear();
  // As in `shared_factor`.
  const Limb odd = denominator >> __builtin_ctzll(denominator), inverse = inverse_modulo_word(odd);
  const auto reduced = [&](Unsigned128 number) {
    const Limb taken = high(Unsigned128{low(number) * inverse} * odd);
    return high(number) - taken + (high(number) < taken ? odd : 0);
  };
  Limb product = 1;
  for (const Int128 numerator : numerators) {
    if (numerator) product = reduced(Unsigned128{product} * reduced(numerator < 0 ? -numerator : numerator));
  }
  rest_ = word_gcd(odd, product);
  const auto split_off = [&](Limb prime) {
    int power = 0;
    for (; rest_ % prime == 0; rest_ /= prime) ++power;
    if (!power) return;
    const Unsigned128 half = inverse_modulo_word(prime);
    primes_.push_back({half * (2 - half * prime), ~Unsigned128{0} / prime, power});
  };
  Limb trial = 3;
  for (; trial * trial <= rest_ && trial < numerators.size(); trial += 2) split_off(trial);
  if (rest_ > 1 && trial * trial > rest_) split_off(rest_);
}

char* WordFractions::write(char* text, Int128 numerator, Limb further) {
  if (numerator == 0) return *text = '0', text + 1;
  *text = '-';
  text += numerator < 0;
  Unsigned128 size = numerator < 0 ? -numerator : numerator;
  const int twos = __builtin_ctzll(low(size) | denominator_);
  Limb denominator = denominator_ >> twos;
  size >>= twos;
  for (const auto& [inverse, largest, power] : primes_) {
    for (int i = 0; i < power && size * inverse <= largest; ++i) size *= inverse, denominator *= low(inverse);
  }
  const auto cancel = [&](Limb divisor, Limb& from) {
    const Limb factor = word_gcd(divisor, static_cast<Limb>(size % divisor));
    size /= factor, from /= factor;
  };
  if (rest_ > 1) cancel(rest_, denominator);
  if (further > 1) cancel(further, further);
  text = write_number(text, size);
  if (denominator == 1 && further == 1) return text;
  *text++ = '/';
  if (further > 1) return write_number(text, Unsigned128{denominator} * further);
  Known& known = known_[denominator * 0x9e37'79b9'7f4a'7c15 >> 58];
  if (known.denominator != denominator)
    known.denominator = denominator, known.size = write_number(known.text, denominator) - known.text;
  std::memcpy(text, known.text, sizeof known.text);
  return text + known.size;
}

}  // namespace tone
