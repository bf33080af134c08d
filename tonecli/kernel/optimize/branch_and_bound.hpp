// Branch and bound in floating point, for a linear or quadratic program with complementarity constraints
// (LPCC, QPCC). A node is a face, and it branches on a condition that the optimum of its relaxation violates.
//
// What must hold:
// - A node is pruned only by a rigorous dual bound that is strictly above the cutoff, so ties are kept.
//   Principal pivoting proposes a point and multipliers, and any such numbers give a true bound once all
//   rounding is taken off (convex_program.hpp). A bad proposal costs only time.
// - A node whose bound is exactly the cutoff, by short multipliers in exact arithmetic, is set aside as tied.
// - Propagation marks a factor positive only if rounded bounds leave out its zero.
// - Reduced-cost fixing marks a factor positive without branching only if the same bound, with that factor at
//   zero, already exceeds the cutoff.
// - A nonconvex cost comes as a convex one less a diagonal shift, which is a sum of squares. Each square is
//   replaced by its secant, which lies above it within the variable's bounds, so the relaxation lies below
//   the cost. Spatial branching splits those ranges.
// - No point, value or ray comes from here. A node that seems to hold a better solution, or whose
//   bound fails, goes to the caller, who solves it exactly.
#pragma once

#include <optional>
#include <string>
#include <tuple>
#include <utility>

#include "optimize/propagation.hpp"
#include "optimize/relaxation.hpp"

namespace tone {

class BranchAndBound {
 public:
  // A face's states ('0', '+' or '.'), its dual bound, its share of the search, and, once they are tightened,
  // the two bounds of each column that has a diagonal shift.
  using Node = std::tuple<std::string, double, double, Doubles>;
  // A node for the caller; and, if it seems to beat the incumbent, a leaf of it that meets every condition.
  using UnresolvedNode = std::pair<Node, std::optional<std::string>>;

  // The model must outlive the search.
  BranchAndBound(const Lpcc& model, double noise);

  // No solution that costs more than this matters.
  void set_cutoff(const Rational& cutoff);
  // Works on the open nodes until one is unresolved, none is left or the time is spent.
  std::optional<UnresolvedNode> run(const Budget& budget);
  // A rough count of machine operations so far.
  double work() const { return relaxation_.pivoting.work() + propagator_.work; }

  std::vector<Node> open;
  // The states of faces on which no solution costs less than the cutoff, and some may cost as much.
  std::vector<std::string> tied;
  std::size_t nodes = 0;

 private:
  using Verdict = Relaxation::Verdict;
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
  bool propagate(std::string& states);
  bool set_box(const std::string& states, const Doubles& bounds);
  bool is_settled_exactly(const std::string& states);
  std::optional<UnresolvedNode> split_unbounded(Node node);
  SpatialBranch largest_secant_gap() const;
  Doubles tightened_bounds(bool is_proved) const;
  bool fix_by_reduced_cost(std::string& states) const;
  void update_pseudocost(const Branching& branching, Verdict verdict);
  double expected_gain(std::size_t coordinate) const;
  std::vector<const Condition*> violated(const std::string& states) const;
  double score(const std::string& states, const Condition& condition) const;
  const Condition& choose_condition(const Node& node, std::vector<const Condition*> candidates, double cost);
  std::string nearest_leaf(std::string states) const;
  void split(const Node& node, Condition factors, double cost);
  void split(const Node& node, const SpatialBranch& spatial);

  const Lpcc& model_;
  const ConvexProgram& program_ = model_.program;
  std::vector<std::size_t> shifted_;
  // A node with a smaller secant gap is left to the caller.
  double least_gap_ = 0;
  Relaxation relaxation_;
  Propagator propagator_{model_};
  // How often propagation was tried, and how often it fixed a factor or ended the node.
  double propagations_ = 0, deductions_ = 0;
  std::size_t visits_ = 0;
  const Control* control_ = nullptr;
  std::optional<Rational> exact_cutoff_;
  // Costs are scaled here, but not in a Node.
  double cutoff_ = HUGE_VAL;
  // The box of the relaxation, and the part of it that holds the solutions.
  Box box_, part_;
  Doubles distances_;
  std::vector<Pseudocost> pseudocosts_;
  Pseudocost mean_pseudocost_;
  std::optional<Branching> last_branching_;
};

}  // namespace tone
