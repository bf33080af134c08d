// The floating-point searches as Python sees them. _native.pyi describes each name.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "arithmetic/checked.hpp"
#include "bindings/python_numbers.hpp"
#include "optimize/branch_and_bound.hpp"
#include "optimize/strengthening.hpp"
#include "simplex/farkas_tableau.hpp"

namespace nb = nanobind;

namespace tone {
namespace {

Rational read_fraction(nb::handle number) {
  return {read_integer(number.attr("numerator")), read_integer(number.attr("denominator"))};
}

std::optional<Rational> read_optional(nb::handle number) {
  return number.is_none() ? std::nullopt : std::optional(read_fraction(number));
}

ExactRow read_row(nb::handle form, std::size_t columns) {
  return {read_terms(form[0], columns), read_integer(form[1])};
}

std::optional<Lpcc> lpcc(nb::handle rows, nb::handle slopes, nb::handle constant, nb::handle bounds,
                         nb::handle places, std::vector<Condition> conditions, SparseRows hessian,
                         Doubles curvatures, Doubles shifts) {
  ExactProgram exact;
  exact.columns = hessian.size();
  exact.slopes = read_row(slopes, exact.columns), exact.constant = read_fraction(constant);
  for (const nb::handle row : rows) exact.rows.push_back(read_row(row, exact.columns));
  for (const nb::handle ends : bounds)
    exact.box.lower.push_back(read_optional(ends[0])), exact.box.upper.push_back(read_optional(ends[1]));
  std::vector<Zero> zeros;
  for (const nb::handle place : places)
    zeros.push_back({nb::cast<std::size_t>(place[0]), nb::cast<int>(place[1]), read_fraction(place[2])});
  ConvexProgram quadratic;
  quadratic.hessian = std::move(hessian), quadratic.curvatures = std::move(curvatures),
  quadratic.shifts = std::move(shifts);
  try {
    return Lpcc(std::move(exact), std::move(quadratic), std::move(zeros), std::move(conditions));
  } catch (const Overflow&) {
    return std::nullopt;
  }
}

std::optional<Lpcc> strengthen(const Lpcc& model, nb::handle cutoff, double rival_bound, std::size_t unknowns,
                               double noise, const Control& control) {
  const StrengtheningLimits limits{read_optional(cutoff), rival_bound, unknowns};
  const nb::gil_scoped_release release;
  try {
    return strengthened(model, limits, noise, control);
  } catch (const Interrupted&) {
    return std::nullopt;
  }
}

nb::list cuts_beyond(const Lpcc& strong, const Lpcc& plain) {
  nb::list cuts;
  for (const auto& [terms, least] : additions(plain, strong)) {
    nb::dict own;
    for (const auto& [k, a] : terms) own[nb::int_(k)] = python_integer(a);
    cuts.append(nb::make_tuple(own, python_integer(least.numerator()), python_integer(least.denominator())));
  }
  return cuts;
}

}  // namespace

void bind_branch_and_bound(nb::module_& module) {
  module.def("lpcc", &lpcc);
  nb::class_<Lpcc>(module, "Lpcc")
      .def("strengthened", &strengthen, nb::arg().none(), nb::arg(), nb::arg(), nb::arg(), nb::arg())
      .def("cuts_beyond", &cuts_beyond);
  nb::class_<BranchAndBound>(module, "BranchAndBound")
      .def(nb::init<const Lpcc&, double>(), nb::keep_alive<1, 2>())
      .def_prop_ro("work", &BranchAndBound::work)
      .def("set_cutoff",
           [](BranchAndBound& self, nb::handle cutoff) { self.set_cutoff(read_fraction(cutoff)); })
      .def("take_tied", [](BranchAndBound& self) { return std::exchange(self.tied, {}); })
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
          [](BranchAndBound& self, Control& control,
             double seconds) -> std::optional<BranchAndBound::UnresolvedNode> {
            try {
              return self.run(Budget(control, 1, 0, seconds));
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
