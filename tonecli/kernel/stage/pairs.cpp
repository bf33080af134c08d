#include "stage/pairs.hpp"

#include <numeric>

#include "stage/adjacency.hpp"

namespace tone {
namespace {

// Fewer candidate pairs are searched in about the time that it takes to start the threads.
constexpr std::size_t kLeastThreadedPairs = 50'000;
// The leaders are dealt out in about kTasks subtrees, so that threads finish together although subtrees
// differ. Each task starts again at the partners' root, which a smaller one does not repay; a larger one
// holds up the rest.
constexpr std::size_t kTasks = 32, kSmallestTask = 64, kLargestTask = 4096;
// A node of the partners is opened while the leaders' node still has so many times its rays. Tests in a list
// are so much quicker than those in a tree that it pays to have the list early.
constexpr std::size_t kOpening = 256;

// What the threads of a search may still allocate.
class Allowance {
 public:
  explicit Allowance(std::size_t bytes) : most_(bytes) {}
  void take(std::size_t bytes) {
    if ((taken_ += bytes) > most_) throw std::bad_alloc();
  }
  void give_back(std::size_t bytes) { taken_ -= bytes; }

 private:
  const std::size_t most_;
  std::atomic<std::size_t> taken_{0};
};

// Nodes of a tree, copied out of their blocks so that they lie side by side.
class NodeList {
 public:
  // Their links follow as one more word.
  SetsByWord sets(std::size_t words) const { return {data_.data(), stride_, words}; }
  Word* end() { return data_.data() + size; }

  // `take` is told the bytes before they are allocated.
  template <class Take>
  void make_room(std::size_t more, std::size_t words, const Take& take) {
    if (size + more <= stride_) return;
    // An odd number of cache lines, so that the words of a node do not compete for one place in the cache.
    const std::size_t stride = ((size + more) * 3 / 2 / kLanes | 1) * kLanes;
    take(stride * (words + 1) * sizeof(Word));
    std::vector<Word> data(stride * (words + 1));
    for (std::size_t w = 0; w <= words; ++w) std::copy_n(data_.data() + w * stride_, size, &data[w * stride]);
    data_ = std::move(data), stride_ = stride;
  }

  std::size_t size = 0;

 private:
  std::vector<Word> data_;
  std::size_t stride_ = 0;
};

// Goes down one subtree of the leaders, carrying the nodes of the partners' tree that could still pair with a
// ray below: those whose common part, with the leaders', violates no condition and is not too large.
template <class Ops>
class Walk {
 public:
  Walk(const Forest<Ops>& forest, Allowance& allowance, const Budget& budget)
      : forest_(forest),
        leaders_(forest.leaders()),
        ops_(forest.ops),
        allowance_(allowance),
        budget_(budget),
        test_(forest),
        forbidden_(ops_.words()),
        common_(ops_.words()),
        carried_(1) {}
  Walk(const Walk&) = delete;
  ~Walk() { allowance_.give_back(taken_); }

  void run(const Word* top) {
    first_children_.resize(1), forbidden_.flat().resize(ops_.words());
    note_forbidden(top, 0);
    descend(top, 0, 0);
  }

  std::vector<Pair> pairs;

 private:
  void take(std::size_t bytes) { taken_ += bytes, allowance_.take(bytes); }

  // A coordinate is forbidden to a ray's partners if it is all that the ray lacks to violate a condition.
  // Each node of the subtree has a `slot` for what is forbidden to all of its rays.
  void note_forbidden(const Word* node, std::size_t slot) {
    const Word link = leaders_.link(node);
    if (Link::size(link) > 1) {
      std::size_t child = first_children_[slot] = first_children_.size();
      first_children_.resize(child + kLanes), forbidden_.flat().resize((child + kLanes) * ops_.words());
      std::fill_n(forbidden_[slot], ops_.words(), ~Word{0});
      return leaders_.for_each_node(Link::below(link), [&](const Word* below) {
        note_forbidden(below, child);
        ops_.intersect(forbidden_[slot], forbidden_[slot], forbidden_[child++]);
      });
    }
    const BitSets& conditions = forest_.near.conditions;
    Word* const support = common_.data();
    for (std::size_t w = 0; w < ops_.words(); ++w) support[w] = node[w * kLanes];
    const std::size_t one_more = ops_.size(support) + 1, count = conditions.size();
    for (std::size_t w = 0; w < ops_.words(); ++w) {
      Word lacking = 0;
      const Word* condition = conditions[0];
      for (std::size_t c = 0; c < count; ++c, condition += ops_.words()) {
        if (Ops::kIsFixed || condition[w])
          lacking |= condition[w] & -Word{ops_.union_size(condition, support) == one_more};
      }
      forbidden_[slot][w] = lacking & ~support[w];
    }
  }

  // What the parent left possible is in carried_[depth].
  void descend(const Word* node, std::size_t slot, std::size_t depth) {
    const Word link = leaders_.link(node);
    if (carried_.size() == depth + 1) carried_.emplace_back();
    for (std::size_t w = 0; w < ops_.words(); ++w) common_[w] = node[w * kLanes];
    sift(forbidden_[slot], Link::size(link) / kOpening + 1, depth);
    if (!carried_[depth + 1].size) return;
    if (Link::size(link) == 1) return pair_up(Link::below(link), carried_[depth + 1]);
    std::size_t child = first_children_[slot];
    leaders_.for_each_node(Link::below(link), [&](const Word* below) { descend(below, child++, depth + 1); });
  }

  // Carries on the nodes that may pair with common_, and in place of one of more than `most` rays its
  // children. It goes breadth first and has no branch on a test, as a processor could predict neither.
  void sift(const Word* forbidden, std::size_t most, std::size_t depth) {
    const SetsByWord given = carried_[depth].sets(ops_.words());
    const auto& partners = forest_.partners();
    NodeList& to = carried_[depth + 1];
    to.size = 0;
    std::size_t passed =
        find_passing((carried_[depth].size + kLanes - 1) / kLanes, forbidden, [=](std::size_t i) {
          return std::pair(SetsByWord{given.sets + i * kLanes, given.stride, ops_.words()}, i);
        });
    while (passed && passing_[passed - 1] >= carried_[depth].size) --passed;
    std::size_t opened = sort_out(passed, most, given.stride, to, [=](Index i) { return given.sets + i; });
    if (depth == 0) opened_[opened++] = partners.kTop;
    while (opened) {
      passed = find_passing(opened, forbidden, [&partners, blocks = opened_.data()](std::size_t i) {
        return std::pair(partners.block(blocks[i]), blocks[i]);
      });
      opened = sort_out(passed, most, kLanes, to, [&](Index i) { return partners.node(i); });
    }
  }

  // Tests some blocks, each given with its number. Lists the nodes that pass in passing_, and counts them.
  template <class Block>
  std::size_t find_passing(std::size_t count, const Word* forbidden, Block block) {
    if (passing_.size() < count * kLanes) {
      // The other lists of numbers are no longer than this one.
      take(4 * (count * kLanes - passing_.size()) * sizeof(Index));
      passing_.resize(count * kLanes);
    }
    return with_lanes([=, ops = ops_, first = passing_.data(), common = common_.data(),
                       largest = forest_.near.largest_union](auto lanes) {
      Index* end = first;
      for (std::size_t i = 0; i < count; ++i) {
        const auto [nodes, number] = block(i);
        const Mask mask =
            lanes.small_unions({nodes.sets, nodes.stride, ops.words()}, common, forbidden, largest);
        end = append_bits(end, mask, static_cast<Index>(number * kLanes));
      }
      return static_cast<std::size_t>(end - first);
    });
  }

  // Of the nodes in passing_, the small ones are copied. The blocks of the others go to opened_, and are
  // counted.
  template <class Node>
  std::size_t sort_out(std::size_t count, std::size_t most, std::size_t stride, NodeList& to, Node node_of) {
    const std::size_t words = ops_.words();
    to.make_room(count + kLanes, words, [&](std::size_t bytes) { take(bytes); });
    if (opened_.size() <= count) opened_.resize(count + 1);
    const std::size_t own_stride = to.sets(words).stride;
    Word *const first = to.end(), *kept = first;
    Index* opened = opened_.data();
    for (const Index *i = passing_.data(), *const end = i + count; i < end; ++i) {
      const Word* const node = node_of(*i);
      const Word link = node[words * stride];
      for (std::size_t w = 0; w < words; ++w) kept[w * own_stride] = node[w * stride];
      kept[words * own_stride] = link, *opened = Link::below(link);
      kept += Link::size(link) - 1 < most, opened += Link::size(link) > most;
    }
    to.size += static_cast<std::size_t>(kept - first);
    return static_cast<std::size_t>(opened - opened_.data());
  }

  void pair_up(Index leader, const NodeList& list) {
    const std::size_t words = ops_.words();
    const SetsByWord partners = list.sets(words);
    // Smallest unions first: a partner that adds less is what most often blocks one that adds more.
    sizes_.resize(list.size), candidates_.resize(list.size);
    std::size_t least = forest_.near.largest_union;
    for (std::size_t i = 0; i < list.size; ++i) {
      std::size_t size = 0;
      for (std::size_t w = 0; w < words; ++w) size += count_bits(common_[w] | partners[w][i]);
      least = std::min(least, sizes_[i] = size);
    }
    starts_.assign(std::min(forest_.near.largest_union, 64 * words) - least + 2, 0);
    for (const std::size_t size : sizes_) ++starts_[size - least + 1];
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    for (Index i = 0; i < list.size; ++i) candidates_[starts_[sizes_[i] - least]++] = i;
    test_.start(leader);
    for (const Index i : candidates_) {
      if (++tested_ % 1024 == 0) budget_.poll();
      const Index partner = Link::below(partners[words][i]);
      if (!test_.passes(partner, partners.sets + i, partners.stride)) continue;
      pairs.push_back(forest_.above_leads ? Pair{leader, partner} : Pair{partner, leader});
    }
  }

  const Forest<Ops>& forest_;
  const SupportTree<Ops>& leaders_;
  const Ops ops_;
  Allowance& allowance_;
  std::size_t taken_ = 0;
  const Budget& budget_;
  AdjacencyTest<Ops> test_;
  BitSets forbidden_;
  std::vector<std::size_t> first_children_;
  std::vector<Word> common_;
  std::vector<NodeList> carried_;
  std::vector<Index> passing_, opened_, starts_, candidates_;
  std::vector<std::size_t> sizes_;
  std::size_t tested_ = 0;
};

template <std::size_t Words>
std::vector<Pair> search(Neighbourhood& near, std::size_t bytes, const Budget& budget) {
  const std::size_t threads =
      near.sides.above.size() * near.sides.below.size() > kLeastThreadedPairs ? budget.threads : 1;
  const Forest<SetOps<Words>> forest(near, threads, budget);
  const auto& leaders = forest.leaders();

  const std::size_t task_size = std::clamp<std::size_t>(leaders.rays() / kTasks, kSmallestTask, kLargestTask);
  std::vector<std::vector<const Word*>> tasks;
  std::size_t taken = task_size;
  for (std::vector<Index> blocks{leaders.kTop}; !blocks.empty();) {
    const Index block = blocks.back();
    blocks.pop_back();
    leaders.for_each_node(block, [&](const Word* node) {
      const Word link = leaders.link(node);
      if (Link::size(link) > task_size) return blocks.push_back(Link::below(link));
      if (taken >= task_size) tasks.emplace_back(), taken = 0;
      tasks.back().push_back(node), taken += Link::size(link);
    });
  }
  std::vector<std::vector<Pair>> found(tasks.size());
  std::atomic<std::size_t> count{0};
  Allowance allowance(bytes);
  run_tasks(tasks.size(), threads, budget, [&](std::size_t i) {
    Walk walk(forest, allowance, budget);
    for (const Word* top : tasks[i]) walk.run(top);
    // They are copied once more.
    allowance.take((walk.pairs.capacity() + walk.pairs.size()) * sizeof(Pair));
    count += walk.pairs.size();
    found[i] = std::move(walk.pairs);
  });
  std::vector<Pair> pairs;
  pairs.reserve(count);
  for (const auto& some : found) {
    for (const Pair pair : some) pairs.push_back({near.original[pair.above], near.original[pair.below]});
  }
  return pairs;
}

}  // namespace

std::vector<Pair> adjacent_pairs(const Combinatorics& combinatorics, Sides sides, std::size_t bytes,
                                 const Budget& budget) {
  Neighbourhood near(combinatorics, std::move(sides));
  if (near.original.empty()) return {};
  const std::size_t words = near.supports.words();
  return (words == 1 ? search<1> : words == 2 ? search<2> : search<0>)(near, bytes, budget);
}

}  // namespace tone
