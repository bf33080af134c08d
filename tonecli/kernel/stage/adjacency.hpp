// The adjacency test: which of one leader's candidates are adjacent to it, by the cheapest test that can
// tell. A witness is a third ray inside the union of a pair's supports, which shows the pair not to be
// adjacent.
#pragma once

#include "stage/forest.hpp"

namespace tone {

template <class Ops>
class AdjacencyTest {
 public:
  explicit AdjacencyTest(const Forest<Ops>& forest)
      : forest_(forest),
        near_(forest.near),
        ops_(forest.ops),
        whole_{near_.combinatorics.supports.words()},
        union_(ops_.words()),
        added_(whole_.words()),
        witnesses_(ops_.words()),
        level_(1) {}

  void start(Index leader) {
    leader_ = leader;
    witnesses_.flat().clear();
    witness_rays_.clear();
    leader_span_.reset();
  }

  bool passes(Index partner, const Word* support) {
    ops_.unite(union_.data(), near_.supports[leader_], support);
    const std::size_t favourites = std::min(witness_rays_.size(), kFavourites);
    if (holds_witness(partner, 0, favourites) || violates_long_condition()) return false;
    Index third = kNoRay;
    if (!passes_rank_test(partner)) {
      if (holds_witness(partner, favourites, std::min(witness_rays_.size(), kMostWitnesses))) return false;
      third = third_ray_inside(partner);
    }
    witness_rays_.push_back(third == kNoRay ? partner : third);
    std::copy_n(third == kNoRay ? support : near_.supports[third], ops_.words(), witnesses_.add());
    if (third != kNoRay) promote(witness_rays_.size() - 1);
    return third == kNoRay;
  }

 private:
  static constexpr Index kNoRay = ~Index{0};
  // How many witnesses are tried before the rank test, and how many before the trees. One takes a few
  // instructions, so each list is cut off about where it would cost as much as the test that it may save.
  static constexpr std::size_t kFavourites = 96, kMostWitnesses = 512;

  bool holds_witness(Index partner, std::size_t first, std::size_t last) {
    const Ops ops = ops_;
    const Word *const all = union_.data(), *witness = witnesses_[first];
    for (std::size_t i = first; i < last; ++i, witness += ops.words()) {
      if (ops.is_subset(witness, all) && witness_rays_[i] != partner) {
        promote(i);
        return true;
      }
    }
    return false;
  }

  // A witness that blocked moves a quarter of the way to the front, so that one lucky hit displaces no steady
  // one.
  void promote(std::size_t witness) {
    const std::size_t to = std::min(witness, kFavourites) * 3 / 4;
    if (to == witness) return;
    std::swap(witness_rays_[witness], witness_rays_[to]);
    std::swap_ranges(witnesses_[witness], witnesses_[witness + 1], witnesses_[to]);
  }

  bool violates_long_condition() const {
    return std::any_of(forest_.long_conditions.begin(), forest_.long_conditions.end(),
                       [&](const Word* condition) { return ops_.is_subset(condition, union_.data()); });
  }

  // The face on a set of coordinates has the dimension: their number less the rank of their columns.
  bool passes_rank_test(Index partner) {
    const Combinatorics& combinatorics = near_.combinatorics;
    const Word* const own = combinatorics.supports[near_.original[leader_]];
    const Word* const other = combinatorics.supports[near_.original[partner]];
    const std::size_t size = whole_.union_size(own, other);
    // One more coordinate raises the dimension by at most one.
    if (size <= std::max(whole_.size(own), whole_.size(other)) + 1) return true;
    // The residues have 64 rows, so the test could hardly succeed.
    if (size > 64) return false;
    const auto add_column = [&](std::size_t bit) { span_.add(combinatorics.columns[bit]); };
    if (!leader_span_) {
      span_.restore(0);
      whole_.for_each_common_bit(own, own, add_column);
      leader_span_ = span_.state();
    }
    span_.restore(*leader_span_);
    whole_.subtract(added_.data(), other, own);
    whole_.for_each_common_bit(added_.data(), added_.data(), add_column);
    return span_.rank() + 2 == size;
  }

  // The combinatorial test, which is the paper's Degeneracy Test.
  Index third_ray_inside(Index partner) {
    Index third = kNoRay;
    const auto is_inside = [ops = ops_, all = union_.data()](const Word* set) {
      return ops.is_subset(set, all);
    };
    for (std::size_t i = 3; i--;) {
      const auto& tree = *forest_.trees[i];
      const auto is_third = [&](Index node) {
        third = tree.below(node);
        return third != leader_ && third != partner;
      };
      level_[0] = tree.kRoot;
      if (tree.rays() && tree.sift(level_, 1, next_level_, 1, is_inside, is_third)) return third;
    }
    return kNoRay;
  }

  const Forest<Ops>& forest_;
  const Neighbourhood& near_;
  const Ops ops_;
  const SetOps<> whole_;
  Index leader_ = kNoRay;
  std::vector<Word> union_, added_;
  // Rays that were adjacent to this leader or blocked one of its pairs. They tend to block the next.
  BitSets witnesses_;
  std::vector<Index> witness_rays_;
  Span span_;
  std::optional<Word> leader_span_;
  std::vector<Index> level_, next_level_;
};

}  // namespace tone
