// The engines for many rows in few columns, as Python sees them. _native.pyi describes each name.
#include <nanobind/nanobind.h>
#include <nanobind/stl/vector.h>

#include "bindings/arguments.hpp"
#include "hull/quickhull.hpp"
#include "hull/redundancy.hpp"
#include "hull/volume.hpp"

namespace nb = nanobind;

namespace tone {
namespace {

bool quickhull(const Table& rows, const std::vector<Index>& equations, Outline& outline, Control& control,
               std::size_t threads, std::size_t bytes, double noise) {
  check_rows(rows, equations);
  try {
    return run_quickhull(
        rows, equations, {true, noise}, Budget(control, threads, bytes, HUGE_VAL),
        [&](Table rays) { control.publish(rays); }, outline);
  } catch (const Interrupted&) {
    return false;
  }
}

bool clarkson(const Table& rows, const Table& inside, Control& control, std::size_t threads,
              std::size_t bytes, double noise) {
  if (inside.rows() != 1 || inside.columns() != rows.columns())
    throw std::invalid_argument("rows differ in length");
  try {
    find_facet_rows(rows, inside, noise, Budget(control, threads, bytes, HUGE_VAL),
                    [&](Index row) { control.publish(Table(1, std::vector{Checked<std::int64_t>(row)})); });
    return true;
  } catch (const Interrupted&) {
    return false;
  }
}

bool volume(const Table& points, const Table& facets, const Outline& outline, Control& control,
            std::size_t threads, std::size_t bytes) {
  if (points.columns() != facets.columns()) throw std::invalid_argument("rows differ in length");
  const Budget budget(control, threads, bytes, HUGE_VAL);
  try {
    outline.simplices.empty() ? find_volume(points, incidence(points, facets, budget), budget)
                              : find_volume(points, outline.simplices, budget);
    return true;
  } catch (const Interrupted&) {
    return false;
  }
}

std::vector<std::vector<Index>> zeros(const Table& rows, const Table& rays) {
  if (rows.columns() != rays.columns()) throw std::invalid_argument("rows differ in length");
  Control control;
  return incidence(rows, rays, Budget(control, 1, ~std::size_t{0}, HUGE_VAL));
}

}  // namespace

void bind_hulls(nb::module_& module) {
  using Released = nb::call_guard<nb::gil_scoped_release>;
  nb::class_<Outline>(module, "Outline")
      .def(nb::init<>())
      .def_rw("wants_simplices", &Outline::wants_simplices)
      .def_ro("lines", &Outline::lines)
      .def_ro("facet_rows", &Outline::facet_rows);
  module.def("quickhull", &quickhull, Released());
  module.def("clarkson", &clarkson, Released());
  module.def("volume", &volume, Released());
  module.def("incidence", &zeros);
}

}  // namespace tone
