// A cone's rays with their neighbours, cut by one row at a time without looking at the rays that stay.
//
// A ray on a new row counts as above it, as if each row were relaxed by far more than all before it. The
// cone then stays simple: every ray lies on `degree` rows, and leaves each along one edge. The price is that
// a degenerate ray is there many times, once as an original and otherwise as copies.
#pragma once

#include "arithmetic/bit_sets.hpp"
#include "hull/filtered.hpp"
#include "search/control.hpp"

namespace tone {

class SimpleCone {
 public:
  // Starts from the first independent rows, of which `equations` come first. With `keeps_minors` a ray's
  // entries are minors of the rows, which takes no gcd; else they are coprime.
  SimpleCone(const FilteredVectors& rows, std::size_t count, const std::vector<Index>& equations,
             bool keeps_minors, double noise, const Budget& budget);

  // Cuts off the ray `outside` and all others below the row. The places of the dead are used again later.
  void cut(Index row, Index outside);
  const std::vector<Index>& born() const { return born_; }
  const std::vector<Index>& dead() const { return dead_; }

  Product side(Index row, Index ray) const { return product(rows_, row, rays_, ray, noise_); }
  std::size_t places() const { return states_.size(); }
  bool is_original(Index ray) const { return states_[ray].original == ray; }
  const BigInteger* entries(Index ray) const { return rays_.exact(ray); }
  std::size_t bytes() const { return places() * ray_bytes_; }

  // A basis of the vectors on which every row is zero, as Basis gives it.
  const std::vector<BigInteger>& lines() const { return lines_; }
  // The rows that give a facet, each facet once. Right only if the cone fills the space of the equations.
  std::vector<Index> facet_rows(std::size_t count) const;
  // The tight rows of each ray, copies too, in rising order. For points they triangulate the boundary.
  std::vector<std::vector<Index>> simplices() const;

 private:
  static constexpr Index kNone = ~Index{0};

  struct State {
    // The ray of which this is a copy, or itself; kNone once dead. Copies die with their original.
    Index original = kNone;
    // Its side of the row that it last met.
    Index row = kNone;
    int sign = 0;
  };
  // An edge that the row crosses, which leaves the row tight_[below][position].
  struct Crossing {
    Index above, below, position;
  };

  Index new_place();
  std::size_t position_of(const Index* among, Index item) const;
  void find_crossings(Index row, Index outside);
  void compute(Index row, const Crossing& edge, Index ray);
  void link(const Crossing& edge, Index ray);
  void find_originals();

  const FilteredVectors& rows_;
  const bool keeps_minors_;
  const double noise_;
  const Budget& budget_;
  std::vector<BigInteger> lines_;
  std::size_t degree_ = 0, ray_bytes_ = 0;
  FilteredVectors rays_;
  // A ray's i-th neighbour is reached by leaving its i-th tight row.
  Records<Index> tight_{0}, neighbours_{0};
  std::vector<State> states_;
  std::vector<Index> free_places_, born_, dead_;
  std::vector<Crossing> crossings_;
  bool has_copies_ = false;
};

}  // namespace tone
