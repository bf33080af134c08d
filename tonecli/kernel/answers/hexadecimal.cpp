#include "answers/hexadecimal.hpp"

namespace tone {
namespace {

constexpr std::size_t kDigitsPerLimb = 16;

// Writes the lowest `count` digits, and returns the end.
char* write_digits(char* place, Limb limb, std::size_t count) {
  for (std::size_t k = count; k--; limb >>= 4) place[k] = "0123456789abcdef"[limb & 15];
  return place + count;
}

void append(std::string& text, std::size_t& size, bool is_negative, const Limb* limbs, std::size_t count) {
  if (const std::size_t most = size + (count + 2) * kDigitsPerLimb; most > text.size()) text.resize(2 * most);
  char* end = text.data() + size;
  *end = '-', end += is_negative;
  const Limb top = count ? limbs[--count] : 0;
  end = write_digits(end, top, kDigitsPerLimb - static_cast<std::size_t>(__builtin_clzll(top | 1)) / 4);
  while (count--) end = write_digits(end, limbs[count], kDigitsPerLimb);
  *end++ = ' ';
  size = static_cast<std::size_t>(end - text.data());
}

Limb read_limb(std::string_view digits) {
  Limb limb = 0;
  const char* const end = digits.data() + digits.size();
  if (digits.empty() || std::from_chars(digits.data(), end, limb, 16).ptr != end)
    throw std::invalid_argument("that is no hexadecimal number");
  return limb;
}

template <class Integer>
Integer read_number(std::string_view digits) {
  const bool is_negative = !digits.empty() && digits[0] == '-';
  digits.remove_prefix(is_negative);
  if (digits.size() <= kDigitsPerLimb) {
    const Int128 size = read_limb(digits);
    return Integer(is_negative ? -size : size);
  }
  Limbs limbs((digits.size() - 1) / kDigitsPerLimb + 1);
  for (std::size_t k = 0; k < limbs.size(); ++k) {
    const std::size_t count = std::min(digits.size(), kDigitsPerLimb);
    limbs[k] = read_limb(digits.substr(digits.size() - count));
    digits.remove_suffix(count);
  }
  return convert<Integer>(BigInteger(std::move(limbs), is_negative));
}

}  // namespace

std::string to_hexadecimal(const Table& rows) {
  std::string text;
  std::size_t size = 0, column = 0;
  rows.read([&](const auto& entries) {
    for (const auto& entry : entries) {
      if constexpr (sizeof entry <= sizeof(Limb)) {
        const auto word = static_cast<Limb>(entry.value()), limb = entry.sign() < 0 ? -word : word;
        append(text, size, entry.sign() < 0, &limb, 1);
      } else {
        const auto number = convert<BigInteger>(entry);
        append(text, size, number.is_negative(), number.magnitude().data(), number.magnitude().size());
      }
      if (++column == rows.columns()) text[size - 1] = '\n', column = 0;
    }
  });
  text.resize(size);
  return text;
}

Table from_hexadecimal(std::string_view text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  const std::size_t columns =
      text.empty() ? 0 : 1 + static_cast<std::size_t>(std::count(line.begin(), line.end(), ' '));
  Table rows(columns);
  rows.compute([&](auto& entries) {
    // After an overflow it goes on at the same number.
    for (std::size_t column = entries.size() % std::max<std::size_t>(columns, 1); !text.empty();) {
      std::size_t end = 0;
      while (end < text.size() && text[end] > ' ') ++end;
      column = column + 1 == columns ? 0 : column + 1;
      if (end == text.size() || text[end] != (column ? ' ' : '\n') || (column && end + 1 == text.size()))
        throw std::invalid_argument("rows differ in length");
      entries.push_back(read_number<IntegerOf<decltype(entries)>>(text.substr(0, end)));
      text.remove_prefix(end + 1);
    }
  });
  return rows;
}

}  // namespace tone
