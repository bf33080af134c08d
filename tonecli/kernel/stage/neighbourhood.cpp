#include "stage/neighbourhood.hpp"

namespace tone {
namespace {

// Every union holds the coordinates that one whole side shares, which are returned. A ray that is
// too large together with them is in no pair and inside no union, and is removed.
std::vector<Word> keep_near_rays(const BitSets& supports, std::size_t largest_union, Sides& sides) {
  const SetOps<> ops{supports.words()};
  std::vector<Word> always(ops.words());
  for (const auto* side : {&sides.below, &sides.above}) {
    std::vector<Word> shared(ops.words(), ~Word{0});
    for (const Index ray : *side) ops.intersect(shared.data(), shared.data(), supports[ray]);
    if (side->empty() || ops.is_subset(shared.data(), always.data())) continue;
    ops.unite(always.data(), always.data(), shared.data());
    // With many rows, few words have a bit that is not always set.
    std::vector<std::size_t> open_words;
    for (std::size_t w = 0; w < ops.words(); ++w) {
      if (~always[w]) open_words.push_back(w);
    }
    const auto is_far = [&](Index ray) {
      std::size_t size = 64 * (ops.words() - open_words.size());
      for (const std::size_t w : open_words) size += count_bits(supports[ray][w] | always[w]);
      return size > largest_union;
    };
    for (auto* rays : {&sides.above, &sides.on, &sides.below}) {
      rays->erase(std::remove_if(rays->begin(), rays->end(), is_far), rays->end());
    }
  }
  return always;
}

}  // namespace

Neighbourhood::Neighbourhood(const Combinatorics& combinatorics, Sides all_sides)
    : combinatorics(combinatorics), sides(std::move(all_sides)), largest_union(combinatorics.rank + 2) {
  const SetOps<> ops{combinatorics.supports.words()};
  std::vector<Word> always = keep_near_rays(combinatorics.supports, largest_union, sides);
  if (sides.above.empty() || sides.below.empty()) return;

  std::vector<Word> kept(ops.words());
  original.reserve(sides.above.size() + sides.on.size() + sides.below.size());
  for (auto* rays : {&sides.above, &sides.on, &sides.below}) {
    for (Index& ray : *rays) {
      ops.unite(kept.data(), kept.data(), combinatorics.supports[ray]);
      original.push_back(std::exchange(ray, static_cast<Index>(original.size())));
    }
  }
  std::vector<Index> violable;
  for (Index c = 0; c < combinatorics.conditions.size(); ++c) {
    if (!ops.is_subset(combinatorics.conditions[c], kept.data())) continue;
    violable.push_back(c);
    // A condition keeps all of its factors.
    ops.subtract(always.data(), always.data(), combinatorics.conditions[c]);
  }
  ops.subtract(kept.data(), kept.data(), always.data());
  std::vector<Index> new_bit(64 * ops.words());
  Index bits = 0;
  ops.for_each_common_bit(kept.data(), kept.data(), [&](std::size_t bit) { new_bit[bit] = bits++; });

  const bool packs = words_for(bits) < ops.words();
  if (packs) largest_union -= ops.size(always.data());
  const auto copy = [&](const BitSets& from, const std::vector<Index>& chosen) {
    BitSets to(packs ? words_for(bits) : ops.words(), chosen.size());
    for (std::size_t i = 0; i < chosen.size(); ++i) {
      if (packs) {
        ops.for_each_common_bit(from[chosen[i]], kept.data(),
                                [&](std::size_t bit) { set_bit(to[i], new_bit[bit]); });
      } else {
        std::copy_n(from[chosen[i]], ops.words(), to[i]);
      }
    }
    return to;
  };
  supports = copy(combinatorics.supports, original);
  conditions = copy(combinatorics.conditions, violable);
}

}  // namespace tone
