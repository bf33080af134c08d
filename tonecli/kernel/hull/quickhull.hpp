// The stages for many rows in few dimensions, without conditions: Quickhull (Barber, Dobkin, Huhdanpaa).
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
};

// Hands `publish` each extremal ray of {x : rows x >= 0, and = 0 for the `equations`} once, in coprime
// integers. Of equal rows the first counts. Returns false if it gave up, and throws as run_stages does.
bool run_quickhull(const Table& rows, const std::vector<Index>& equations, const QuickhullSettings& settings,
                   const Budget& budget, const std::function<void(Table)>& publish, Outline& outline);

// For each ray, the rows that are zero on it.
std::vector<std::vector<Index>> incidence(const Table& rows, const Table& rays, const Budget& budget);

}  // namespace tone
