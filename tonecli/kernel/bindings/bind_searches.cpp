// The floating-point searches as Python sees them. _native.pyi describes each name.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "optimize/descent.hpp"
#include "simplex/guide.hpp"

namespace nb = nanobind;

namespace tone {

void bind_descent(nb::module_& module) {
  nb::class_<Descent>(module, "Descent")
      .def("__init__",
           [](Descent* self, SparseRows rows, SparseRows hessian, Doubles bends, Doubles sags, Doubles slopes,
              double constant, Doubles lower, Doubles upper, std::vector<Zero> zeros,
              std::vector<std::vector<std::size_t>> conditions, double noise) {
             new (self) Descent({rows, hessian, bends, sags, slopes, constant, {lower, upper}, {}}, zeros,
                                conditions, noise);
           })
      .def("add",
           [](Descent& self, std::vector<Descent::Node> nodes) {
             self.open.insert(self.open.end(), nodes.begin(), nodes.end());
           })
      .def(
          "take",
          [](Descent& self) { return std::pair(std::exchange(self.open, {}), std::exchange(self.nodes, 0)); })
      .def("__len__", [](const Descent& self) { return self.open.size(); })
      .def(
          "run",
          [](Descent& self, double ceiling, Control& control,
             double seconds) -> std::optional<Descent::Doubt> {
            try {
              return self.run(ceiling, Budget(control, 1, 0, seconds));
            } catch (const Interrupted&) {
              return std::nullopt;
            }
          },
          nb::call_guard<nb::gil_scoped_release>());
}

void bind_guide(nb::module_& module) {
  using Rows = std::vector<std::pair<Index, Guide::Weights>>;
  nb::class_<Guide>(module, "Guide")
      .def("__init__",
           [](Guide* self, std::vector<Index> variables, std::vector<Index> free_variables, Rows rows,
              std::vector<long> exponents, std::vector<std::vector<Index>> conditions) {
             new (self) Guide({variables, free_variables, rows, exponents, conditions});
           })
      .def("narrowed", &Guide::narrowed)
      .def("looks_empty", &Guide::looks_empty)
      .def("choice", &Guide::choice)
      .def("small_weights", &Guide::small_weights)
      .def("rounded_weights", &Guide::rounded_weights)
      .def("cancellation", &Guide::cancellation);
}

}  // namespace tone
