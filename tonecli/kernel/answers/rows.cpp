#include "answers/rows.hpp"

#include <limits>

namespace tone {
namespace {

// Block by block, so that an overflow widens a few rows and not all.
template <class Visit>
void for_each_block(const Table& rows, const Visit& visit) {
  // Enough rows to hide the cost of a slice, and few enough to stay in the cache.
  constexpr std::size_t kBlock = 1024;
  for (std::size_t first = 0; first < rows.rows(); first += kBlock)
    visit(first, rows.slice(first, first + kBlock));
}

// Column by column: rows are sorted by a rounded key, and those whose keys are close are compared exactly.
template <class Integer>
class Sorter {
 public:
  Sorter(const std::vector<Integer>& entries, std::size_t columns, const std::function<void()>& poll)
      : entries_(entries), columns_(columns), poll_(poll), keys_(entries.size() / columns) {
    for (Index i = 0; i < keys_.size(); ++i) keys_[i].row = i;
  }

  std::vector<Index> run() {
    for (runs_ = {{keys_.data(), keys_.data() + keys_.size(), 1}}; !runs_.empty();) {
      const Run run = runs_.back();
      runs_.pop_back();
      if (run.column < columns_) refine(run);
    }
    std::vector<Index> rows;
    rows.reserve(keys_.size());
    for (const Key& key : keys_) rows.push_back(key.row);
    return rows;
  }

 private:
  struct Key {
    double value;
    Index row;
  };
  // Rows that agree before `column`.
  struct Run {
    Key *first, *last;
    std::size_t column;
  };
  static constexpr bool kIsNarrow = sizeof(Integer) <= sizeof(Limb);
  // Far more than a key's rounding, and less than the gap between two fractions of 16 bits.
  static constexpr double kClose = 1e-13;
  // Three-way splits go so deep, which parts up to 256 values, and not below so few keys. Elsewhere std::sort
  // is quicker, and has no bad case.
  static constexpr int kSplits = 8, kFewKeys = 24;
  // Some milliseconds of sorting, as a poll calls Python.
  static constexpr std::size_t kStepsPerPoll = 1 << 18;

  void refine(const Run& run) {
    for (Key* key = run.first; key < run.last; ++key) key->value = rounded(key->row, run.column);
    sort_keys(run.first, run.last, kSplits);
    for (Key *first = run.first, *last; first < run.last; first = last) {
      bool are_equal = true;
      for (last = first + 1; last < run.last; ++last) {
        if (last->value - last[-1].value > kClose * std::abs(last->value)) break;
        are_equal = are_equal && (sizeof(Integer) == 2 || !compare(first->row, last->row, run.column));
      }
      if (!are_equal) {
        std::sort(first, last, [&](const Key& a, const Key& b) {
          int sign = 0;
          for (std::size_t j = run.column; j < columns_ && !sign; ++j) sign = compare(a.row, b.row, j);
          return sign < 0;
        });
      } else if (last - first > 1) {
        runs_.push_back({first, last, run.column + 1});
      }
    }
  }

  // A column often has few distinct values, which three-way splits get through in a pass or two.
  void sort_keys(Key* first, Key* last, int splits) {
    count_work(static_cast<std::size_t>(last - first));
    if (!splits || last - first < kFewKeys)
      return std::sort(first, last, [](const Key& a, const Key& b) { return a.value < b.value; });
    const double pivot = first[(last - first) / 2].value;
    Key* const equal = std::partition(first, last, [&](const Key& key) { return key.value < pivot; });
    Key* const above = std::partition(equal, last, [&](const Key& key) { return key.value == pivot; });
    sort_keys(first, equal, splits - 1);
    sort_keys(above, last, splits - 1);
  }

  const Integer& entry(Index row, std::size_t column) const { return entries_[row * columns_ + column]; }
  const Integer& divisor(Index row) const { return entry(row, 0).sign() ? entry(row, 0) : one_; }

  double rounded(Index row, std::size_t column) const {
    const Integer &p = entry(row, column), &q = divisor(row);
    if constexpr (kIsNarrow) {
      return static_cast<double>(p.value()) / static_cast<double>(q.value());
    } else {
      return p.sign() * std::clamp(std::abs(p.scaled(-q.bits()) / q.scaled(-q.bits())), 1e-290, 1e290);
    }
  }

  int compare(Index a, Index b, std::size_t column) {
    if (!entry(a, column).sign() || !entry(b, column).sign())
      return entry(a, column).sign() - entry(b, column).sign();
    using Wide = std::conditional_t<kIsNarrow, Checked<Int128>, BigInteger>;
    count_work(kIsNarrow ? 1 : 16 + static_cast<std::size_t>(divisor(a).bits()) / 8);
    return (convert<Wide>(entry(a, column)) * convert<Wide>(divisor(b)) -
            convert<Wide>(entry(b, column)) * convert<Wide>(divisor(a)))
        .sign();
  }

  void count_work(std::size_t steps) {
    if ((steps_ += steps) > kStepsPerPoll) steps_ = 0, poll_();
  }

  const std::vector<Integer>& entries_;
  const std::size_t columns_;
  const std::function<void()>& poll_;
  const Integer one_{1};
  std::vector<Key> keys_;
  std::vector<Run> runs_;
  std::size_t steps_ = 0;
};

// The lowest word of the two's complement, which is the same in every width.
template <class Word>
Limb low_word(const Checked<Word>& number) {
  return static_cast<Limb>(number.value());
}
Limb low_word(const BigInteger& number) {
  return number.sign() ? static_cast<Limb>(number.sign()) * number.magnitude()[0] : 0;
}

template <class Integer>
bool is_same(const Integer& a, const Integer& b) {
  if constexpr (std::is_same_v<Integer, BigInteger>) {
    return (a - b).sign() == 0;
  } else {
    return a.value() == b.value();
  }
}

}  // namespace

Table mapped(const Table& rows, Forms forms) {
  Table images(forms.size());
  for_each_block(rows, [&](std::size_t, Table block) { images.extend(forms.map(std::move(block))); });
  return images;
}

BitSets supports(const Table& rows, Forms forms) {
  BitSets sets(words_for(forms.size()), rows.rows());
  const auto& exact = forms.exact();
  // A form of one term is zero with its entry, which needs neither a product nor a copy.
  if (std::all_of(exact.begin(), exact.end(), [](const auto& terms) { return terms.size() <= 1; })) {
    rows.read([&](const auto& entries) {
      for (std::size_t k = 0; k < exact.size(); ++k) {
        if (exact[k].empty() || !exact[k][0].second.sign()) continue;
        for (std::size_t i = 0, place = exact[k][0].first; place < entries.size();
             ++i, place += rows.columns())
          sets[i][k / 64] |= Word{entries[place].sign() != 0} << k % 64;
      }
    });
    return sets;
  }
  for_each_block(rows, [&](std::size_t first, Table block) {
    block.compute([&](const auto& entries) {
      const auto& terms = forms.as<IntegerOf<decltype(entries)>>();
      for (std::size_t start = 0, i = first; start < entries.size(); start += rows.columns(), ++i) {
        for (std::size_t k = 0; k < terms.size(); ++k) {
          if (evaluate(terms[k], &entries[start]).sign()) set_bit(sets[i], k);
        }
      }
    });
  });
  return sets;
}

std::vector<Index> order(const Table& rows, const std::function<void()>& poll) {
  if (!rows.rows()) return {};
  return rows.read([&](const auto& entries) { return Sorter(entries, rows.columns(), poll).run(); });
}

void RowSet::make_room(std::size_t count) {
  if (count > std::numeric_limits<Index>::max() / 4) throw std::bad_alloc();
  if (2 * count <= slots_.size()) return;
  std::size_t size = 16;
  while (size < 2 * count) size *= 2;
  for (const Word slot : std::exchange(slots_, std::vector<Word>(size))) {
    std::size_t place = slot >> 32;
    while (slot && slots_[place & (size - 1)]) ++place;
    slots_[place & (size - 1)] |= slot;
  }
}

Table RowSet::add(Table batch, bool keeps) {
  const std::size_t before = rows.rows(), columns = batch.columns();
  if (!batch.rows()) return batch;
  make_room(before + (keeps ? batch.rows() : 1));
  std::vector<Index> missing;
  rows.match(batch);
  rows.compute([&](auto& entries) {
    using Integer = IntegerOf<decltype(entries)>;
    const std::vector<Integer>& offered = batch.as<Integer>();
    const std::size_t mask = slots_.size() - 1;
    for (const Integer* row = offered.data(); row < offered.data() + offered.size(); row += columns) {
      Word hash = 0;
      for (std::size_t j = 0; j < columns; ++j)
        hash = (hash + (hash >> 29) + low_word(row[j])) * 0x9e3779b97f4a7c15;
      hash >>= 32;
      const auto holds_row = [&](Word slot) {
        return slot >> 32 == hash &&
               std::equal(row, row + columns, &entries[(static_cast<Index>(slot) - 1) * columns],
                          is_same<Integer>);
      };
      std::size_t place = hash & mask;
      while (slots_[place] && !holds_row(slots_[place])) place = (place + 1) & mask;
      if (slots_[place]) continue;
      if (!keeps) {
        missing.push_back(static_cast<Index>(static_cast<std::size_t>(row - offered.data()) / columns));
        continue;
      }
      entries.insert(entries.end(), row, row + columns);
      slots_[place] = hash << 32 | entries.size() / columns;
    }
  });
  return keeps ? rows.slice(before, rows.rows()) : batch.take(missing);
}

}  // namespace tone
