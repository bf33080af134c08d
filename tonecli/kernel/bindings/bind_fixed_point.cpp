// The matrix in fixed point as Python sees it. _native.pyi describes each name.
#include "arithmetic/fixed_point.hpp"
#include "bindings/python_numbers.hpp"

namespace nb = nanobind;

namespace tone {

void bind_fixed_point(nb::module_& module) {
  using Matrix = FixedPointMatrix;
  nb::class_<Matrix>(module, "FixedPointMatrix")
      .def("__init__",
           [](Matrix* self, std::size_t rows, std::size_t columns, std::size_t whole, std::size_t fraction) {
             if (!whole || !fraction) throw nb::value_error("there must be limbs on both sides of the point");
             new (self) Matrix(rows, columns, whole, fraction);
           })
      .def("row",
           [](const Matrix& self, std::size_t i) {
             if (i >= self.rows) throw nb::index_error();
             nb::list entries;
             for (std::size_t j = 0; j < self.columns; ++j) entries.append(python_integer(self.at(i, j)));
             return entries;
           })
      .def("column",
           [](const Matrix& self, std::size_t j) {
             if (j >= self.columns) throw nb::index_error();
             nb::list entries;
             for (std::size_t i = 0; i < self.rows; ++i) entries.append(python_integer(self.at(i, j)));
             return entries;
           })
      .def("add_multiples", [](Matrix& self, nb::handle factors, nb::handle terms) {
        Matrix::Line line(self.columns);
        for (auto& [j, value] : read_terms(terms, self.columns)) line[j] = std::move(value);
        self.add_multiples(read_terms(factors, self.rows), line);
      });
}

}  // namespace tone
