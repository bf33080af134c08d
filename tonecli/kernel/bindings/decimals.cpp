// Input in bulk: short decimals and floats to exact ratios, and ratios to Fractions. See _native.pyi.
#include <nanobind/nanobind.h>

#include <charconv>
#include <cstdint>
#include <numeric>
#include <optional>
#include <string_view>
#include <tuple>
#include <vector>

namespace nb = nanobind;

namespace tone {
namespace {

// The number `digits` times ten to the `exponent`.
struct Decimal {
  bool is_negative = false;
  std::uint64_t digits = 0;
  long exponent = 0;
};

bool take(std::string_view& text, char sign) {
  if (text.empty() || text.front() != sign) return false;
  text.remove_prefix(1);
  return true;
}

bool take_minus(std::string_view& text) { return !take(text, '+') && take(text, '-'); }

// Appends digits to `value` while it has room for them, and returns how many.
long take_digits(std::string_view& text, std::uint64_t& value) {
  long count = 0;
  for (; !text.empty() && text.front() >= '0' && text.front() <= '9' && value < UINT64_MAX / 10; ++count) {
    value = 10 * value + static_cast<std::uint64_t>(text.front() - '0');
    text.remove_prefix(1);
  }
  return count;
}

std::optional<Decimal> parse(std::string_view text) {
  // Well above the 20 digits of a word with sign and exponent. Longer text is left to Python.
  constexpr std::size_t kLongest = 64;
  if (text.size() > kLongest) return std::nullopt;
  Decimal number;
  number.is_negative = take_minus(text);
  const long whole = take_digits(text, number.digits);
  if (take(text, '.')) number.exponent = -take_digits(text, number.digits);
  if (whole == 0 && number.exponent == 0) return std::nullopt;
  if (take(text, 'e') || take(text, 'E')) {
    const long sign = take_minus(text) ? -1 : 1;
    std::uint64_t size = 0;
    if (!take_digits(text, size) || size > 9999) return std::nullopt;
    number.exponent += sign * static_cast<long>(size);
  }
  return text.empty() ? std::optional(number) : std::nullopt;
}

std::optional<Decimal> read(PyObject* entry) {
  if (PyUnicode_CheckExact(entry) && PyUnicode_IS_ASCII(entry)) {
    const auto length = static_cast<std::size_t>(PyUnicode_GET_LENGTH(entry));
    return parse({static_cast<const char*>(PyUnicode_DATA(entry)), length});
  }
#ifdef __cpp_lib_to_chars
  // Like Python's repr, this gives the shortest digits that round to the float, and of those the nearest.
  if (PyFloat_Check(entry)) {
    char text[32];
    const auto printed =
        std::to_chars(text, std::end(text), PyFloat_AS_DOUBLE(entry), std::chars_format::scientific);
    return parse({text, static_cast<std::size_t>(printed.ptr - text)});
  }
#endif
  return std::nullopt;
}

nb::tuple decimal_ratios(nb::list entries, nb::tuple powers_of_ten) {
  nb::list numerators, denominators, others;
  const nb::object one = powers_of_ten[0];
  std::size_t index = 0;
  for (const nb::handle entry : entries) {
    const auto number = read(entry.ptr());
    const auto power = static_cast<std::size_t>(number ? std::labs(number->exponent) : 0);
    if (number && power < powers_of_ten.size()) {
      nb::object numerator = nb::int_(number->digits);
      const nb::object scale = powers_of_ten[power];
      if (number->is_negative) numerator = -numerator;
      numerators.append(number->exponent > 0 ? numerator * scale : numerator);
      denominators.append(number->exponent > 0 ? one : scale);
    } else {
      if (!PyLong_CheckExact(entry.ptr())) others.append(index);
      numerators.append(entry);
      denominators.append(one);
    }
    ++index;
  }
  return nb::make_tuple(numerators, denominators, others);
}

// Fills in the two slots of each Fraction, as its constructor would after its many tests.
nb::list make_fractions(nb::list numerators, nb::list denominators) {
  if (numerators.size() != denominators.size()) throw nb::value_error("the lists differ in length");
  const nb::object type = nb::module_::import_("fractions").attr("Fraction");
  const nb::object above = nb::steal(PyUnicode_InternFromString("_numerator"));
  const nb::object below = nb::steal(PyUnicode_InternFromString("_denominator"));
  nb::list fractions;
  for (std::size_t i = 0; i < numerators.size(); ++i) {
    std::int64_t p = 0, q = 0;
    if (!nb::try_cast(numerators[i], p) || !nb::try_cast(denominators[i], q) || p == INT64_MIN || q <= 0) {
      fractions.append(type(numerators[i], denominators[i]));
      continue;
    }
    const auto value = nb::steal(PyType_GenericAlloc(reinterpret_cast<PyTypeObject*>(type.ptr()), 0));
    if (!value) throw nb::python_error();
    const std::int64_t divisor = std::gcd(p, q);
    nb::setattr(value, above, nb::int_(p / divisor));
    nb::setattr(value, below, nb::int_(q / divisor));
    // It is in no cycle, and the collector would look at it again and again.
    PyObject_GC_UnTrack(value.ptr());
    fractions.append(value);
  }
  return fractions;
}

// As Affine.in_integers, for Fractions and integers whose denominators have a common multiple in one word.
nb::object integer_form(nb::handle coefficients, nb::handle constant) {
  static PyObject *const above = PyUnicode_InternFromString("_numerator"), *const below =
                                                                               PyUnicode_InternFromString(
                                                                                   "_denominator");
  std::vector<std::tuple<std::size_t, nb::object, std::uint64_t>> ratios;
  std::uint64_t scale = 1;
  const auto add = [&](std::size_t column, nb::handle value) {
    if (PyLong_CheckExact(value.ptr())) return ratios.emplace_back(column, nb::borrow(value), 1), true;
    std::uint64_t own = 0;
    if (!nb::try_cast(nb::getattr(value, below, nb::none()), own) || !own) return false;
    ratios.emplace_back(column, nb::getattr(value, above), own);
    return !__builtin_mul_overflow(scale, own / std::gcd(own, scale % own), &scale);
  };
  if (!PyDict_CheckExact(coefficients.ptr()) || !add(0, constant)) return nb::none();
  for (const auto [variable, value] : nb::borrow<nb::dict>(coefficients)) {
    std::size_t column = 0;
    if (!nb::try_cast(variable, column) || !add(1 + column, value)) return nb::none();
  }
  nb::list terms;
  for (const auto& [column, numerator, own] : ratios) {
    if (nb::bool_(numerator))
      terms.append(nb::make_tuple(column, own == scale ? numerator : numerator * nb::int_(scale / own)));
  }
  return nb::make_tuple(nb::tuple(terms), scale);
}

}  // namespace

void bind_decimals(nb::module_& module) {
  module.def("decimal_ratios", &decimal_ratios);
  module.def("integer_form", &integer_form);
  module.def("make_fractions", &make_fractions);
}

}  // namespace tone
