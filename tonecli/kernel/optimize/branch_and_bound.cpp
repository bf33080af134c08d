#include "optimize/branch_and_bound.hpp"

namespace tone {
namespace {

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
// Added to each pseudocost, so that the distances still decide where no gain has been seen.
constexpr double kLeastPseudocost = 1e-6;
// Propagation costs about as much as a solve, so it is tried at so many nodes for each at which it has
// helped, and at one in so many whatever its record.
constexpr double kTriesPerDeduction = 8, kRetryEvery = 32;
// A point this far out on a ray shows which factors the ray moves.
constexpr double kFarOut = 1e4;

}  // namespace

BranchAndBound::BranchAndBound(const Lpcc& model, double noise)
    : model_(model),
      relaxation_(model, noise),
      distances_(model.zeros.size()),
      pseudocosts_(model.zeros.size()) {
  for (std::size_t j = 0; j < program_.columns(); ++j) {
    if (program_.shifts[j] == 0) continue;
    shifted_.push_back(j);
    least_gap_ += kLeastGap * program_.shifts[j] * std::pow(program_.box.upper[j] - program_.box.lower[j], 2);
  }
}

void BranchAndBound::set_cutoff(const Rational& cutoff) {
  if (exact_cutoff_ && !(cutoff < *exact_cutoff_)) return;
  exact_cutoff_ = cutoff, cutoff_ = program_.scaled_cost(cutoff.rounded(1));
  propagator_.reset(cutoff_);
}

std::optional<BranchAndBound::UnresolvedNode> BranchAndBound::run(const Budget& budget) {
  control_ = &budget.control;
  last_branching_.reset();
  while (!open.empty()) {
    if (!last_branching_ && open.size() < kBestFirstNodes) {
      const auto is_lower = [](const Node& a, const Node& b) { return std::get<1>(a) < std::get<1>(b); };
      std::iter_swap(open.rbegin(), std::min_element(open.rbegin(), open.rend(), is_lower));
    }
    Node node = std::move(open.back());
    open.pop_back();
    if (std::get<1>(node) * program_.cost_unit > cutoff_) continue;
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
  if (!propagate(states) || !set_box(states, bounds)) return std::nullopt;
  for (const std::size_t j : shifted_) part_.lower[j] = box_.lower[j], part_.upper[j] = box_.upper[j];
  for (std::size_t c = 0; c < states.size(); ++c) {
    if (states[c] == '0' && !model_.fix(c, part_)) return std::nullopt;
  }
  const bool is_fresh = relaxation_.pivoting.is_fresh();
  const Verdict verdict = relaxation_.solve(box_, *control_);
  if (branching) update_pseudocost(*branching, verdict);
  if (verdict == Verdict::kUnbounded) return split_unbounded(std::move(node));
  const double cost = relaxation_.cost(), near = kTolerance * (1 + std::abs(cost));
  const SpatialBranch spatial = largest_secant_gap();
  for (std::size_t c = 0; c < distances_.size(); ++c) distances_[c] = relaxation_.distance(c);
  const bool may_tie = verdict == Verdict::kOptimal && std::abs(cost - cutoff_) <= near;
  if (may_tie && is_settled_exactly(states)) return std::nullopt;
  const double proved = relaxation_.safe_dual_bound(part_, states);
  if (proved > cutoff_ || proved == HUGE_VAL) return std::nullopt;
  dual_bound = std::max(dual_bound, std::nextafter(proved / program_.cost_unit, -HUGE_VAL));
  if (verdict != Verdict::kOptimal) {
    if (is_fresh) return UnresolvedNode(std::move(node), std::nullopt);
    relaxation_.pivoting.load();
    return visit(std::move(node), std::nullopt);
  }
  // It may tie, or it seems to cost too much and the proof has failed.
  if (!(cost + (shifted_.empty() ? near : -near) < cutoff_)) {
    if (!may_tie && is_settled_exactly(states)) return std::nullopt;
    return UnresolvedNode(std::move(node), std::nullopt);
  }
  // Narrower ranges can only prune a node whose relaxed optimum is truly worse than the incumbent.
  const bool has_large_gap = spatial.total_gap > least_gap_ && cost + spatial.total_gap - near > cutoff_;
  const std::vector<const Condition*> before = violated(states);
  if (before.empty() && !has_large_gap) return UnresolvedNode(node, nearest_leaf(states));
  bounds = tightened_bounds(proved > -HUGE_VAL);
  if (proved > -HUGE_VAL && fix_by_reduced_cost(states) && !model_.propagate_conditions(states))
    return std::nullopt;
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

// Sets the box that holds the node's solutions, and the states that follow. False if it has none.
bool BranchAndBound::propagate(std::string& states) {
  if (propagations_ > kTriesPerDeduction * (deductions_ + 1) + static_cast<double>(visits_++) / kRetryEvery) {
    part_ = propagator_.root();
    return true;
  }
  const auto zeros = std::count(states.begin(), states.end(), '0');
  const bool is_feasible = propagator_.propagate(states);
  ++propagations_, deductions_ += !is_feasible || std::count(states.begin(), states.end(), '0') > zeros;
  part_ = propagator_.box();
  return is_feasible;
}

// Whether exact arithmetic shows that no solution of the face costs less than the cutoff.
bool BranchAndBound::is_settled_exactly(const std::string& states) {
  if (!model_.is_linear || !exact_cutoff_) return false;
  const auto least = relaxation_.exact_dual_bound(model_.exact.slopes, states);
  const int sign = least ? (*least + model_.exact.constant - *exact_cutoff_).sign() : -1;
  if (sign == 0) tied.push_back(states);
  return sign >= 0;
}

// Branches on a condition that is violated far out on the ray. Without one, the program may be unbounded.
std::optional<BranchAndBound::UnresolvedNode> BranchAndBound::split_unbounded(Node node) {
  for (std::size_t c = 0; c < distances_.size(); ++c)
    distances_[c] =
        relaxation_.distance(c) + kFarOut * std::abs(relaxation_.pivoting.ray(model_.zeros[c].unknown));
  const std::string& states = std::get<0>(node);
  const std::vector<const Condition*> candidates = violated(states);
  if (candidates.empty()) return UnresolvedNode(std::move(node), std::nullopt);
  const auto is_worse = [&](const Condition* a, const Condition* b) {
    return score(states, *a) < score(states, *b);
  };
  split(node, **std::max_element(candidates.begin(), candidates.end(), is_worse), -HUGE_VAL);
  return std::nullopt;
}

// Sets the bounds of the node. False if they cross.
bool BranchAndBound::set_box(const std::string& states, const Doubles& bounds) {
  box_ = program_.box;
  for (std::size_t i = 0; i < shifted_.size() && 2 * i + 1 < bounds.size(); ++i) {
    const std::size_t j = shifted_[i];
    box_.lower[j] = bounds[2 * i] * program_.units[j], box_.upper[j] = bounds[2 * i + 1] * program_.units[j];
  }
  for (std::size_t c = 0; c < states.size(); ++c) {
    if (states[c] == '0' && !model_.fix(c, box_)) return false;
  }
  return true;
}

BranchAndBound::SpatialBranch BranchAndBound::largest_secant_gap() const {
  SpatialBranch spatial;
  for (std::size_t i = 0; i < shifted_.size(); ++i) {
    const std::size_t j = shifted_[i];
    const double lower = box_.lower[j], upper = box_.upper[j], x = relaxation_.pivoting.value(j);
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
      if (relaxation_.certificate.dual_bound_with(j, middle, upper) > cutoff_) {
        upper = middle;
      } else if (relaxation_.certificate.dual_bound_with(j, lower, middle) > cutoff_) {
        lower = middle;
      }
    }
    bounds.insert(bounds.end(), {lower / program_.units[j], upper / program_.units[j]});
  }
  return bounds;
}

// Marks the factors that the last certificate shows to be positive in every solution that matters.
bool BranchAndBound::fix_by_reduced_cost(std::string& states) const {
  bool has_changed = false;
  for (const Condition& condition : model_.conditions) {
    if (is_met(condition, states)) continue;
    for (const std::size_t c : condition) {
      const auto& [k, side, value, lower, upper] = model_.zeros[c];
      if (states[c] != '.') continue;
      if (lower > part_.upper[k] || upper < part_.lower[k] ||
          (k < program_.columns() && relaxation_.certificate.dual_bound_with(k, lower, upper) > cutoff_))
        states[c] = '+', has_changed = true;
    }
  }
  return has_changed;
}

std::vector<const Condition*> BranchAndBound::violated(const std::string& states) const {
  std::vector<const Condition*> found;
  const auto is_far = [&](std::size_t c) {
    return states[c] == '+' || (states[c] == '.' && distances_[c] > kTolerance);
  };
  for (const Condition& condition : model_.conditions) {
    if (std::all_of(condition.begin(), condition.end(), is_far)) found.push_back(&condition);
  }
  return found;
}

void BranchAndBound::update_pseudocost(const Branching& branching, Verdict verdict) {
  if (branching.cost == -HUGE_VAL) return;
  const double gap = cutoff_ < 1e300 ? cutoff_ - branching.cost : 1 + std::abs(branching.cost);
  const double gain = verdict == Verdict::kInfeasible ? gap
                      : verdict == Verdict::kOptimal  ? std::min(relaxation_.cost() - branching.cost, gap)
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
const Condition& BranchAndBound::choose_condition(const Node& node, std::vector<const Condition*> candidates,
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
      update_pseudocost({c, distances_[c], cost}, set_box(child, std::get<3>(node))
                                                      ? relaxation_.solve(box_, *control_)
                                                      : Verdict::kInfeasible);
    }
  }
  best_to(candidates.begin());
  return *candidates[0];
}

std::string BranchAndBound::nearest_leaf(std::string states) const {
  const auto is_nearer = [&](std::size_t a, std::size_t b) {
    return std::pair(states[a] == '+', distances_[a]) < std::pair(states[b] == '+', distances_[b]);
  };
  for (const Condition& condition : model_.conditions) {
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
    if (!model_.propagate_conditions(child)) continue;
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
