// The parameters at which one basis is feasible: their facets, and the bases beyond each facet.
//
// Only regions of full dimension are visited. The pivots that cross a facet are those of parametric principal
// pivoting along a line through it, made for all of its points at once. Where their ratio test depends on the
// point, the facet is split, so it may border several regions.
#pragma once

#include <memory>

#include "regions/parametric_lcp.hpp"

namespace tone {

class CriticalRegion {
 public:
  CriticalRegion(const ParametricLcp& lcp, double noise, const Budget& budget);

  // Turns to this basis, which is lexicographically feasible on a region of full dimension, and stays alive.
  void describe(const RevisedDictionary& dictionary);

  // In coprime integers, and in an order that depends on the region alone.
  const std::vector<Vector>& facets() const { return facets_; }
  // The number of an unpaired row that is negative somewhere in the region.
  std::optional<Index> violated_row();
  // Each basis whose region shares a part of a facet, perhaps more than once.
  std::vector<BasisName> neighbours();

 private:
  // A basis on the way through a part of the facet, with the pairs whose basic factor is zero all over it.
  struct Crossing {
    std::shared_ptr<const RevisedDictionary> dictionary;
    Indices tight;
    // Rows that cut the part out of the facet.
    Indices cuts;
  };
  // A part of the facet, and the pairs that win the ratio test there.
  struct Winner {
    Indices tied, cuts;
  };

  Index add_law(Index coordinate);
  void cross(Index facet, std::vector<BasisName>& found);
  void advance(const Crossing& crossing, std::vector<Crossing>& open, std::vector<BasisName>& found);
  std::vector<Winner> ratio_test(const Crossing& crossing, const Indices& rivals, const Vector& rates);
  Index add_on_facet(const BigInteger* row, const BigInteger& along_axis);

  const ParametricLcp& lcp_;
  const Budget& budget_;
  const std::size_t length_;
  const RevisedDictionary* dictionary_ = nullptr;
  // The domain, then each pair's basic factor, and then what a crossing needs.
  HalfSpaces rows_;
  Indices facet_rows_;
  std::vector<Vector> facets_;

  // The facet in hand, a parameter that is not zero in it, and once they are needed the facet's own sides.
  Index facet_ = 0;
  std::size_t axis_ = 0;
  Indices sides_;
};

}  // namespace tone
