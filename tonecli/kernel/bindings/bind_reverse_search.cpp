// Reverse search as Python sees it. _native.pyi describes each name.
#include <nanobind/nanobind.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "bindings/arguments.hpp"
#include "reverse/reverse_search.hpp"

namespace nb = nanobind;

namespace tone {
namespace {

std::optional<Root> find_root(const Table& rows, const std::vector<Index>& equations, bool with_rays,
                              Control& control, std::size_t bytes, double work) {
  check_rows(rows, equations);
  try {
    return Root(rows, equations, with_rays, Budget(control, 1, bytes, HUGE_VAL, work));
  } catch (const Interrupted&) {
    return std::nullopt;
  }
}

auto search(const Root& root, const std::vector<PlainFace>& faces, Control& control, std::size_t bytes,
            double seconds, double work, std::size_t batch_bytes) {
  std::vector<Face> subtrees;
  for (const auto& [states, share] : faces) subtrees.push_back({states, share});
  ReverseReport report =
      run_reverse_search(root, std::move(subtrees), batch_bytes, Budget(control, 1, bytes, seconds, work));
  return std::tuple(plain(report.subtrees), std::move(report.rays), report.points, report.directions,
                    report.bases, report.work);
}

}  // namespace

void bind_reverse_search(nb::module_& module) {
  using Released = nb::call_guard<nb::gil_scoped_release>;
  module.def("find_root", &find_root, Released());
  nb::class_<Root>(module, "Root")
      .def_ro("lines", &Root::lines)
      .def_prop_ro("basis", [](const Root& root) { return root.vertex ? basis_of(*root.vertex) : ""; })
      .def("search", &search, Released());
}

}  // namespace tone
