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
        partner_(ops_.words()),
        union_(ops_.words()),
        added_(whole_.words()) {}

  void start(Index leader) {
    leader_ = leader;
    witness_count_ = 0;
    has_leader_span_ = false;
  }

  // The words of the partner's support lie `stride` apart.
  bool passes(Index partner, const Word* support, std::size_t stride) {
    for (std::size_t w = 0; w < ops_.words(); ++w)
      union_[w] = near_.supports[leader_][w] | (partner_[w] = support[w * stride]);
    if (holds_witness(partner, 0, std::min(witness_count_, kFavourites)) || violates_long_condition())
      return false;
    Index third = kNoRay;
    if (!passes_rank_test(partner)) {
      if (holds_witness(partner, kFavourites, witness_count_)) return false;
      third = third_ray_inside(partner);
    }
    // Once the list is full, its last place is for the newest.
    const std::size_t last = (witness_count_ = std::min(witness_count_ + 1, kMostWitnesses)) - 1;
    if (last == witness_rays_.size())
      witness_rays_.resize(last + kFavourites), witnesses_.resize((last + kFavourites) * ops_.words());
    witness_rays_[last] = third == kNoRay ? partner : third;
    for (std::size_t w = 0; w < ops_.words(); ++w)
      word_of(last, w) = third == kNoRay ? partner_[w] : near_.supports[third][w];
    if (third != kNoRay) promote(last);
    return third == kNoRay;
  }

 private:
  static constexpr Index kNoRay = ~Index{0};
  // How many witnesses are tried before the rank test, and how many before the trees. Eight take a few
  // instructions, so each list is cut off about where it would cost as much as the test that it may save.
  static constexpr std::size_t kFavourites = 96, kMostWitnesses = 512;

  // So many blocks of a tree are tested at a time, which memory then fetches side by side.
  static constexpr std::size_t kAbreast = 8;

  struct Spanned {
    std::size_t bit;
    Word state;
  };

  // They lie in blocks, as the nodes of a tree do.
  Word& word_of(std::size_t witness, std::size_t w) {
    return witnesses_[(witness / kLanes * ops_.words() + w) * kLanes + witness % kLanes];
  }

  bool holds_witness(Index partner, std::size_t first, std::size_t last) {
    const std::size_t found = with_lanes([this, partner, first, last](auto lanes) {
      const std::size_t words = ops_.words();
      for (std::size_t i = first; i < last; i += kLanes) {
        Mask inside = lanes.subsets({&witnesses_[i * words], kLanes, words}, union_.data());
        for (; inside; inside &= inside - 1) {
          if (const std::size_t witness = i + __builtin_ctz(inside); witness_rays_[witness] != partner)
            return witness;
        }
      }
      return last;
    });
    if (found < last) promote(found);
    return found < last;
  }

  // A witness that blocked moves a quarter of the way to the front, so that one lucky hit displaces no steady
  // one.
  void promote(std::size_t witness) {
    if (witness < kLanes) return;
    const std::size_t to = std::min(witness, kFavourites) * 3 / 4;
    std::swap(witness_rays_[witness], witness_rays_[to]);
    for (std::size_t w = 0; w < ops_.words(); ++w) std::swap(word_of(witness, w), word_of(to, w));
  }

  bool violates_long_condition() const {
    return std::any_of(forest_.long_conditions.begin(), forest_.long_conditions.end(),
                       [&](const Word* condition) { return ops_.is_subset(condition, union_.data()); });
  }

  // The face on a set of coordinates has the dimension: their number less the rank of their columns.
  bool passes_rank_test(Index partner) {
    const Combinatorics& combinatorics = near_.combinatorics;
    const Word* const own = combinatorics.supports[near_.original[leader_]];
    const bool is_packed = ops_.words() < whole_.words();
    const Word* const other = is_packed ? combinatorics.supports[near_.original[partner]] : partner_.data();
    const std::size_t size = whole_.union_size(own, other);
    // One more coordinate raises the dimension by at most one.
    if (size <= std::max(whole_.size(own), whole_.size(other)) + 1) return true;
    // The residues have 64 rows, so the test could hardly succeed.
    if (size > 64) return false;
    if (!has_leader_span_) span_leader(own);
    span_.restore(spanned_.empty() ? 0 : spanned_.back().state);
    whole_.subtract(added_.data(), other, own);
    whole_.for_each_common_bit(added_.data(), added_.data(),
                               [&](std::size_t bit) { span_.add(combinatorics.columns[bit]); });
    return span_.rank() + 2 == size;
  }

  // Leaders that follow each other share most columns. Those that stay longest drift to the front, where they
  // need not be added again.
  void span_leader(const Word* own) {
    const auto is_gone = [&](const Spanned& column) { return !has_bit(own, column.bit); };
    const auto first = std::find_if(spanned_.begin(), spanned_.end(), is_gone);
    std::size_t i = static_cast<std::size_t>(first - spanned_.begin());
    spanned_.erase(std::remove_if(first, spanned_.end(), is_gone), spanned_.end());
    std::copy_n(own, whole_.words(), added_.data());
    for (const Spanned& column : spanned_) added_[column.bit / 64] ^= Word{1} << column.bit % 64;
    whole_.for_each_common_bit(added_.data(), added_.data(),
                               [&](std::size_t bit) { spanned_.push_back({bit, 0}); });
    for (span_.restore(i ? spanned_[i - 1].state : 0); i < spanned_.size(); ++i) {
      span_.add(near_.combinatorics.columns[spanned_[i].bit]);
      spanned_[i].state = span_.state();
    }
    has_leader_span_ = true;
  }

  // The combinatorial test, which is the paper's Degeneracy Test.
  // It goes depth first, as there is nearly always such a ray. The partners come last: one of those would
  // have been a candidate before, and left a witness.
  Index third_ray_inside(Index partner) {
    return with_lanes([this, partner](auto lanes) {
      for (const int k : {2, 0, 1}) {
        const auto& tree = *forest_.trees[k];
        std::size_t count = 0, opened = 1;
        for (std::array<Index, kAbreast> blocks{tree.kTop}; opened;) {
          if (waiting_.size() < count + kAbreast * kLanes) waiting_.resize(2 * (count + kAbreast * kLanes));
          Index* end = waiting_.data() + count;
          while (opened--)
            end = append_bits(end, lanes.subsets(tree.block(blocks[opened]), union_.data()),
                              blocks[opened] * kLanes);
          count = static_cast<std::size_t>(end - waiting_.data());
          for (opened = 0; count && opened < kAbreast;) {
            const Word link = tree.link(tree.node(waiting_[--count]));
            const Index below = blocks[opened] = Link::below(link);
            if ((Link::size(link) == 1) & (below != leader_) & (below != partner)) return below;
            opened += Link::size(link) > 1;
          }
        }
      }
      return kNoRay;
    });
  }

  const Forest<Ops>& forest_;
  const Neighbourhood& near_;
  const Ops ops_;
  const SetOps<> whole_;
  Index leader_ = kNoRay;
  std::vector<Word> partner_, union_, added_;
  // Rays that were adjacent to this leader or blocked one of its pairs. They tend to block the next.
  std::vector<Word> witnesses_;
  std::vector<Index> witness_rays_;
  std::size_t witness_count_ = 0;
  Span span_;
  // The columns of a leader, each with the state of the span after it.
  std::vector<Spanned> spanned_;
  bool has_leader_span_ = false;
  std::vector<Index> waiting_;
};

}  // namespace tone
