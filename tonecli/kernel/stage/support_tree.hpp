// A bit pattern tree: a binary tree over rays. Each node holds the coordinates that all supports below it
// share, so one test on a node can rule out all of its rays.
#pragma once

#include <utility>

#include "arithmetic/bit_sets.hpp"
#include "search/control.hpp"

namespace tone {

template <class Ops>
class SupportTree {
 public:
  static constexpr Index kRoot = 0;

  // Only the top is built here. `finish` builds the rest, one part at a time and on any thread.
  SupportTree(Ops ops, const BitSets& supports, std::vector<Index> rays, const Budget& budget)
      : ops_(ops),
        budget_(budget),
        supports_(supports),
        rays_(std::move(rays)),
        nodes_((ops.words() + 1) * 2 * rays_.size()) {
    if (rays_.empty()) return;
    Scratch scratch(ops.words());
    const auto count = static_cast<Index>(rays_.size());
    build({kRoot, kRoot + 1, 0, count}, std::max<Index>(count / 2, kSmallTree), scratch);
  }
  std::size_t parts() const { return parts_.size(); }
  void finish(std::size_t part) {
    Scratch scratch(ops_.words());
    build(parts_[part], 0, scratch);
  }

  std::size_t rays() const { return rays_.size(); }
  const Word* common(Index node) const { return nodes_.data() + node * (ops_.words() + 1); }
  Index size(Index node) const { return static_cast<Index>(common(node)[ops_.words()] >> 32); }
  // The first of two children, which lie side by side; or, for a node of size 1, its ray.
  Index below(Index node) const { return static_cast<Index>(common(node)[ops_.words()]); }

  // Goes down from the nodes in `level` through those whose common part `passes`, and calls `arrive` on each
  // such node of at most `largest` rays, until that returns true. `level` and `next` are overwritten.
  // A processor can predict neither the tests nor the addresses, so it goes breadth first, 64 tests at a
  // time.
  template <class Test, class Arrive>
  bool sift(std::vector<Index>& level, std::size_t waiting, std::vector<Index>& next, Index largest,
            const Test& passes, const Arrive& arrive) const {
    for (; waiting; level.swap(next)) {
      if (next.size() < 2 * waiting) next.resize(4 * waiting);
      const Index* const nodes = level.data();
      Index* opened = next.data();
      for (std::size_t start = 0; start < waiting; start += 64) {
        Word passing = 0, small = 0;
        for (std::size_t i = std::min(start + 64, waiting); i-- > start;) {
          passing = 2 * passing + passes(common(nodes[i]));
          small = 2 * small + (size(nodes[i]) <= largest);
        }
        for (Word rest = passing & ~small; rest; rest &= rest - 1) {
          const Index child = below(nodes[start + __builtin_ctzll(rest)]);
          __builtin_prefetch(common(child));
          *opened++ = child;
          *opened++ = child + 1;
        }
        for (Word rest = passing & small; rest; rest &= rest - 1) {
          if (arrive(nodes[start + __builtin_ctzll(rest)])) return true;
        }
      }
      waiting = static_cast<std::size_t>(opened - next.data());
    }
    return false;
  }

 private:
  // A subtree of up to this many rays is built by one thread, as it is too quick to share.
  static constexpr Index kSmallTree = 1024;
  // The rays that choose a split. A poor split high in the tree slows every search, while the many small
  // nodes make up the time to build it.
  static constexpr Index kLargeSample = 256, kSmallSample = 24;
  // A split must leave more than one ray in this many on each side, which keeps the depth logarithmic.
  static constexpr Index kLopsided = 64;

  // A node to fill from rays_[first, first + size), whose descendants start at `free`.
  struct Part {
    Index node, free, first, size;
  };
  struct Scratch {
    explicit Scratch(std::size_t words) : varying(words), counts(64 * words) {}
    std::vector<Word> varying;
    std::vector<Index> counts;
  };

  void build(Part part, Index postponed_size, Scratch& scratch) {
    if (part.size <= postponed_size) return parts_.push_back(part);
    Word* const shared = nodes_.data() + part.node * (ops_.words() + 1);
    Index* const rays = rays_.data() + part.first;
    shared[ops_.words()] = Word{part.size} << 32 | (part.size == 1 ? rays[0] : part.free);
    if (part.size == 1) return ops_.unite(shared, supports_[rays[0]], supports_[rays[0]]);

    if (part.size > 4096) budget_.poll();
    const Index left = part.size == 2 ? 1 : split(rays, part.size, scratch);
    build({part.free, part.free + 2, part.first, left}, postponed_size, scratch);
    build({part.free + 1, part.free + 2 * left, part.first + left, part.size - left}, postponed_size,
          scratch);
    if (!postponed_size) return ops_.intersect(shared, common(part.free), common(part.free + 1));
    std::fill_n(shared, ops_.words(), ~Word{0});
    for (Index i = 0; i < part.size; ++i) ops_.intersect(shared, shared, supports_[rays[i]]);
  }

  // Moves to the front the rays that have one coordinate, and counts them. Only that side learns a new
  // common coordinate, so the best is one that three quarters of the rays have. A sample decides.
  Index split(Index* rays, Index size, Scratch& scratch) const {
    const std::size_t samples = std::min<Index>(size, size > kSmallTree ? kLargeSample : kSmallSample);
    const auto sample = [&](std::size_t i) { return supports_[rays[i * (size / samples)]]; };
    Word* const varying = scratch.varying.data();
    std::fill_n(varying, ops_.words(), 0);
    for (std::size_t i = 1; i < samples; ++i) {
      for (std::size_t w = 0; w < ops_.words(); ++w) varying[w] |= sample(i)[w] ^ sample(0)[w];
    }
    for (std::size_t i = 0; i < samples; ++i) {
      ops_.for_each_common_bit(sample(i), varying, [&](std::size_t bit) { ++scratch.counts[bit]; });
    }
    std::size_t best = 0;
    ops_.for_each_common_bit(varying, varying, [&](std::size_t bit) {
      const std::size_t count = std::exchange(scratch.counts[bit], 0);
      best = std::max(best, count * count * count * (samples - count) << 32 | bit);
    });
    Index left = 0;
    for (Index i = 0; i < size; ++i) {
      const bool has = has_bit(supports_[rays[i]], static_cast<Index>(best));
      std::swap(rays[i], rays[left]);
      left += has;
    }
    // Any split is correct, and a lopsided one would make the tree a list.
    return std::min(left, size - left) > size / kLopsided ? left : size / 2;
  }

  const Ops ops_;
  const Budget& budget_;
  const BitSets& supports_;
  std::vector<Index> rays_;
  std::vector<Word> nodes_;
  std::vector<Part> parts_;
};

}  // namespace tone
