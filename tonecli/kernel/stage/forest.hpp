// The rays of a stage in three trees: the two sides of the hyperplane, and the rays on it.
#pragma once

#include <optional>

#include "stage/neighbourhood.hpp"
#include "stage/support_tree.hpp"

namespace tone {

// The smaller side leads: each of its rays looks for its partners.
template <class Ops>
struct Forest {
  using Tree = SupportTree<Ops>;

  Forest(Neighbourhood& near, std::size_t threads, const Budget& budget)
      : near(near), ops{near.supports.words()} {
    std::vector<Index>* const rays[] = {above_leads ? &near.sides.above : &near.sides.below,
                                        above_leads ? &near.sides.below : &near.sides.above, &near.sides.on};
    run_tasks(3, threads, budget,
              [&](std::size_t i) { trees[i].emplace(ops, near.supports, std::move(*rays[i]), budget); });
    std::vector<std::pair<Tree*, std::size_t>> left;
    for (auto& tree : trees) {
      for (std::size_t lane = 0; lane < kLanes; ++lane) {
        if (tree->is_left(lane)) left.emplace_back(&*tree, lane);
      }
    }
    run_tasks(left.size(), threads, budget, [&](std::size_t i) { left[i].first->grow(left[i].second); });
    for (auto& tree : trees) tree->finish();
    for (Index c = 0; c < near.conditions.size(); ++c) {
      if (ops.size(near.conditions[c]) > 2) long_conditions.push_back(near.conditions[c]);
    }
  }

  const Tree& leaders() const { return *trees[0]; }
  const Tree& partners() const { return *trees[1]; }

  const Neighbourhood& near;
  const Ops ops;
  const bool above_leads = near.sides.above.size() <= near.sides.below.size();
  std::optional<Tree> trees[3];
  // Forbidden coordinates take care of conditions of two factors in full, and of these only in part.
  std::vector<const Word*> long_conditions;
};

}  // namespace tone
