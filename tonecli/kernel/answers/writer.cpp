#include "answers/writer.hpp"

namespace tone {

Writer::Writer(Forms numerators, std::vector<BigInteger> denominators, std::vector<std::string> texts,
               Rounding rounded)
    : numerators_(std::move(numerators)),
      denominators_(std::move(denominators)),
      texts_(std::move(texts)),
      rounded_(std::move(rounded)) {
  for (const std::string& text : texts_) {
    blocks_.emplace_back(text.size() <= kBlock ? text : "");
    are_texts_short_ &= text.size() <= kBlock;
  }
  for (const BigInteger& denominator : denominators_) are_denominators_words_ &= denominator.is_word();
}

template <class Integer>
std::string Writer::number_text(Integer numerator, Integer denominator) const {
  if (rounded_) return rounded_(convert<BigInteger>(numerator), convert<BigInteger>(denominator));
  if (numerator.sign() == 0) return "0";
  if (const Integer factor = gcd(denominator, numerator); !factor.is_one()) {
    numerator = exact_quotient(numerator, factor);
    denominator = exact_quotient(denominator, factor);
  }
  std::string text;
  numerator.append_to(text);
  if (!denominator.is_one()) denominator.append_to(text += '/');
  return text;
}

template <class Integer>
bool Writer::add_short_line(const std::vector<Terms<Integer>>& terms,
                            const std::vector<Integer>& denominators, const Integer* row) {
  // Larger numbers seldom repeat, and would only push others out of the table.
  constexpr std::int64_t kSmall = 10'000;
  make_room(2 * kBlock * blocks_.size());
  char* end = page_.data() + size_;
  const Block* text = blocks_.data();
  const Integer* denominator = denominators.data();
  const Integer scale = row[0].sign() ? row[0] : Integer(1);
  Known* const known_numbers = known_.data();
  for (const auto& form : terms) {
    const std::int64_t p = evaluate(form, row).value(), q = (*denominator++ * scale).value();
    if (p <= -kSmall || p >= kSmall || q >= kSmall) return false;
    Known& known = known_numbers[static_cast<std::size_t>(p + 67 * q) % kKnown];
    if (known.numerator != p || known.denominator != q)
      known = {p, q, Block(number_text(Integer(p), Integer(q)))};
    end = known.text.copy_to(text++->copy_to(end));
  }
  size_ = static_cast<std::size_t>(text->copy_to(end) - page_.data());
  return true;
}

template <class Integer>
bool Writer::add_word_line(const std::vector<Terms<Integer>>& terms, const Integer* row) {
  const Int128 scale = row[0].sign() ? row[0].value() : 1;
  if (rounded_ || !are_texts_short_ || !are_denominators_words_ || scale >> 63) return false;
  values_.clear();
  // The least number has no negative, and moves on to the next width here.
  for (const auto& form : terms) values_.push_back(-(-evaluate(form, row)).value());
  fractions_.start(static_cast<Limb>(scale), values_);
  make_room((kBlock + WordFractions::kRoom) * blocks_.size());
  char* end = page_.data() + size_;
  for (std::size_t k = 0; k < terms.size(); ++k) {
    end = fractions_.write(blocks_[k].copy_to(end), values_[k], denominators_[k].magnitude()[0]);
  }
  size_ = static_cast<std::size_t>(blocks_.back().copy_to(end) - page_.data());
  return true;
}

void Writer::add_long_line(const std::vector<Terms<BigInteger>>& terms, const BigInteger* row) {
  long_values_.resize(terms.size());
  for (std::size_t k = 0; k < terms.size(); ++k) evaluate(terms[k], row, long_values_[k]);
  const BigInteger scale = row[0].sign() ? row[0] : 1;
  Fractions fractions(scale, long_values_);
  line_.clear();
  for (std::size_t k = 0; k <= terms.size(); ++k) {
    line_ += texts_[k];
    if (k < terms.size()) fractions.append_to(line_, long_values_[k], denominators_[k]);
  }
  add(line_);
}

std::vector<std::string_view> Writer::lines(Table rows) {
  std::vector<std::size_t> ends;
  // A width that one batch needed is kept, or the forms would be converted to and fro.
  Table(0, width_).match(rows);
  rows.compute([&](const auto& entries) {
    using Integer = IntegerOf<decltype(entries)>;
    const auto& terms = numerators_.as<Integer>();
    std::vector<Integer> denominators;
    for (const BigInteger& denominator : denominators_) denominators.push_back(convert<Integer>(denominator));
    size_ = 0;
    ends = {0};
    for (std::size_t start = 0; start < entries.size(); start += rows.columns()) {
      const Integer* const row = &entries[start];
      bool is_written = false;
      if constexpr (std::is_same_v<Integer, BigInteger>) {
        if ((is_written = !rounded_)) add_long_line(terms, row);
      } else {
        if constexpr (sizeof(Integer) <= sizeof(Limb))
          is_written = are_texts_short_ && add_short_line(terms, denominators, row);
        if constexpr (sizeof(Integer) >= sizeof(Limb)) is_written = is_written || add_word_line(terms, row);
        // One gcd for the line is quicker than one for each number, even in long integers.
        if (sizeof(Integer) > sizeof(Limb) && !is_written && (is_written = !rounded_)) {
          long_row_.resize(rows.columns());
          std::transform(row, row + rows.columns(), long_row_.begin(), convert<BigInteger, Integer>);
          add_long_line(numerators_.exact(), long_row_.data());
        }
      }
      const Integer scale = row[0].sign() ? row[0] : Integer(1);
      for (std::size_t k = 0; !is_written && k <= terms.size(); ++k) {
        add(texts_[k]);
        if (k < terms.size()) add(number_text(evaluate(terms[k], row), denominators[k] * scale));
      }
      ends.push_back(size_);
    }
  });
  width_ = std::min(rows.width(), Table::kWidths - 2);
  std::vector<std::string_view> lines;
  for (std::size_t i = 1; i < ends.size(); ++i)
    lines.emplace_back(page_.data() + ends[i - 1], ends[i] - ends[i - 1]);
  return lines;
}

}  // namespace tone
