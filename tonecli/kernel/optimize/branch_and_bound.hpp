// Branch and bound in floating point, for a linear or quadratic program with complementarity constraints
// (LPCC, QPCC). A node is a face, and it branches on a condition that the optimum of its relaxation violates.
//
// What must hold:
// - A node is pruned only by a rigorous dual bound that is strictly above the cutoff, so ties are kept.
//   Principal pivoting proposes a point and multipliers, and any such numbers give a true bound once all
//   rounding is taken off (convex_program.hpp). A bad proposal costs only time.
// - Reduced-cost fixing marks a factor positive without branching only if the same bound, with that factor at
//   zero, already exceeds the cutoff.
// - A nonconvex cost comes as a convex one less a diagonal shift, which is a sum of squares. Each square is
//   replaced by its secant, which lies above it within the variable's bounds, so the relaxation lies below
//   the cost. Spatial branching splits those ranges.
// - No point, value or ray comes from here. A node that seems to hold a better solution or a tie, or whose
//   bound fails, goes to the caller, who solves it exactly.
#pragma once

#include <optional>
#include <string>
#include <tuple>
#include <utility>

#include "optimize/principal_pivoting.hpp"

namespace tone {

// A coordinate of the system is zero where this unknown has a value between these two.
using Zero = std::tuple<std::size_t, double, double>;

class BranchAndBound {
 public:
  // A face's states ('0', '+' or '.'), its dual bound, its share of the search, and, once they are tightened,
  // the two bounds of each column that has a diagonal shift.
  using Node = std::tuple<std::string, double, double, Doubles>;
  // A node for the caller; and, if it seems to beat the incumbent, a leaf of it that meets every condition.
  using UnresolvedNode = std::pair<Node, std::optional<std::string>>;

  BranchAndBound(ConvexProgram program, std::vector<Zero> zeros,
                 std::vector<std::vector<std::size_t>> conditions, double noise);

  // Works on the open nodes until one is unresolved, none is left or the time is spent.
  // No solution that costs more than `cutoff` matters.
  std::optional<UnresolvedNode> run(double cutoff, const Budget& budget);

  std::vector<Node> open;
  std::size_t nodes = 0;

 private:
  using Condition = std::vector<std::size_t>;
  // The gain in the dual bound that fixing a coordinate at zero has brought, for each unit of its distance
  // from there.
  struct Pseudocost {
    double sum = 0, count = 0;
  };
  // The branching that the node on top of `open` came from.
  struct Branching {
    std::size_t coordinate;
    double distance, cost;
  };

  // Where to split the range of the column whose secant is furthest off; that gap, and the sum of all gaps.
  struct SpatialBranch {
    std::size_t index = 0;
    double place = 0, gap = 0, total_gap = 0;
  };

  std::optional<UnresolvedNode> visit(Node node, const std::optional<Branching>& branching);
  bool set_box(const std::string& states, const Doubles& bounds);
  double relaxed_cost() const;
  SpatialBranch largest_secant_gap() const;
  Doubles tightened_bounds(bool is_proved) const;
  PrincipalPivoting::Verdict solve();
  double safe_dual_bound(PrincipalPivoting::Verdict verdict);
  bool fix_by_reduced_cost(std::string& states) const;
  bool propagate(std::string& states) const;
  void update_pseudocost(const Branching& branching, PrincipalPivoting::Verdict verdict);
  double expected_gain(std::size_t coordinate) const;
  std::vector<const Condition*> violated(const std::string& states) const;
  double score(const std::string& states, const Condition& condition) const;
  const Condition& choose_condition(const Node& node, std::vector<const Condition*> candidates, double cost);
  std::string nearest_leaf(std::string states) const;
  void split(const Node& node, Condition factors, double cost);
  void split(const Node& node, const SpatialBranch& spatial);

  ConvexProgram program_;
  std::vector<Zero> zeros_;
  const std::vector<Condition> conditions_;
  std::vector<std::size_t> shifted_;
  // A node with a smaller secant gap is left to the caller.
  double least_gap_ = 0;
  PrincipalPivoting pivoting_;
  Certificate certificate_{program_};
  const Control* control_ = nullptr;
  // Costs are scaled here, but not in a Node.
  double cutoff_ = HUGE_VAL;
  Box box_;
  Doubles margins_, point_, distances_;
  std::vector<Pseudocost> pseudocosts_;
  Pseudocost mean_pseudocost_;
  std::optional<Branching> last_branching_;
};

}  // namespace tone
