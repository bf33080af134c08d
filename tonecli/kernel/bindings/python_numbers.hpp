// Python's integers, rows and forms to the kernel's, and back.
#pragma once

#include <nanobind/nanobind.h>

#include "arithmetic/table.hpp"

namespace tone {

BigInteger read_integer(nanobind::handle number);
// From pairs (column, coefficient), each column below `columns`.
Terms<BigInteger> read_terms(nanobind::handle pairs, std::size_t columns);
// From a sequence of tuples of one length.
Table read_table(nanobind::handle rows);

nanobind::object python_integer(const BigInteger& value);
template <class Word>
nanobind::object python_integer(const Checked<Word>& value) {
  if constexpr (sizeof(Word) > sizeof(long long)) {
    return python_integer(BigInteger(value.value()));
  } else {
    return nanobind::int_(static_cast<long long>(value.value()));
  }
}
nanobind::list python_rows(const Table& table);

}  // namespace tone
