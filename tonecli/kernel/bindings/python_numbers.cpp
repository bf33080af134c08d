#include "bindings/python_numbers.hpp"

#include <cinttypes>
#include <cstdio>

namespace nb = nanobind;

namespace tone {
namespace {

// Long numbers cross as hexadecimal text: that is linear in time, and Python sets no cap on it.
constexpr std::size_t kHexDigits = 16;

nb::object owned(PyObject* object) {
  if (!object) throw nb::python_error();
  return nb::steal(object);
}

std::optional<long long> read_word(nb::handle number) {
  int overflow = 0;
  const long long value = PyLong_AsLongLongAndOverflow(number.ptr(), &overflow);
  if (value == -1 && PyErr_Occurred()) throw nb::python_error();
  return overflow ? std::nullopt : std::optional(value);
}

}  // namespace

BigInteger read_integer(nb::handle number) {
  if (const auto word = read_word(number)) return Int128{*word};
  const nb::object text = owned(PyNumber_ToBase(number.ptr(), 16));
  std::string_view digits = nb::borrow<nb::str>(text).c_str();
  const bool negative = digits[0] == '-';
  digits.remove_prefix(digits.find('x') + 1);
  Limbs limbs((digits.size() + kHexDigits - 1) / kHexDigits);
  for (std::size_t i = 0; i < limbs.size(); ++i) {
    const std::size_t end = digits.size() - i * kHexDigits;
    std::from_chars(digits.data() + end - std::min(end, kHexDigits), digits.data() + end, limbs[i], 16);
  }
  return {std::move(limbs), negative};
}

Terms<BigInteger> read_terms(nb::handle pairs, std::size_t columns) {
  Terms<BigInteger> terms;
  for (const nb::handle pair : pairs) {
    const auto column = nb::cast<std::size_t>(pair[0]);
    if (column >= columns) throw nb::value_error("a term lies outside the columns");
    if (BigInteger value = read_integer(pair[1]); value.sign()) terms.emplace_back(column, std::move(value));
  }
  return terms;
}

Table read_table(nb::handle rows) {
  const std::size_t count = nb::len(rows), columns = count ? nb::len(nb::object(rows[0])) : 0;
  Table table(columns);
  table.compute([&](auto& entries) {
    using Integer = IntegerOf<decltype(entries)>;
    std::vector<Integer> read;
    read.reserve(count * columns);
    for (const nb::handle item : rows) {
      const auto row = nb::cast<nb::tuple>(item);
      if (row.size() != columns) throw nb::value_error("rows differ in length");
      for (std::size_t j = 0; j < columns; ++j) {
        const nb::handle number = PyTuple_GET_ITEM(row.ptr(), j);
        const auto word = read_word(number);
        read.push_back(word ? Integer(*word) : convert<Integer>(read_integer(number)));
      }
    }
    entries = std::move(read);
  });
  return table;
}

nb::object python_integer(const BigInteger& value) {
  if (value.bits() < 64) return nb::int_(static_cast<long long>(*value.narrowed()));
  std::string text = value.sign() < 0 ? "-" : "";
  for (std::size_t i = value.magnitude().size(); i--;) {
    char digits[kHexDigits + 1];
    std::snprintf(digits, sizeof digits, "%016" PRIx64, value.magnitude()[i]);
    text += digits;
  }
  return owned(PyLong_FromString(text.c_str(), nullptr, 16));
}

nb::list python_rows(const Table& table) {
  nb::list rows;
  const std::size_t columns = table.columns();
  table.read([&](const auto& entries) {
    for (std::size_t start = 0; start < entries.size(); start += columns) {
      const nb::object row = owned(PyTuple_New(static_cast<Py_ssize_t>(columns)));
      for (std::size_t j = 0; j < columns; ++j) {
        PyTuple_SET_ITEM(row.ptr(), j, python_integer(entries[start + j]).release().ptr());
      }
      // A tuple of integers is in no cycle, and the collector would look at each of them in vain.
      PyObject_GC_UnTrack(row.ptr());
      rows.append(row);
    }
  });
  return rows;
}

}  // namespace tone
