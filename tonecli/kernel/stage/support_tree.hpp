// A bit pattern tree (Terzer and Stelling): a tree over rays. Each node holds the coordinates that all
// supports below it share, so one test on a node can rule out all of its rays.
//
// The up to eight children of a node form a block, which one vector test takes in: first their common
// coordinates, word by word, and then their links.
#pragma once

#include <utility>

#include "search/control.hpp"
#include "stage/lanes.hpp"

namespace tone {

// How many rays a node has, and the block of its children; or, if it has one ray, that ray. An empty lane has
// no rays.
struct Link {
  static constexpr Word of(Word size, Index below = 0) { return size << 32 | below; }
  static Index size(Word link) { return static_cast<Index>(link >> 32); }
  static Index below(Word link) { return static_cast<Index>(link); }
};

template <class Ops>
class SupportTree {
 public:
  // The block of the root's children.
  static constexpr Index kTop = 0;

  // A large subtree in a lane of the top is left to `grow`, which may run on any thread. `finish` joins them.
  SupportTree(Ops ops, const BitSets& supports, std::vector<Index> rays, const Budget& budget)
      : ops_(ops), budget_(budget), supports_(supports), rays_(std::move(rays)) {
    Scratch scratch;
    add_block(words_);
    top_ = parts_of({0, static_cast<Index>(rays_.size())}, scratch);
    for (std::size_t lane = 0; lane < kLanes && top_[lane].size; ++lane) {
      if (!is_left(lane)) build(top_[lane], lane, words_, scratch);
    }
  }
  bool is_left(std::size_t lane) const { return top_[lane].size > kSmallTree / kLanes; }
  void grow(std::size_t lane) {
    Scratch scratch;
    // Its own node comes first.
    add_block(subtrees_[lane]);
    build(top_[lane], 0, subtrees_[lane], scratch);
  }
  void finish() {
    std::size_t size = 0;
    for (const auto& subtree : subtrees_) size += subtree.size();
    if (!size) return;
    words_.reserve(words_.size() + size);
    // Blocks start where cache lines do.
    start_ = -reinterpret_cast<std::uintptr_t>(words_.data()) / sizeof(Word) % kLanes;
    words_.insert(words_.begin(), start_, 0);
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      if (!is_left(lane)) continue;
      std::vector<Word> subtree = std::move(subtrees_[lane]);
      const std::size_t shift = words_.size() / block_size() - 1;
      for (std::size_t links = kLanes * ops_.words(); links < subtree.size(); links += block_size()) {
        for (std::size_t i = links; i < links + kLanes; ++i)
          subtree[i] += Link::size(subtree[i]) > 1 ? shift : 0;
      }
      for (std::size_t w = 0; w <= ops_.words(); ++w)
        words_[start_ + w * kLanes + lane] = subtree[w * kLanes];
      words_.insert(words_.end(), subtree.begin() + block_size(), subtree.end());
    }
  }

  std::size_t rays() const { return rays_.size(); }
  // Its links follow as one more word.
  SetsByWord block(Index number) const {
    return {words_.data() + start_ + number * block_size(), kLanes, ops_.words()};
  }
  // A node is numbered by its block and lane.
  const Word* node(Index number) const { return block(number / kLanes).sets + number % kLanes; }
  // Calls `visit` on each node in a block. Its words lie `kLanes` apart.
  template <class Visit>
  void for_each_node(Index number, const Visit& visit) const {
    const Word* const first = block(number).sets;
    for (const Word* node = first; node < first + kLanes && link(node); ++node) visit(node);
  }
  Word link(const Word* node) const { return node[kLanes * ops_.words()]; }

 private:
  // The rays that choose a split. A poor split high in the tree slows every search, while the many small
  // nodes make up the time to build it.
  static constexpr Index kSmallTree = 1024, kLargeSample = 256, kSmallSample = 24;
  // A split must leave more than one ray in this many on each side, which keeps the depth logarithmic.
  static constexpr Index kLopsided = 64;

  // Some consecutive rays.
  struct Part {
    Index first, size;
  };
  struct Scratch {
    std::vector<Word> varying;
    std::vector<Index> counts;
  };

  std::size_t block_size() const { return kLanes * (ops_.words() + 1); }

  // An empty lane has every coordinate, so that it seldom passes a test.
  void add_block(std::vector<Word>& blocks) const {
    blocks.resize(blocks.size() + block_size());
    std::fill_n(blocks.end() - block_size(), kLanes * ops_.words(), ~Word{0});
  }

  // Fills the node that starts at blocks[node].
  void build(Part part, std::size_t node, std::vector<Word>& blocks, Scratch& scratch) {
    const std::size_t words = ops_.words(), block = blocks.size();
    if (part.size == 1) {
      for (std::size_t w = 0; w < words; ++w) blocks[node + w * kLanes] = supports_[rays_[part.first]][w];
      blocks[node + words * kLanes] = Link::of(1, rays_[part.first]);
      return;
    }
    if (part.size > 4096) budget_.poll();
    const auto parts = parts_of(part, scratch);
    add_block(blocks);
    for (std::size_t i = 0; i < kLanes && parts[i].size; ++i) build(parts[i], block + i, blocks, scratch);
    for (std::size_t w = 0; w < words; ++w) {
      Word shared = ~Word{0};
      for (std::size_t i = 0; i < kLanes; ++i) shared &= blocks[block + w * kLanes + i];
      blocks[node + w * kLanes] = shared;
    }
    blocks[node + words * kLanes] = Link::of(part.size, static_cast<Index>(block / block_size()));
  }

  // The largest part is split until the block is full, or each part fills at most one block. A tree of one
  // block is split to the end: the order of its rays decides which answer a small problem gives first.
  std::array<Part, kLanes> parts_of(Part whole, Scratch& scratch) {
    std::array<Part, kLanes> parts{whole};
    const Index small = rays_.size() <= kLanes ? 1 : kLanes;
    if (whole.size <= small) {
      for (Index i = 0; i < whole.size; ++i) parts[i] = {whole.first + i, 1};
      return parts;
    }
    for (std::size_t count = 1; count < kLanes; ++count) {
      const auto largest =
          std::max_element(parts.begin(), parts.end(), [](Part a, Part b) { return a.size < b.size; });
      const auto [first, size] = *largest;
      if (size <= small) break;
      const Index left = size == 2 ? 1 : split(rays_.data() + first, size, scratch);
      std::copy_backward(largest, parts.end() - 1, parts.end());
      largest[0] = {first, left}, largest[1] = {first + left, size - left};
    }
    return parts;
  }

  // Moves to the front the rays that have one coordinate, and counts them. Only that side learns a new
  // common coordinate, so the best is one that three quarters of the rays have. A sample decides.
  Index split(Index* rays, Index size, Scratch& scratch) const {
    const std::size_t samples = std::min<Index>(size, size > kSmallTree ? kLargeSample : kSmallSample);
    const auto sample = [&](std::size_t i) { return supports_[rays[i * (size / samples)]]; };
    scratch.varying.assign(ops_.words(), 0), scratch.counts.resize(64 * ops_.words());
    Word* const varying = scratch.varying.data();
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
  std::vector<Word> words_;
  std::size_t start_ = 0;
  std::array<Part, kLanes> top_;
  std::array<std::vector<Word>, kLanes> subtrees_;
};

}  // namespace tone
