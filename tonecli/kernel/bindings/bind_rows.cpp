// Tables of answers as Python sees them. _native.pyi describes each name.
#include <nanobind/stl/function.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include <limits>
#include <memory>

#include "answers/hexadecimal.hpp"
#include "answers/rows.hpp"
#include "answers/writer.hpp"
#include "bindings/python_numbers.hpp"

namespace nb = nanobind;
using nb::literals::operator""_a;

namespace tone {
namespace {

Forms read_forms(nb::handle forms, const Table& table) {
  std::vector<Terms<BigInteger>> terms;
  for (const nb::handle form : forms)
    terms.push_back(table.rows() ? read_terms(form[0], table.columns()) : Terms<BigInteger>());
  return Forms(std::move(terms));
}

nb::list support_numbers(const Table& table, nb::handle forms) {
  const BitSets sets = supports(table, read_forms(forms, table));
  nb::list numbers;
  for (std::size_t i = 0; i < sets.size(); ++i) {
    Limbs set(sets.words());
    std::copy_n(sets[i], sets.words(), set.data());
    numbers.append(python_integer(BigInteger(std::move(set), false)));
  }
  return numbers;
}

// Where all rows are chosen, that is the same table.
nb::object where(nb::handle own, nb::handle forms, bool is_zero) {
  const Table& table = nb::cast<const Table&>(own);
  const BitSets sets = supports(table, read_forms(forms, table));
  std::vector<Index> chosen;
  for (Index i = 0; i < sets.size(); ++i) {
    if ((SetOps<>{sets.words()}.size(sets[i]) == 0) == is_zero) chosen.push_back(i);
  }
  return chosen.size() == table.rows() ? nb::borrow(own) : nb::cast(table.take(chosen));
}

// Where both numbers are exact as doubles, their quotient is rounded once. `rounded` does the rest.
std::string decimal_text(const BigInteger& numerator, const BigInteger& denominator, nb::handle rounded) {
  constexpr long kExactBits = std::numeric_limits<double>::digits;
  if (numerator.sign() == 0) return "0.0";
  if (numerator.bits() <= kExactBits && denominator.bits() <= kExactBits)
    return nb::repr(nb::float_(numerator.scaled(0) / denominator.scaled(0))).c_str();
  return nb::cast<std::string>(rounded(python_integer(numerator), python_integer(denominator)));
}

nb::object writer(const Table& table, nb::handle forms, std::vector<std::string> texts, nb::object rounded) {
  if (texts.size() != nb::len(forms) + 1) throw nb::value_error("the texts must surround the forms");
  std::vector<BigInteger> denominators;
  for (const nb::handle form : forms) denominators.push_back(read_integer(form[1]));
  Writer::Rounding rounding;
  if (!rounded.is_none()) rounding = [rounded](auto& p, auto& q) { return decimal_text(p, q, rounded); };
  const auto shared =
      std::make_shared<Writer>(read_forms(forms, table), std::move(denominators), std::move(texts), rounding);
  return nb::cpp_function([shared, columns = table.columns()](const Table& rows) {
    if (rows.columns() != columns) throw nb::value_error("rows differ in length");
    return shared->lines(rows);
  });
}

}  // namespace

void bind_rows(nb::module_& module) {
  nb::class_<Table>(module, "Table")
      .def("__init__", [](Table* self, nb::handle rows) { new (self) Table(read_table(rows)); })
      .def("__len__", &Table::rows)
      .def("bytes", [](const Table& table) { return table.rows() * table.bytes_per_row(); })
      .def("tuples", &python_rows)
      .def("hexadecimal",
           [](const Table& table) {
             const std::string text = to_hexadecimal(table);
             return nb::bytes(text.data(), text.size());
           })
      .def_static("from_hexadecimal",
                  [](const nb::bytes& text) { return from_hexadecimal({text.c_str(), text.size()}); })
      .def("slice", &Table::slice)
      .def("take", &Table::take)
      .def("extend", &Table::extend)
      .def("mapped",
           [](const Table& table, nb::handle forms) { return mapped(table, read_forms(forms, table)); })
      .def("where", &where)
      .def("supports", &support_numbers)
      .def("order", &order)
      .def("writer", &writer, "forms"_a, "texts"_a, "rounded"_a.none());

  nb::class_<RowSet>(module, "RowSet")
      .def(nb::init<>())
      .def("add", &RowSet::add)
      .def_ro("rows", &RowSet::rows);
}

}  // namespace tone
