#include "branch/branch.hpp"

#include <cmath>
#include <map>

#include "arithmetic/forms.hpp"
#include "branch/tableau.hpp"

namespace tone {
namespace {

// A degenerate face up to this dimension always goes to the stages. So small a face has few rays, while
// branching on it would find each of them many times. The benchmarks take about as long with 4 or 12.
constexpr std::size_t kSmallDimension = 8;
// Floating point takes over again where the exact entries lie within 2 to the plus or minus this. That is
// about the range which the simplex's tolerance of 1e-9, or 2^-30, can tell from zero.
constexpr long kWellScaledBits = 28;
// The work that the stages may put into a face that could be split instead. It is lost if they give up, and
// with much less they would give up on faces that they do best.
constexpr double kStageWork = 5e7;
// After a fruitful face the stages take those of so many more dimensions, and after a poor one of one fewer.
// Growing is the quicker, as kStageWork caps the cost of a wrong try, and nothing caps that of branching. On
// k12a100, a step of 1 takes twice the nodes.
constexpr std::size_t kStageGrowth = 3;
// Floating point helps while under one node in kExactShare is pivoted exactly, as those cost far more. The
// first few nodes are too small a sample, so kGraceNodes more are counted as floating-point ones.
constexpr std::size_t kExactShare = 3, kGraceNodes = 20;
// In the branching score, the weight of a condition's far factor beside its near one. At 0 a condition that
// holds at the current point would never be chosen, though its far factor may give an empty child. On game-24
// and lcp-56, 0 takes half again as many nodes, 1 up to twice as many, and 0.03 to 0.3 are within a quarter.
constexpr double kFarWeight = 0.1;
// With simple bounds the far factor only breaks ties.
constexpr double kTieWeight = 1e-9;
// A node is charged as this many passes over its tableau: a copy and a few pivots.
constexpr std::size_t kPassesPerNode = 8;
// A small node takes only microseconds, so the clock is read once in so many.
constexpr std::size_t kNodesPerPoll = 8;
// A slice ends between nodes. One node may overrun the slice's work by this factor before it is interrupted,
// and lost.
constexpr double kOverrun = 4;
// With less memory than this, the parts of a leaf would be too many to finish.
constexpr std::size_t kLeastBytes = 1 << 20;

// A row of two terms bounds one variable by t. From a third of the rows on, they shape the distances.
bool has_many_simple_bounds(const Cone& cone) {
  const auto is_simple = [](const Terms<BigInteger>& row) { return row.size() == 2; };
  const auto count = static_cast<std::size_t>(std::count_if(cone.rows.begin(), cone.rows.end(), is_simple));
  return 3 * count >= cone.rows.size();
}

class Search {
 public:
  Search(const Cone& cone, const StageSettings& settings, double noise, const Budget& budget)
      : cone_(cone),
        settings_(settings),
        noise_(noise),
        slice_(budget),
        budget_(budget.part(kOverrun * budget.work)),
        outliers_(cone),
        sums_(cone) {}

  BranchReport run(std::vector<Face> faces, std::optional<Ratio> cutoff) {
    if (cutoff) update_cutoff(*cutoff);
    for (Face& face : faces) {
      if (face.propagate(cone_)) stack_.push_back({std::move(face), {}});
    }
    // The time is looked at between nodes only, so that every call gets on.
    while (!stack_.empty() && !report_.is_unbounded) {
      Node node = std::move(stack_.back());
      stack_.pop_back();
      visit(node);
      budget_.charge(kPassesPerNode * cone_.rows.size() * cone_.columns);
      if ((++report_.nodes % kNodesPerPoll == 0 || report_.exact_nodes) && slice_.is_spent()) break;
    }
    for (Node& node : stack_) report_.faces.push_back(std::move(node.face));
    return std::move(report_);
  }

 private:
  // A face, and the basis of its parent to start from.
  struct Node {
    Face face;
    std::variant<std::monostate, Tableau, Dictionary> start;
  };

  void visit(Node& node) {
    if (node.face.is_part_of_leaf()) {
      try {
        run_stages(cone_, node.face, settings_, budget_);
      } catch (const std::bad_alloc&) {
        split_leaf(node.face);
      }
      return;
    }
    if (!sums_.propagate(node.face)) return;
    if (const Condition* condition = outliers_.unsettled(cone_, node.face)) {
      distances_.assign(cone_.coordinates(), 0);
      return split(node.face, *condition, std::monostate());
    }
    system_ = &system_for(node.face);
    if (auto* dictionary = std::get_if<Dictionary>(&node.start)) {
      ++report_.exact_nodes;
      if (dictionary->eliminate(node.face)) visit_exactly(node.face, *dictionary);
      return;
    }
    const Tableau* const inherited = std::get_if<Tableau>(&node.start);
    if (!inherited || &inherited->system() != system_) node.start = Tableau(*system_, sums_);
    Tableau& tableau = std::get<Tableau>(node.start);
    if (noise_ != 0) tableau.add_noise(noise_, noise_state_);
    const Tableau::Verdict verdict = tableau.solve(node.face, budget_);
    if (verdict == Tableau::Verdict::kProvedEmpty) return;
    if (verdict == Tableau::Verdict::kLooksFeasible && !needs_exact_pivots(node.face, tableau)) {
      tableau.distances(node.face, distances_);
      if (const Condition* condition = most_violated(node.face))
        return split(node.face, *condition, std::move(tableau));
    }
    ++report_.exact_nodes;
    // Rounding cannot show a coefficient that cancels to zero, but exact pivots on a few rows can.
    if (!tableau.suspects().empty() &&
        Dictionary::refutes(cone_, node.face, tableau.suspects(), tableau.basis(), budget_))
      return;
    if (auto dictionary = Dictionary::reduced(cone_, node.face, tableau.basis(), budget_))
      visit_exactly(node.face, *dictionary);
  }

  // Without exact zeros, a degenerate face would be split again and again into copies of itself.
  bool needs_exact_pivots(const Face& face, const Tableau& tableau) {
    if (tableau.dimension() <= budget_.control.stage_dimension) return true;
    if (!tableau.is_degenerate(face)) return false;
    const std::vector<Index> implicit = tableau.implicit_equalities(face);
    const auto matters = [&](Index coordinate) {
      return face.states[coordinate] == Face::kPositive ||
             std::any_of(cone_.conditions.begin(), cone_.conditions.end(), [&](const Condition& condition) {
               return std::binary_search(condition.begin(), condition.end(), coordinate) &&
                      !face.meets(condition);
             });
    };
    return tableau.dimension() <= kSmallDimension || std::any_of(implicit.begin(), implicit.end(), matters);
  }

  void visit_exactly(Face& face, Dictionary& dictionary) {
    if (!make_feasible(face, dictionary)) return;
    exact_distances(dictionary);
    const Condition* const condition = most_violated(face);
    if (cone_.objective && (cutoff_ || !condition)) {
      const Index unbounded_column = dictionary.minimize();
      if (unbounded_column == Dictionary::kNone && cutoff_ && *cutoff_ < dictionary.objective_value()) return;
      if (!condition) return finish_at_optimum(face, dictionary, unbounded_column);
    }
    if (finish_by_stages(face, dictionary, condition == nullptr)) return;
    if (is_well_scaled(dictionary)) return split(face, *condition, std::monostate());
    split(face, *condition, std::move(dictionary));
  }

  // Where faces are rich in solutions they overlap, and splitting finds the same rays again and again.
  // So the dimension up to which the stages take over grows while they are quick and fruitful.
  bool finish_by_stages(const Face& face, const Dictionary& dictionary, bool is_leaf) {
    std::atomic<std::size_t>& stage_dimension = budget_.control.stage_dimension;
    const std::size_t dimension = dictionary.columns() - 1;
    const bool is_forced = is_leaf || dimension <= kSmallDimension;
    if (!is_forced && dimension > stage_dimension) return false;
    try {
      const std::size_t rays = is_forced ? run_stages(dictionary, face, settings_, budget_)
                                         : run_stages(cone_, face, settings_, budget_.part(kStageWork));
      const bool floats_help = kExactShare * report_.exact_nodes < report_.nodes + kGraceNodes;
      // A face that is all solutions has at least `dimension` rays. With half as many it counts as rich; the
      // 2 keeps a stray ray or two in a tiny face from counting.
      const bool is_fruitful = rays > dimension / 2 + 2;
      stage_dimension = is_fruitful || !floats_help
                            ? std::max<std::size_t>(stage_dimension, dimension + kStageGrowth)
                            : std::max<std::size_t>(stage_dimension, 1) - 1;
      return true;
    } catch (const Interrupted&) {
      budget_.poll();
    } catch (const std::bad_alloc&) {
      if (is_leaf) return split_leaf(face), true;
    }
    stage_dimension = dimension - 1;
    return false;
  }

  // For one that the stages cannot hold.
  void split_leaf(const Face& face) {
    auto children = budget_.bytes < kLeastBytes ? std::nullopt : split_by_facets(cone_, face);
    if (!children) throw std::bad_alloc();
    for (Face& child : *children) stack_.push_back({std::move(child), {}});
  }

  // Reaches a feasible point, and makes the zeros that it shows explicit. False if the face holds no
  // solution.
  static bool make_feasible(Face& face, Dictionary& dictionary) {
    while (dictionary.make_feasible()) {
      const std::vector<Index> zeros = dictionary.forced_zeros();
      if (zeros.empty()) return true;
      for (const Index coordinate : zeros) {
        // Then the face's points are all in a sibling.
        if (face.states[coordinate] == Face::kPositive) return false;
        face.states[coordinate] = Face::kZero;
      }
      if (!dictionary.eliminate(face)) return false;
    }
    return false;
  }

  // Every point of this face is a solution, so only its best ones matter.
  void finish_at_optimum(Face& face, Dictionary& dictionary, Index unbounded_column) {
    if (unbounded_column != Dictionary::kNone) {
      std::vector<BigInteger> vertex_and_ray(2 * dictionary.columns());
      vertex_and_ray[dictionary.t_column()] = vertex_and_ray[dictionary.columns() + unbounded_column] = 1;
      budget_.control.publish(
          Forms(dictionary.lift()).map(Table(dictionary.columns(), std::move(vertex_and_ray))));
      report_.is_unbounded = true;
      return;
    }
    update_cutoff(dictionary.objective_value());
    for (const Index coordinate : dictionary.positive_reduced_costs()) face.states[coordinate] = Face::kZero;
    if (dictionary.eliminate(face)) run_stages(dictionary, face, settings_, budget_);
  }

  void update_cutoff(const Ratio& value) {
    cutoff_ = value;
    for (auto& entry : systems_) entry.second.set_cutoff(value);
  }

  ScaledCone& system_for(const Face& face) {
    const auto [place, is_new] = systems_.try_emplace(outliers_.key(face), cone_, outliers_, face);
    if (is_new && cutoff_) place->second.set_cutoff(*cutoff_);
    return place->second;
  }

  // The open condition that the current point violates most, by `distances_`. A far factor is likely to give
  // an empty child, and so counts even where another factor is zero already; but simple bounds cap every
  // distance, and then only the nearest factor tells.
  const Condition* most_violated(const Face& face) const {
    const Condition* best = nullptr;
    double best_score = 0;
    for (const Condition& condition : cone_.conditions) {
      if (face.meets(condition)) continue;
      double near = HUGE_VAL, far = 0;
      for (const Index factor : condition) {
        if (face.states[factor] != Face::kOpen) continue;
        near = std::min(near, distances_[factor]);
        far = std::max(far, distances_[factor]);
      }
      const double score = is_boxed_ ? near + kTieWeight * far : (near + kFarWeight * far) * far;
      if (!best || score > best_score) best = &condition, best_score = score;
    }
    return best;
  }

  template <class Start>
  void split(const Face& face, const Condition& condition, Start start) {
    Condition factors = face.open_factors(condition);
    // The nearest zero first: it is the likeliest to lead to a solution.
    const auto nearest = std::min_element(factors.begin(), factors.end(),
                                          [&](Index a, Index b) { return distances_[a] < distances_[b]; });
    std::iter_swap(factors.begin(), nearest);
    std::vector<Face> children = face.split(factors, cone_);
    // Warm starts may take half of the memory. Past that, siblings start from scratch.
    bool siblings_fit = true;
    if constexpr (!std::is_same_v<Start, std::monostate>)
      siblings_fit = start.bytes() * stack_.size() < budget_.bytes / 2;
    for (std::size_t i = children.size(); i-- > 1;) {
      stack_.push_back({std::move(children[i]), {}});
      if (siblings_fit) stack_.back().start = start;
    }
    if (!children.empty()) stack_.push_back({std::move(children[0]), std::move(start)});
  }

  // The binary exponent of an exact entry on the scale of the floating-point side.
  long scaled_bits(const Dictionary& dictionary, std::size_t row, std::size_t column) const {
    return dictionary.at(row, column).bits() - dictionary.denominator().bits() +
           system_->exponent(dictionary.basic(row)) - system_->exponent(dictionary.nonbasic(column));
  }

  void exact_distances(const Dictionary& dictionary) {
    // Distances are capped at 2 to this power, so that the product of two is still a double.
    constexpr long kFar = 200;
    distances_.assign(cone_.coordinates(), 0);
    for (std::size_t i = 0; i < dictionary.rows(); ++i) {
      if (dictionary.at(i, dictionary.t_column()).sign() == 0) continue;
      long exponent = kFar;
      for (std::size_t j = 0; j < dictionary.columns(); ++j) {
        if (dictionary.at(i, j).sign() >= 0) continue;
        exponent = std::min(
            exponent, scaled_bits(dictionary, i, dictionary.t_column()) - scaled_bits(dictionary, i, j));
      }
      distances_[dictionary.basic(i)] = std::ldexp(1.0, static_cast<int>(std::max(exponent, -kFar)));
    }
  }

  bool is_well_scaled(const Dictionary& dictionary) const {
    for (std::size_t i = 0; i < dictionary.rows(); ++i) {
      for (std::size_t j = 0; j < dictionary.columns(); ++j) {
        if (dictionary.at(i, j).sign() && std::abs(scaled_bits(dictionary, i, j)) > kWellScaledBits)
          return false;
      }
    }
    return true;
  }

  const Cone& cone_;
  const StageSettings& settings_;
  const double noise_;
  std::uint64_t noise_state_ = 1;
  const Budget& slice_;
  const Budget budget_;
  const Outliers outliers_;
  const Sums sums_;
  std::map<std::uint32_t, ScaledCone> systems_;
  // That of the face at hand.
  ScaledCone* system_ = nullptr;
  const bool is_boxed_ = has_many_simple_bounds(cone_);
  std::optional<Ratio> cutoff_;
  std::vector<Node> stack_;
  std::vector<double> distances_;
  BranchReport report_;
};

}  // namespace

BranchReport run_branch(const Cone& cone, std::vector<Face> faces, std::optional<Ratio> cutoff,
                        const StageSettings& settings, double noise, const Budget& budget) {
  budget.require(4 * (cone.rows.size() + 1) * cone.columns * sizeof(double));
  return Search(cone, settings, noise, budget).run(std::move(faces), std::move(cutoff));
}

}  // namespace tone
