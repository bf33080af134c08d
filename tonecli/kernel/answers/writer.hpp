// Rows `(d, *x)` as lines of text.
#pragma once

#include <cstring>
#include <functional>
#include <string_view>

#include "answers/fractions.hpp"
#include "arithmetic/forms.hpp"

namespace tone {

// A line is the value of each form, over its denominator times (d or 1), with a text before and after each.
class Writer {
 public:
  using Rounding = std::function<std::string(const BigInteger&, const BigInteger&)>;

  // Without `rounded`, a value is a fraction in lowest terms.
  Writer(Forms numerators, std::vector<BigInteger> denominators, std::vector<std::string> texts,
         Rounding rounded);

  // The lines stay valid until the next call.
  std::vector<std::string_view> lines(Table rows);

 private:
  // A short text, which is copied in one step of fixed size: two vector registers.
  static constexpr std::size_t kBlock = 32;
  struct Block {
    explicit Block(const std::string& from = "") : size(from.copy(text, kBlock)) {}
    char* copy_to(char* place) const { return static_cast<char*>(std::memcpy(place, text, kBlock)) + size; }

    char text[kBlock] = {};
    std::size_t size;
  };
  // Long lists mostly repeat a few small fractions, so their text is kept, in a table that fits the
  // second-level cache.
  static constexpr std::size_t kKnown = 4096;
  struct Known {
    std::int64_t numerator = 0, denominator = 0;
    Block text{};
  };

  template <class Integer>
  std::string number_text(Integer numerator, Integer denominator) const;
  // False, with nothing added, unless all its numbers are small.
  template <class Integer>
  bool add_short_line(const std::vector<Terms<Integer>>& terms, const std::vector<Integer>& denominators,
                      const Integer* row);
  // With one gcd for the whole line. False, with nothing added, unless its denominators are words.
  template <class Integer>
  bool add_word_line(const std::vector<Terms<Integer>>& terms, const Integer* row);
  void add_long_line(const std::vector<Terms<BigInteger>>& terms, const BigInteger* row);
  void make_room(std::size_t more) {
    if (size_ + more > page_.size()) page_.resize(2 * (size_ + more));
  }
  void add(const std::string& text) {
    make_room(text.size());
    size_ += text.copy(page_.data() + size_, text.size());
  }

  Forms numerators_;
  std::vector<BigInteger> denominators_;
  std::vector<std::string> texts_;
  std::vector<Block> blocks_;
  bool are_texts_short_ = true, are_denominators_words_ = true;
  Rounding rounded_;
  std::vector<Known> known_ = std::vector<Known>(kKnown);
  std::size_t width_ = 0;
  WordFractions fractions_;
  std::vector<Int128> values_;
  std::vector<BigInteger> long_row_, long_values_;
  std::string line_;
  std::vector<char> page_;
  std::size_t size_ = 0;
};

}  // namespace tone
