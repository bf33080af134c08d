#include "reverse/column.hpp"

#include <array>
#include <cmath>
#include <cstring>

#include "arithmetic/limbs.hpp"
#include "arithmetic/vectorized.hpp"

namespace tone {
namespace {

// Up to so many words need no scaling for the product of two entries to be a double.
constexpr std::size_t kUnscaledLimbs = 7;
constexpr long kRangeBits = 400;
constexpr double kSmallest = 0x1p-400;

std::size_t limbs_for(long bits) { return static_cast<std::size_t>(bits) / 64 + 1; }

// Positive doubles are ordered as their bits are, and a maximum of integers can be vectorized.
std::int64_t size_pattern(double value) {
  std::int64_t pattern;
  std::memcpy(&pattern, &value, sizeof pattern);
  return pattern & INT64_MAX;
}

// One more than the bits of the double, which may have been rounded down to below a power of two.
long bits_of(std::int64_t pattern) { return (pattern >> 52) - 1021; }

void to_twos_complement(const BigInteger& value, Limb* number, std::size_t size) {
  copy_padded(value.magnitude(), number, size);
  if (value.is_negative()) negate(number, size);
}

// Room for `count` numbers: on the stack, and so in registers, where their size is a constant.
template <std::size_t Count, class Size>
auto numbers_of(Size size) {
  if constexpr (std::is_integral_v<Size>) {
    return std::vector<Limb>(Count * size);
  } else {
    return std::array<Limb, Count * Size::value>();
  }
}

}  // namespace

Column::Column(const std::vector<BigInteger>& entries) {
  long bits = 0;
  for (const BigInteger& entry : entries) bits = std::max(bits, entry.bits());
  resize((entries.size() + kLanes - 1) / kLanes * kLanes, limbs_for(bits));
  std::vector<Limb> number(limbs_);
  for (std::size_t i = 0; i < entries.size(); ++i) {
    to_twos_complement(entries[i], number.data(), limbs_);
    store(i, number.data());
  }
  finish();
}

BigInteger Column::at(std::size_t i) const {
  Limbs number(limbs_);
  load(i, number.data(), limbs_);
  const bool is_negative = to_magnitude(number.data(), limbs_);
  return {std::move(number), is_negative};
}

long Column::bits(std::size_t i) const {
  return sign(i) ? bits_of(size_pattern(rounded_[i])) + exponent_ : 0;
}

void Column::resize(std::size_t length, std::size_t limbs) {
  limbs_ = limbs;
  rounded_.resize(length);
  if (digits_.size() < (limbs + 1) * length) digits_.resize((limbs + 1) * length);
}

void Column::load(std::size_t i, Limb* number, std::size_t size) const {
  for (std::size_t k = 0; k < size; ++k) number[k] = plane(k)[i];
}

void Column::store(std::size_t i, const Limb* number) {
  for (std::size_t k = 0; k < limbs_; ++k) digits_[k * length() + i] = number[k];
}

void Column::finish() {
  const std::size_t length = this->length(), limbs = limbs_;
  const std::int64_t largest =
      vectorized([length, limbs, digits = digits_.data(), rounded = rounded_.data()] {
        const auto blocks = length / kLanes * kLanes;
        Limb* const top = digits + (limbs - 1) * length;
        const auto as_signed = [](Limb word) { return static_cast<double>(static_cast<std::int64_t>(word)); };
        for (std::size_t i = 0; i < blocks; ++i) top[length + i] = -(top[i] >> 63);
        for (std::size_t i = 0; i < blocks; ++i) rounded[i] = as_signed(top[i]);
        // Horner's rule with signed digits. Each is at most half a unit of the one above, so little cancels.
        for (const Limb* words = top; words != digits && limbs <= kUnscaledLimbs;) {
          words -= length;
          for (std::size_t i = 0; i < blocks; ++i)
            rounded[i] = (rounded[i] + as_signed(words[i] >> 63)) * 0x1p64 + as_signed(words[i]);
        }
        std::int64_t most = 0;
        for (std::size_t i = 0; i < blocks; ++i) most = std::max(most, size_pattern(rounded[i]));
        return most;
      });
  bits_ = largest ? bits_of(largest) : 0, exponent_ = 0, is_rough_ = false;
  if (limbs <= kUnscaledLimbs) return;
  std::vector<BigInteger> entries(length);
  for (std::size_t i = 0; i < length; ++i) bits_ = std::max(i ? bits_ : 0, (entries[i] = at(i)).bits());
  exponent_ = std::max(bits_ - kRangeBits, 0L);
  for (std::size_t i = 0; i < length; ++i) {
    rounded_[i] = entries[i].scaled(-exponent_);
    if (entries[i].sign() && std::abs(rounded_[i]) < kSmallest)
      rounded_[i] = entries[i].sign() * kSmallest, is_rough_ = true;
  }
}

int sign_of_minor(const Column& a, const Column& b, std::size_t i, std::size_t k) {
  const double first = a.rounded()[i] * b.rounded()[k], second = a.rounded()[k] * b.rounded()[i];
  const bool is_clear =
      std::abs(first - second) > Column::kError * std::abs(first) && !a.is_rough() && !b.is_rough();
  if (is_clear || first == 0 || second == 0) return (first > second) - (first < second);
  if (a.has_words() && b.has_words()) {
    const Int128 minor = Int128{a.word(i)} * b.word(k) - Int128{a.word(k)} * b.word(i);
    return (minor > 0) - (minor < 0);
  }
  return (a.at(i) * b.at(k) - a.at(k) * b.at(i)).sign();
}

void Pivot::start(const Column& entering, std::size_t row, const BigInteger& denominator) {
  entering_ = &entering, row_ = row, old_ = denominator;
  is_negative_ = entering.sign(row) < 0;
  pivot_ = BigInteger(entering.at(row).magnitude(), false);
  keeps_scale_ = (pivot_ - old_).sign() == 0;
  divide_.emplace(old_);
  scale_.clear();
}

// With the pivot p and the old denominator d, an entry a becomes (|p| a - sign(p) r e) / d, where r is the
// entry of the pivot's row and e that of the entering column. r itself becomes -sign(p) r.
void Pivot::update(const Column& column, Column& result) {
  const long twos = divide_->twos(), row_bits = column.bits(row_);
  const long sum_bits = std::max(column.bits_ + pivot_.bits(), entering_->bits_ + row_bits) + 1;
  const long bits = std::max(sum_bits - (old_.bits() - 1), row_bits);
  const std::size_t length = column.length(), limbs = limbs_for(bits), wide = limbs_for(bits + twos);
  if (scale_.size() < wide) {
    scale_.resize(wide);
    to_twos_complement(pivot_, scale_.data(), wide);
    divide_->divide_by_odd_part(scale_.data(), wide);
  }
  if (scratch_.size() < 2 * wide) scratch_.resize(2 * wide);
  Limb *const in_row = scratch_.data(), *const weight = in_row + wide;
  column.load(row_, in_row, wide);
  if (!is_negative_) negate(in_row, wide);
  std::copy_n(in_row, wide, weight);
  divide_->divide_by_odd_part(weight, wide);

  result.resize(length, limbs);
  Limb* const digits = result.digits_.data();
  if (wide == 1) {
    vectorized([=, a = column.plane(0), e = entering_->plane(0), x = scale_[0], y = weight[0]] {
      for (std::size_t i = 0; i < length / Column::kLanes * Column::kLanes; ++i)
        digits[i] = static_cast<Limb>(static_cast<std::int64_t>(a[i] * x + e[i] * y) >> twos);
    });
  } else {
    with_size(wide, [&](auto size) {
      auto numbers = numbers_of<6>(size);
      Limb *const a = numbers.data(), *const e = a + size, *const x = e + size, *const y = x + size;
      Limb* const sum = y + size;
      std::copy_n(scale_.data(), std::size_t{size}, x), std::copy_n(weight, std::size_t{size}, y);
      const Limb *const own = column.plane(0), *const other = entering_->plane(0);
      const std::size_t own_limbs = column.limbs_, other_limbs = entering_->limbs_;
      const std::size_t skipped = static_cast<std::size_t>(twos) / 64;
      for (std::size_t i = 0; i < length; ++i) {
        for (std::size_t k = 0; k < size; ++k)
          a[k] = own[std::min(k, own_limbs) * length + i],
          e[k] = other[std::min(k, other_limbs) * length + i];
        add_low_products(sum, a, x, e, y, size);
        sum[size] = -(sum[size - 1] >> 63);
        for (std::size_t k = 0; k < size; ++k) {
          if (k - skipped < limbs)
            digits[(k - skipped) * length + i] = low((Unsigned128{sum[k + 1]} << 64 | sum[k]) >> (twos & 63));
        }
      }
    });
  }
  result.store(row_, in_row);
  result.finish();
}

void Pivot::solve(Column& result) {
  const Column& column = *entering_;
  const std::size_t length = column.length(), limbs = limbs_for(std::max(column.bits_, old_.bits()));
  result.resize(length, limbs);
  // The words of the sign serve as the carries of the negation.
  vectorized([&column, length, limbs, digits = result.digits_.data(), flip = -Limb{is_negative_}] {
    Limb* const carries = digits + limbs * length;
    std::fill_n(carries, length, flip & 1);
    for (std::size_t k = 0; k < limbs; ++k) {
      const Limb* const from = column.plane(k);
      for (std::size_t i = 0; i < length / Column::kLanes * Column::kLanes; ++i) {
        const Limb word = (from[i] ^ flip) + carries[i];
        digits[k * length + i] = word, carries[i] &= word == 0;
      }
    }
  });
  if (scratch_.size() < limbs) scratch_.resize(limbs);
  to_twos_complement(is_negative_ ? -old_ : old_, scratch_.data(), limbs);
  result.store(row_, scratch_.data());
  result.finish();
}

}  // namespace tone
