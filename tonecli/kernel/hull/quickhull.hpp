// Quickhull (Barber, Dobkin and Huhdanpaa): the stages for many rows in few dimensions, without conditions.
//
// Each row waits in the conflict list of one ray that is below it. The furthest row of a ray goes next, and
// the rays that it cuts off are found through stored neighbours, so a stage touches only what it changes.
//
// What must hold:
// - A row whose ray died need only be tried on the new rays. The rays below a row are connected, so if they
//   include a dead one and a survivor, they include a new one between the two.
// - A ray on a row counts as above it (simple_cone.hpp). That gives the cone in which each row is relaxed by
//   far more than all before it. This cone is simple, and its rays tend to the true ones. Those that tend to
//   the same ray are recognized by their parents, and are listed once.
// - Every sign is exact (filtered.hpp). Each ray and row has a rounded copy of its own exact integers, so
//   errors never add up. A product that lies within its error bound is computed in integers.
// - A new ray needs no gcd. Its entries are minors of the rows, and the factor to divide out is a minor too.
//   A ray is made coprime once, when it is reported.
//
// A degenerate ray is held many times. Once that has cost about as much as the search for pairs would,
// Quickhull gives up, and that search takes over.
#pragma once

#include <functional>

#include "hull/simple_cone.hpp"

namespace tone {

// A polytope in three dimensions has at most twice as many vertices as facets, even if it is made simple. So
// up to this many columns, Quickhull never holds many rays, however degenerate they are.
constexpr std::size_t kSpatialColumns = 4;

struct QuickhullSettings {
  // As in SimpleCone.
  bool keeps_minors = true;
  double noise = 0;
};

// What is known of a cone besides its rays, as SimpleCone describes it. The lines come before any ray.
struct Outline {
  Table lines;
  std::vector<Index> facet_rows;
  bool wants_simplices = false;
  std::vector<std::vector<Index>> simplices;
};

// Hands `publish` each extremal ray of {x : rows x >= 0, and = 0 for the `equations`} once, in coprime
// integers. Of equal rows the first counts. Returns false if it gave up, and throws as run_stages does.
bool run_quickhull(const Table& rows, const std::vector<Index>& equations, const QuickhullSettings& settings,
                   const Budget& budget, const std::function<void(Table)>& publish, Outline& outline);

// For each ray, the rows that are zero on it.
std::vector<std::vector<Index>> incidence(const Table& rows, const Table& rays, const Budget& budget);

}  // namespace tone
