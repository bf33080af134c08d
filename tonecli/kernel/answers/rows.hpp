// Answers in bulk. A row `(d, *x)` is the point x / d, or with d = 0 the direction x.
#pragma once

#include <functional>

#include "arithmetic/bit_sets.hpp"
#include "arithmetic/forms.hpp"

namespace tone {

// For each row, the values of the forms, divided by their common factor.
Table mapped(const Table& rows, Forms forms);
// For each row, the forms that are not zero on it.
BitSets supports(const Table& rows, Forms forms);
// The lexicographic order of x / (d or 1). `poll` is called often, and may throw.
std::vector<Index> order(const Table& rows, const std::function<void()>& poll);

class RowSet {
 public:
  // Returns the rows that were not in the set yet. Unless it `keeps` them, they are not in it afterwards.
  Table add(Table batch, bool keeps);

  Table rows;

 private:
  void make_room(std::size_t count);

  // Open addressing. A slot holds a hash in its upper half, and a row's number plus 1 in its lower.
  std::vector<Word> slots_;
};

}  // namespace tone
