// Critical regions as Python sees them. _native.pyi describes each name.
#include <nanobind/stl/array.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "bindings/python_numbers.hpp"
#include "regions/elimination.hpp"
#include "regions/first_region.hpp"
#include "regions/walk.hpp"

namespace nb = nanobind;

namespace tone {
namespace {

// The value of `work`, which runs without the GIL; nothing if it was stopped.
template <class Work>
auto unless_stopped(Control& control, std::size_t bytes, const Work& work) {
  const nb::gil_scoped_release release;
  const Budget budget(control, 1, bytes, HUGE_VAL);
  try {
    return std::optional(work(budget));
  } catch (const Interrupted&) {
    return std::optional<decltype(work(budget))>();
  }
}

void construct(MixedLcp* self, std::size_t parameters, std::size_t columns, nb::handle forms,
               Indices equations, Pairs pairs, Indices others, Indices outputs) {
  std::vector<Terms<BigInteger>> rows;
  for (const nb::handle terms : forms) rows.push_back(read_terms(terms, columns));
  std::vector<bool> is_used(columns + rows.size());
  const auto use = [&](Index coordinate, std::size_t least) {
    if (coordinate < least || coordinate >= is_used.size() || is_used[coordinate])
      throw nb::value_error("a coordinate is out of range, or used twice");
    is_used[coordinate] = true;
  };
  for (const Index equation : equations) use(equation, columns);
  for (const auto& [a, b] : pairs) use(a, parameters), use(b, parameters);
  for (const Index other : others) use(other, parameters);
  if (!parameters || parameters > columns ||
      std::any_of(outputs.begin(), outputs.end(), [&](Index j) { return j >= columns; }))
    throw nb::value_error("a column is out of range");
  new (self) MixedLcp{{parameters, columns, std::move(rows), 1},
                      std::move(equations),
                      std::move(pairs),
                      std::move(others),
                      std::move(outputs)};
}

nb::object eliminate(const MixedLcp& mixed, Control& control, std::size_t bytes) {
  auto form =
      unless_stopped(control, bytes, [&](const Budget& budget) { return standard_form(mixed, budget); });
  if (!form) return nb::none();
  if (auto* const lcp = std::get_if<ParametricLcp>(&*form)) return nb::cast(std::move(*lcp));
  constexpr const char* kFaults[] = {"too few equations", "too many equations", "not monotone"};
  return nb::str(kFaults[static_cast<int>(std::get<Fault>(*form))]);
}

nb::dict matrix_row(const ParametricLcp& lcp, Index pair) {
  nb::dict entries;
  for (const auto& [j, entry] : lcp.system.rows.at(pair)) {
    if (j >= lcp.system.parameters) entries[nb::int_(j - lcp.system.parameters)] = python_integer(entry);
  }
  return entries;
}

nb::object first_region(const ParametricLcp& lcp, Control& control, std::size_t bytes) {
  const auto start =
      unless_stopped(control, bytes, [&](const Budget& budget) { return find_first_region(lcp, budget); });
  if (!start) return nb::none();
  if (start->basis) return nb::cast(*start->basis);
  Table equations(lcp.system.parameters);
  for (const Vector& equation : start->equations) equations.append(equation.data());
  return python_rows(equations);
}

nb::object run(Walk& walk, std::vector<BasisName> open, Control& control, std::size_t bytes, double seconds) {
  auto stretch = unless_stopped(
      control, bytes, [&](const Budget& budget) { return walk.run(std::move(open), seconds, budget); });
  if (!stretch) return nb::none();
  return nb::make_tuple(std::move(stretch->rows), stretch->open, stretch->violated);
}

}  // namespace

void bind_regions(nb::module_& module) {
  nb::class_<MixedLcp>(module, "MixedLcp").def("__init__", &construct).def("standard_form", &eliminate);
  nb::class_<ParametricLcp>(module, "ParametricLcp")
      .def_prop_ro("has_unpaired", [](const ParametricLcp& lcp) { return !lcp.unpaired.empty(); })
      .def("matrix_row", &matrix_row)
      .def("first_region", &first_region);
  nb::class_<Walk>(module, "Walk")
      .def(nb::init<const ParametricLcp&, const std::vector<BasisName>&, double>(), nb::keep_alive<1, 2>())
      .def("run", &run);
}

}  // namespace tone
