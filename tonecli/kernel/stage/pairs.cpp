#include "stage/pairs.hpp"

#include "stage/adjacency.hpp"

namespace tone {
namespace {

// Fewer candidate pairs are searched in about the time that it takes to start the threads.
constexpr std::size_t kLeastThreadedPairs = 50'000;
// The leaders are dealt out in about kTasks subtrees, so that threads finish together although subtrees
// differ. Each task starts again at the partners' root, which a smaller one does not repay; a larger one
// holds up the rest.
constexpr std::size_t kTasks = 64, kSmallestTask = 32, kLargestTask = 1024;

// Goes down one subtree of the leaders, carrying the nodes of the partners' tree that could still pair with a
// ray below: those whose common part, with the leaders', violates no condition and is not too large.
template <class Ops>
class Walk {
 public:
  Walk(const Forest<Ops>& forest, Index top, const Budget& budget)
      : forest_(forest),
        leaders_(forest.leaders()),
        ops_(forest.ops),
        budget_(budget),
        test_(forest),
        forbidden_(ops_.words(), 2 * leaders_.size(top)),
        carried_{leaders_.kRoot} {
    note_forbidden(top, 0);
    descend(top, 0, 0);
  }

  std::vector<Pair> pairs;

 private:
  // Nodes of the subtree have a `slot` each, in depth-first order.
  std::size_t second_slot(Index node, std::size_t slot) const {
    return slot + 2 * leaders_.size(leaders_.below(node));
  }

  // A coordinate is forbidden to a ray's partners if it is all that the ray lacks to violate a condition.
  void note_forbidden(Index node, std::size_t slot) {
    Word* const forbidden = forbidden_[slot];
    if (leaders_.size(node) > 1) {
      note_forbidden(leaders_.below(node), slot + 1);
      note_forbidden(leaders_.below(node) + 1, second_slot(node, slot));
      return ops_.intersect(forbidden, forbidden_[slot + 1], forbidden_[second_slot(node, slot)]);
    }
    const BitSets& conditions = forest_.near.conditions;
    const Word* const support = leaders_.common(node);
    const std::size_t one_more = ops_.size(support) + 1, count = conditions.size();
    for (std::size_t w = 0; w < ops_.words(); ++w) {
      Word lacking = 0;
      const Word* condition = conditions[0];
      for (std::size_t c = 0; c < count; ++c, condition += ops_.words()) {
        if (Ops::kIsFixed || condition[w])
          lacking |= condition[w] & -Word{ops_.union_size(condition, support) == one_more};
      }
      forbidden[w] = lacking & ~support[w];
    }
  }

  // What the parent left possible is in carried_, from `first` on.
  void descend(Index node, std::size_t slot, std::size_t first) {
    const std::size_t last = carried_.size();
    const Index size = leaders_.size(node);
    if (level_.size() < last - first) level_.resize(2 * (last - first));
    std::copy(carried_.begin() + first, carried_.end(), level_.begin());
    const auto may_pair = [ops = ops_, common = leaders_.common(node), forbidden = forbidden_[slot],
                           largest = forest_.near.largest_union](const Word* other) {
      const bool is_allowed = ops.are_disjoint(other, forbidden);
      const bool is_small = ops.union_size(other, common) <= largest;
      return is_allowed & is_small;
    };
    forest_.partners().sift(level_, last - first, next_level_, size, may_pair, [&](Index partners) {
      carried_.push_back(partners);
      return false;
    });
    if (carried_.size() == last) return;
    if (size == 1) {
      pair_up(leaders_.below(node), last);
    } else {
      descend(leaders_.below(node), slot + 1, last);
      descend(leaders_.below(node) + 1, second_slot(node, slot), last);
    }
    carried_.resize(last);
  }

  void pair_up(Index leader, std::size_t first) {
    const auto& partners = forest_.partners();
    // Smallest unions first: a partner that adds less is what most often blocks one that adds more.
    candidates_.clear();
    for (std::size_t i = first; i < carried_.size(); ++i) {
      const Word size = ops_.union_size(forest_.near.supports[leader], partners.common(carried_[i]));
      candidates_.push_back(size << 32 | carried_[i]);
    }
    std::sort(candidates_.begin(), candidates_.end());
    test_.start(leader);
    for (const Word candidate : candidates_) {
      if (++tested_ % 1024 == 0) budget_.poll();
      const auto node = static_cast<Index>(candidate);
      if (!test_.passes(partners.below(node), partners.common(node))) continue;
      const Index one = forest_.near.original[leader], other = forest_.near.original[partners.below(node)];
      pairs.push_back(forest_.above_leads ? Pair{one, other} : Pair{other, one});
    }
  }

  const Forest<Ops>& forest_;
  const SupportTree<Ops>& leaders_;
  const Ops ops_;
  const Budget& budget_;
  AdjacencyTest<Ops> test_;
  BitSets forbidden_;
  std::vector<Index> carried_, level_, next_level_;
  std::vector<Word> candidates_;
  std::size_t tested_ = 0;
};

template <std::size_t Words>
std::vector<Pair> search(Neighbourhood& near, std::size_t most_pairs, const Budget& budget) {
  const std::size_t threads =
      near.sides.above.size() * near.sides.below.size() > kLeastThreadedPairs ? budget.threads : 1;
  const Forest<SetOps<Words>> forest(near, threads, budget);
  const auto& leaders = forest.leaders();

  const std::size_t task_size = std::clamp<std::size_t>(leaders.rays() / kTasks, kSmallestTask, kLargestTask);
  std::vector<Index> tops{leaders.kRoot};
  for (std::size_t i = 0; i < tops.size(); ++i) {
    for (; leaders.size(tops[i]) > task_size; tops[i] = leaders.below(tops[i]))
      tops.push_back(leaders.below(tops[i]) + 1);
  }
  std::vector<std::vector<Pair>> found(tops.size());
  std::atomic<std::size_t> count{0};
  run_tasks(tops.size(), threads, budget, [&](std::size_t i) {
    found[i] = Walk(forest, tops[i], budget).pairs;
    if ((count += found[i].size()) > most_pairs) throw std::bad_alloc();
  });
  std::vector<Pair> pairs;
  pairs.reserve(count);
  for (const auto& some : found) pairs.insert(pairs.end(), some.begin(), some.end());
  return pairs;
}

}  // namespace

std::vector<Pair> adjacent_pairs(const Combinatorics& combinatorics, Sides sides, std::size_t most_pairs,
                                 const Budget& budget) {
  Neighbourhood near(combinatorics, std::move(sides));
  if (near.original.empty()) return {};
  const std::size_t words = near.supports.words();
  return (words == 1 ? search<1> : words == 2 ? search<2> : search<0>)(near, most_pairs, budget);
}

}  // namespace tone
