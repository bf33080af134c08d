// The floating-point searches as Python sees them. _native.pyi describes each name.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "optimize/branch_and_bound.hpp"
#include "simplex/farkas_tableau.hpp"

namespace nb = nanobind;

namespace tone {

void bind_branch_and_bound(nb::module_& module) {
  nb::class_<BranchAndBound>(module, "BranchAndBound")
      .def("__init__",
           [](BranchAndBound* self, SparseRows rows, SparseRows hessian, Doubles curvatures, Doubles shifts,
              Doubles slopes, double constant, Doubles lower, Doubles upper, std::vector<Zero> zeros,
              std::vector<std::vector<std::size_t>> conditions, double noise) {
             new (self)
                 BranchAndBound({rows, hessian, curvatures, shifts, slopes, constant, {lower, upper}, {}},
                                zeros, conditions, noise);
           })
      .def("add",
           [](BranchAndBound& self, std::vector<BranchAndBound::Node> nodes) {
             self.open.insert(self.open.end(), nodes.begin(), nodes.end());
           })
      .def("take",
           [](BranchAndBound& self) {
             return std::pair(std::exchange(self.open, {}), std::exchange(self.nodes, 0));
           })
      .def("__len__", [](const BranchAndBound& self) { return self.open.size(); })
      .def(
          "run",
          [](BranchAndBound& self, double cutoff, Control& control,
             double seconds) -> std::optional<BranchAndBound::UnresolvedNode> {
            try {
              return self.run(cutoff, Budget(control, 1, 0, seconds));
            } catch (const Interrupted&) {
              return std::nullopt;
            }
          },
          nb::call_guard<nb::gil_scoped_release>());
}

void bind_farkas_tableau(nb::module_& module) {
  using Rows = std::vector<std::pair<Index, FarkasTableau::Weights>>;
  nb::class_<FarkasTableau>(module, "FarkasTableau")
      .def("__init__",
           [](FarkasTableau* self, std::vector<Index> variables, std::vector<Index> free_variables, Rows rows,
              std::vector<long> exponents, std::vector<std::vector<Index>> conditions) {
             new (self) FarkasTableau({variables, free_variables, rows, exponents, conditions});
           })
      .def("restricted", &FarkasTableau::restricted)
      .def("looks_infeasible", &FarkasTableau::looks_infeasible)
      .def("branching_coordinate", &FarkasTableau::branching_coordinate)
      .def("reconstructed_weights", &FarkasTableau::reconstructed_weights)
      .def("rounded_weights", &FarkasTableau::rounded_weights)
      .def("certificate_support", &FarkasTableau::certificate_support);
}

}  // namespace tone
