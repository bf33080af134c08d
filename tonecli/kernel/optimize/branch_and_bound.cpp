#include "optimize/branch_and_bound.hpp"

namespace tone {
namespace {

using Verdict = PrincipalPivoting::Verdict;

// A smaller distance or difference in cost may be rounding: it is 100 times the pivoting's own tolerance. A
// looser one leaves more nodes to exact arithmetic.
constexpr double kTolerance = 1e-7;
// Best-first search while fewer nodes are open, as it needs the fewest nodes. Then depth-first, which keeps
// the list short: it is scanned at every choice, and goes into every checkpoint.
constexpr std::size_t kBestFirstNodes = 500;
// Strong branching on a coordinate ends once its pseudocost rests on so many observations. Each costs a
// solve, and with none the first branchings, which matter most, are blind.
constexpr double kReliability = 2;
// Strong branching looks at only so many of the best conditions, which caps the cost of one node.
constexpr std::size_t kStrongBranchings = 8;
// Spatial branching ends at this share of the root's secant gap. The gap never reaches zero, so a tie would
// be split for ever; but ending early leaves more nodes to exact arithmetic.
constexpr double kLeastGap = 1e-5;
// A range is split this far from its middle towards the relaxed optimum. A split at the optimum closes the
// gap there, but may cut off a mere sliver; this way each part keeps an eighth.
constexpr double kTowardsOptimum = 0.75;
// Bound tightening halves a range at most so often at one node. Its children go on from a better certificate.
constexpr int kTighteningRounds = 4;
// Margins grow by kMarginGrowth in each attempt at a dual bound. An attempt costs a solve, and a large margin
// weakens the bound, so after a few the node is left to exact arithmetic.
constexpr int kMarginRounds = 4, kMarginGrowth = 8;
// Added to each pseudocost, so that the distances still decide where no gain has been seen.
constexpr double kLeastPseudocost = 1e-6;

ConvexProgram scaled(ConvexProgram program) {
  program.scale();
  return program;
}

bool is_met(const std::vector<std::size_t>& condition, const std::string& states) {
  return std::any_of(condition.begin(), condition.end(), [&](std::size_t k) { return states[k] == '0'; });
}

}  // namespace

BranchAndBound::BranchAndBound(ConvexProgram program, std::vector<Zero> zeros,
                               std::vector<Condition> conditions, double noise)
    : program_(scaled(std::move(program))),
      zeros_(std::move(zeros)),
      conditions_(std::move(conditions)),
      pivoting_(program_),
      margins_(program_.size()),
      distances_(zeros_.size()),
      pseudocosts_(zeros_.size()) {
  for (auto& [k, lower, upper] : zeros_) lower *= program_.units[k], upper *= program_.units[k];
  for (std::size_t j = 0; j < program_.columns(); ++j) {
    if (program_.shifts[j] == 0) continue;
    shifted_.push_back(j);
    least_gap_ += kLeastGap * program_.shifts[j] * std::pow(program_.box.upper[j] - program_.box.lower[j], 2);
  }
  pivoting_.noise = noise;
}

std::optional<BranchAndBound::UnresolvedNode> BranchAndBound::run(double cutoff, const Budget& budget) {
  control_ = &budget.control;
  cutoff_ = std::nextafter(cutoff * program_.cost_unit, HUGE_VAL);
  last_branching_.reset();
  while (!open.empty()) {
    if (!last_branching_ && open.size() < kBestFirstNodes) {
      const auto is_lower = [](const Node& a, const Node& b) { return std::get<1>(a) < std::get<1>(b); };
      std::iter_swap(open.rbegin(), std::min_element(open.rbegin(), open.rend(), is_lower));
    }
    Node node = std::move(open.back());
    open.pop_back();
    if (std::get<1>(node) > cutoff) continue;
    ++nodes;
    if (auto unresolved = visit(std::move(node), std::exchange(last_branching_, std::nullopt)))
      return unresolved;
    if (!last_branching_ && budget.is_spent()) break;
  }
  return std::nullopt;
}

std::optional<BranchAndBound::UnresolvedNode> BranchAndBound::visit(
    Node node, const std::optional<Branching>& branching) {
  auto& [states, dual_bound, share, bounds] = node;
  if (!set_box(states, bounds)) return std::nullopt;
  const bool is_fresh = pivoting_.is_fresh();
  const Verdict verdict = solve();
  if (branching) update_pseudocost(*branching, verdict);
  const double cost = relaxed_cost();
  const SpatialBranch spatial = largest_secant_gap();
  for (std::size_t c = 0; c < zeros_.size(); ++c)
    distances_[c] = std::abs(pivoting_.value(std::get<0>(zeros_[c])) - std::get<1>(zeros_[c]));
  const double proved = safe_dual_bound(verdict);
  if (proved > cutoff_ || proved == HUGE_VAL) return std::nullopt;
  dual_bound = std::max(dual_bound, std::nextafter(proved / program_.cost_unit, -HUGE_VAL));
  if (verdict != Verdict::kOptimal) {
    if (is_fresh) return UnresolvedNode(std::move(node), std::nullopt);
    pivoting_.load();
    return visit(std::move(node), std::nullopt);
  }
  const double near = kTolerance * (1 + std::abs(cost));
  // It may tie, or it seems to cost too much and the proof has failed.
  if (!(cost + (shifted_.empty() ? near : -near) < cutoff_))
    return UnresolvedNode(std::move(node), std::nullopt);
  // Narrower ranges can only prune a node whose relaxed optimum is truly worse than the incumbent.
  const bool has_large_gap = spatial.total_gap > least_gap_ && cost + spatial.total_gap - near > cutoff_;
  const std::vector<const Condition*> before = violated(states);
  if (before.empty() && !has_large_gap) return UnresolvedNode(node, nearest_leaf(states));
  bounds = tightened_bounds(proved > -HUGE_VAL);
  if (proved > -HUGE_VAL && fix_by_reduced_cost(states) && !propagate(states)) return std::nullopt;
  const std::vector<const Condition*> candidates = violated(states);
  if (candidates.size() < before.size()) return visit(std::move(node), std::nullopt);
  const Condition* chosen = candidates.empty() ? nullptr : &choose_condition(node, candidates, cost);
  // Each child of a spatial split is expected to gain half of the gap, and a score is a product of two gains.
  if (!chosen || (has_large_gap && std::pow(spatial.gap / 2, 2) > score(states, *chosen))) {
    split(node, spatial);
  } else {
    split(node, *chosen, cost);
  }
  return std::nullopt;
}

// Sets the bounds of the node. False if they cross.
bool BranchAndBound::set_box(const std::string& states, const Doubles& bounds) {
  box_ = program_.box;
  for (std::size_t i = 0; i < shifted_.size() && 2 * i + 1 < bounds.size(); ++i) {
    const std::size_t j = shifted_[i];
    box_.lower[j] = bounds[2 * i] * program_.units[j], box_.upper[j] = bounds[2 * i + 1] * program_.units[j];
  }
  for (std::size_t c = 0; c < zeros_.size(); ++c) {
    if (states[c] != '0') continue;
    const auto [k, lower, upper] = zeros_[c];
    box_.lower[k] = std::max(box_.lower[k], lower), box_.upper[k] = std::min(box_.upper[k], upper);
    if (box_.lower[k] > box_.upper[k]) return false;
  }
  return true;
}

Verdict BranchAndBound::solve() {
  std::fill(margins_.begin(), margins_.end(), 0);
  for (const std::size_t j : shifted_) margins_[j] = program_.shifts[j] * (box_.lower[j] + box_.upper[j]);
  return pivoting_.solve(box_, margins_, *control_);
}

// With the secant in the place of each shifted square.
double BranchAndBound::relaxed_cost() const {
  double cost = pivoting_.cost();
  for (const std::size_t j : shifted_)
    cost += program_.shifts[j] * box_.lower[j] * box_.upper[j] - margins_[j] * pivoting_.value(j);
  return cost;
}

BranchAndBound::SpatialBranch BranchAndBound::largest_secant_gap() const {
  SpatialBranch spatial;
  for (std::size_t i = 0; i < shifted_.size(); ++i) {
    const std::size_t j = shifted_[i];
    const double lower = box_.lower[j], upper = box_.upper[j], x = pivoting_.value(j);
    const double gap = program_.shifts[j] * (x - lower) * (upper - x);
    const double place =
        kTowardsOptimum * x + (1 - kTowardsOptimum) / 2 * lower + (1 - kTowardsOptimum) / 2 * upper;
    if (!(gap > 0 && lower < place && place < upper)) continue;
    if (gap > spatial.gap) spatial = {i, place / program_.units[j], gap, spatial.total_gap};
    spatial.total_gap += gap;
  }
  return spatial;
}

// Bound tightening: halves of a range go while the last certificate shows them to exceed the cutoff.
Doubles BranchAndBound::tightened_bounds(bool is_proved) const {
  Doubles bounds;
  for (const std::size_t j : shifted_) {
    double lower = box_.lower[j], upper = box_.upper[j];
    for (int round = 0; is_proved && round < kTighteningRounds; ++round) {
      const double middle = (lower + upper) / 2;
      if (certificate_.dual_bound_with(j, middle, upper) > cutoff_) {
        upper = middle;
      } else if (certificate_.dual_bound_with(j, lower, middle) > cutoff_) {
        lower = middle;
      }
    }
    bounds.insert(bounds.end(), {lower / program_.units[j], upper / program_.units[j]});
  }
  return bounds;
}

// A rigorous dual bound, which is infinite if the node is infeasible. A variable that has no upper bound
// needs a reduced cost that is surely not negative, so where it should be zero it is given a margin.
double BranchAndBound::safe_dual_bound(Verdict verdict) {
  const bool is_feasible = verdict == Verdict::kOptimal;
  for (int round = 0; round < kMarginRounds && verdict != Verdict::kUnknown; ++round) {
    is_feasible ? pivoting_.solution(point_) : pivoting_.farkas_ray(margins_, point_);
    double dual_bound = certificate_.dual_bound(point_, box_, is_feasible);
    if (dual_bound == -HUGE_VAL && round == 0) {
      // Multipliers that can grow for nothing leave no room for a margin: their rows' duals must be zero.
      for (std::size_t k = program_.columns(); k < point_.size(); ++k)
        point_[k] *= std::abs(point_[k]) > kTolerance;
      dual_bound = certificate_.dual_bound(point_, box_, is_feasible);
    }
    if (dual_bound > -HUGE_VAL) return is_feasible ? dual_bound : dual_bound > 0 ? HUGE_VAL : -HUGE_VAL;
    bool has_changed = false;
    for (std::size_t j = 0; j < program_.columns(); ++j) {
      const double margin = certificate_.margin(j, box_);
      if (margin != 0) margins_[j] = kMarginGrowth * margins_[j] + margin, has_changed = true;
    }
    if (!has_changed || (is_feasible && pivoting_.solve(box_, margins_, *control_) != verdict)) break;
  }
  return -HUGE_VAL;
}

// Marks the factors that the last certificate shows to be positive in every solution that matters.
bool BranchAndBound::fix_by_reduced_cost(std::string& states) const {
  bool has_changed = false;
  for (const Condition& condition : conditions_) {
    if (is_met(condition, states)) continue;
    for (const std::size_t c : condition) {
      const auto [k, lower, upper] = zeros_[c];
      if (states[c] != '.') continue;
      if (lower > box_.upper[k] || upper < box_.lower[k] ||
          (k < program_.columns() && certificate_.dual_bound_with(k, lower, upper) > cutoff_))
        states[c] = '+', has_changed = true;
    }
  }
  return has_changed;
}

// The last open factor of a condition is zero. False if one has none left.
bool BranchAndBound::propagate(std::string& states) const {
  const auto is_open = [&](std::size_t c) { return states[c] == '.'; };
  for (const Condition& condition : conditions_) {
    if (is_met(condition, states)) continue;
    const auto first = std::find_if(condition.begin(), condition.end(), is_open);
    if (first == condition.end()) return false;
    if (std::none_of(first + 1, condition.end(), is_open)) states[*first] = '0';
  }
  return true;
}

std::vector<const BranchAndBound::Condition*> BranchAndBound::violated(const std::string& states) const {
  std::vector<const Condition*> found;
  const auto is_far = [&](std::size_t c) {
    return states[c] == '+' || (states[c] == '.' && distances_[c] > kTolerance);
  };
  for (const Condition& condition : conditions_) {
    if (std::all_of(condition.begin(), condition.end(), is_far)) found.push_back(&condition);
  }
  return found;
}

void BranchAndBound::update_pseudocost(const Branching& branching, Verdict verdict) {
  const double gap = cutoff_ < 1e300 ? cutoff_ - branching.cost : 1 + std::abs(branching.cost);
  const double gain = verdict == Verdict::kInfeasible ? gap
                      : verdict == Verdict::kOptimal  ? std::min(relaxed_cost() - branching.cost, gap)
                                                      : 0;
  for (Pseudocost* pseudocost : {&pseudocosts_[branching.coordinate], &mean_pseudocost_})
    pseudocost->sum += gain > 0 ? gain / branching.distance : 0, ++pseudocost->count;
}

double BranchAndBound::expected_gain(std::size_t coordinate) const {
  const Pseudocost& pseudocost = pseudocosts_[coordinate].count ? pseudocosts_[coordinate] : mean_pseudocost_;
  const double gain =
      distances_[coordinate] * (kLeastPseudocost + pseudocost.sum / std::max(pseudocost.count, 1.0));
  return gain >= 0 ? gain : 0;
}

double BranchAndBound::score(const std::string& states, const Condition& condition) const {
  double product = 1, count = 0;
  for (const std::size_t c : condition) {
    if (states[c] == '.') product *= expected_gain(c), ++count;
  }
  return count == 2 ? product : std::pow(product, 2 / count) / count;
}

// Reliability branching (Achterberg, Koch and Martin 2005): the split whose children gain most, in product.
const BranchAndBound::Condition& BranchAndBound::choose_condition(const Node& node,
                                                                  std::vector<const Condition*> candidates,
                                                                  double cost) {
  const std::string& states = std::get<0>(node);
  const auto best_to = [&](auto place) {
    double most = -1;
    for (auto other = place; other != candidates.end(); ++other) {
      if (const double own = score(states, **other); own > most) most = own, std::iter_swap(place, other);
    }
  };
  for (std::size_t i = 0; candidates.size() > 1 && i < std::min(candidates.size(), kStrongBranchings); ++i) {
    best_to(candidates.begin() + static_cast<long>(i));
    for (const std::size_t c : *candidates[i]) {
      if (states[c] != '.' || pseudocosts_[c].count >= kReliability) continue;
      std::string child = states;
      child[c] = '0';
      update_pseudocost({c, distances_[c], cost},
                        set_box(child, std::get<3>(node)) ? solve() : Verdict::kInfeasible);
    }
  }
  best_to(candidates.begin());
  return *candidates[0];
}

std::string BranchAndBound::nearest_leaf(std::string states) const {
  const auto is_nearer = [&](std::size_t a, std::size_t b) {
    return std::pair(states[a] == '+', distances_[a]) < std::pair(states[b] == '+', distances_[b]);
  };
  for (const Condition& condition : conditions_) {
    if (!is_met(condition, states))
      states[*std::min_element(condition.begin(), condition.end(), is_nearer)] = '0';
  }
  return states;
}

void BranchAndBound::split(const Node& node, Condition factors, double cost) {
  auto [rest, dual_bound, share, bounds] = node;
  std::stable_sort(factors.begin(), factors.end(),
                   [&](std::size_t a, std::size_t b) { return expected_gain(a) < expected_gain(b); });
  const std::size_t first = open.size();
  for (const std::size_t c : factors) {
    if (rest[c] != '.') continue;
    std::string child = rest;
    child[c] = '0', rest[c] = '+';
    if (!propagate(child)) continue;
    open.emplace(open.begin() + static_cast<long>(first), std::move(child), dual_bound, 0, bounds);
    if (!last_branching_) last_branching_ = Branching{c, distances_[c], cost};
  }
  for (std::size_t i = first; i < open.size(); ++i)
    std::get<2>(open[i]) = share / static_cast<double>(open.size() - first);
}

void BranchAndBound::split(const Node& node, const SpatialBranch& spatial) {
  for (const std::size_t end : {0, 1}) {
    auto& [states, dual_bound, share, bounds] = open.emplace_back(node);
    share /= 2, bounds[2 * spatial.index + end] =
                    std::clamp(spatial.place, bounds[2 * spatial.index], bounds[2 * spatial.index + 1]);
  }
}

}  // namespace tone
