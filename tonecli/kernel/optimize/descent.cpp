#include "optimize/descent.hpp"

namespace tone {
namespace {

using Verdict = Pivoting::Verdict;

constexpr double kNear = 1e-7;
// The lowest face comes first while there are fewer than this many; then the deepest, which adds no more.
constexpr std::size_t kFewFaces = 500;
// A split is tried out until its effect has been seen so often, but only so many at one face.
constexpr double kReliable = 2;
constexpr std::size_t kTrials = 8;
// The part of the first sags below which ranges are not parted any more.
constexpr double kShallow = 1e-5;

ConvexProgram scaled(ConvexProgram program) {
  program.scale();
  return program;
}

bool is_met(const std::vector<std::size_t>& condition, const std::string& states) {
  return std::any_of(condition.begin(), condition.end(), [&](std::size_t k) { return states[k] == '0'; });
}

}  // namespace

Descent::Descent(ConvexProgram program, std::vector<Zero> zeros, std::vector<Condition> conditions,
                 double noise)
    : program_(scaled(std::move(program))),
      zeros_(std::move(zeros)),
      conditions_(std::move(conditions)),
      pivoting_(program_),
      margins_(program_.size()),
      distances_(zeros_.size()),
      histories_(zeros_.size()) {
  for (auto& [k, lower, upper] : zeros_) lower *= program_.units[k], upper *= program_.units[k];
  for (std::size_t j = 0; j < program_.columns(); ++j) {
    if (program_.sags[j] == 0) continue;
    sagging_.push_back(j);
    shallow_ += kShallow * program_.sags[j] * std::pow(program_.box.upper[j] - program_.box.lower[j], 2);
  }
  pivoting_.noise = noise;
}

std::optional<Descent::Doubt> Descent::run(double ceiling, const Budget& budget) {
  control_ = &budget.control;
  ceiling_ = std::nextafter(ceiling * program_.cost_unit, HUGE_VAL);
  origin_.reset();
  while (!open.empty()) {
    if (!origin_ && open.size() < kFewFaces) {
      const auto is_lower = [](const Node& a, const Node& b) { return std::get<1>(a) < std::get<1>(b); };
      std::iter_swap(open.rbegin(), std::min_element(open.rbegin(), open.rend(), is_lower));
    }
    Node node = std::move(open.back());
    open.pop_back();
    if (std::get<1>(node) > ceiling) continue;
    ++nodes;
    if (auto doubt = visit(std::move(node), std::exchange(origin_, std::nullopt))) return doubt;
    if (!origin_ && budget.is_spent()) break;
  }
  return std::nullopt;
}

std::optional<Descent::Doubt> Descent::visit(Node node, const std::optional<Origin>& origin) {
  auto& [states, floor, share, limits] = node;
  if (!confine(states, limits)) return std::nullopt;
  const bool is_fresh = pivoting_.is_fresh();
  const Verdict verdict = solve();
  if (origin) learn(*origin, verdict);
  const double cost = relaxed_cost();
  const Cut cut = deepest_sag();
  for (std::size_t c = 0; c < zeros_.size(); ++c)
    distances_[c] = std::abs(pivoting_.value(std::get<0>(zeros_[c])) - std::get<1>(zeros_[c]));
  const double proved = prove(verdict);
  if (proved > ceiling_ || proved == HUGE_VAL) return std::nullopt;
  floor = std::max(floor, std::nextafter(proved / program_.cost_unit, -HUGE_VAL));
  if (verdict != Verdict::kOptimal) {
    if (is_fresh) return Doubt(std::move(node), std::nullopt);
    pivoting_.load();
    return visit(std::move(node), std::nullopt);
  }
  const double near = kNear * (1 + std::abs(cost));
  // It may tie, or it seems to cost too much and the proof has failed.
  if (!(cost + (sagging_.empty() ? near : -near) < ceiling_)) return Doubt(std::move(node), std::nullopt);
  // Narrower ranges can only drop a face whose least point is truly worse than the best.
  const bool is_deep = cut.total > shallow_ && cost + cut.total - near > ceiling_;
  const std::vector<const Condition*> before = broken(states);
  if (before.empty() && !is_deep) return Doubt(node, nearest_leaf(states));
  limits = narrowed_limits(proved > -HUGE_VAL);
  if (proved > -HUGE_VAL && exclude_costly(states) && !propagate(states)) return std::nullopt;
  const std::vector<const Condition*> candidates = broken(states);
  if (candidates.size() < before.size()) return visit(std::move(node), std::nullopt);
  const Condition* chosen = candidates.empty() ? nullptr : &choose(node, candidates, cost);
  if (!chosen || (is_deep && std::pow(cut.depth / 2, 2) > merit(states, *chosen))) {
    split(node, cut);
  } else {
    split(node, *chosen, cost);
  }
  return std::nullopt;
}

// False if that leaves an unknown no value.
bool Descent::confine(const std::string& states, const Doubles& limits) {
  box_ = program_.box;
  for (std::size_t i = 0; i < sagging_.size() && 2 * i + 1 < limits.size(); ++i) {
    const std::size_t j = sagging_[i];
    box_.lower[j] = limits[2 * i] * program_.units[j], box_.upper[j] = limits[2 * i + 1] * program_.units[j];
  }
  for (std::size_t c = 0; c < zeros_.size(); ++c) {
    if (states[c] != '0') continue;
    const auto [k, lower, upper] = zeros_[c];
    box_.lower[k] = std::max(box_.lower[k], lower), box_.upper[k] = std::min(box_.upper[k], upper);
    if (box_.lower[k] > box_.upper[k]) return false;
  }
  return true;
}

Verdict Descent::solve() {
  std::fill(margins_.begin(), margins_.end(), 0);
  for (const std::size_t j : sagging_) margins_[j] = program_.sags[j] * (box_.lower[j] + box_.upper[j]);
  return pivoting_.solve(box_, margins_, *control_);
}

// With each sag's chord in its place.
double Descent::relaxed_cost() const {
  double cost = pivoting_.cost();
  for (const std::size_t j : sagging_)
    cost += program_.sags[j] * box_.lower[j] * box_.upper[j] - margins_[j] * pivoting_.value(j);
  return cost;
}

Descent::Cut Descent::deepest_sag() const {
  Cut cut;
  for (std::size_t i = 0; i < sagging_.size(); ++i) {
    const std::size_t j = sagging_[i];
    const double lower = box_.lower[j], upper = box_.upper[j], x = pivoting_.value(j);
    const double depth = program_.sags[j] * (x - lower) * (upper - x);
    const double place = (6 * x + lower + upper) / 8;
    if (!(depth > 0 && lower < place && place < upper)) continue;
    if (depth > cut.depth) cut = {i, place / program_.units[j], depth, cut.total};
    cut.total += depth;
  }
  return cut;
}

// Without the parts that the last certificate shows to cost too much.
Doubles Descent::narrowed_limits(bool is_proved) const {
  Doubles limits;
  for (const std::size_t j : sagging_) {
    double lower = box_.lower[j], upper = box_.upper[j];
    for (int round = 0; is_proved && round < 4; ++round) {
      const double middle = (lower + upper) / 2;
      if (certificate_.floor_with(j, middle, upper) > ceiling_) {
        upper = middle;
      } else if (certificate_.floor_with(j, lower, middle) > ceiling_) {
        lower = middle;
      }
    }
    limits.insert(limits.end(), {lower / program_.units[j], upper / program_.units[j]});
  }
  return limits;
}

// A lower bound on the cost, which is infinite if the face is empty. A variable that has no upper limit
// needs a reduced cost that is surely not negative, so where it should be zero it is given a margin.
double Descent::prove(Verdict verdict) {
  const bool is_feasible = verdict == Verdict::kOptimal;
  for (int round = 0; round < 4 && verdict != Verdict::kDoubtful; ++round) {
    is_feasible ? pivoting_.solution(point_) : pivoting_.refutation(margins_, point_);
    double floor = certificate_.floor(point_, box_, is_feasible);
    if (floor == -HUGE_VAL && round == 0) {
      // Multipliers that can grow for nothing leave no room for a margin: their rows' prices must be zero.
      for (std::size_t k = program_.columns(); k < point_.size(); ++k)
        point_[k] *= std::abs(point_[k]) > kNear;
      floor = certificate_.floor(point_, box_, is_feasible);
    }
    if (floor > -HUGE_VAL) return is_feasible ? floor : floor > 0 ? HUGE_VAL : -HUGE_VAL;
    bool has_changed = false;
    for (std::size_t j = 0; j < program_.columns(); ++j) {
      const double margin = certificate_.margin(j, box_);
      if (margin != 0) margins_[j] = 8 * margins_[j] + margin, has_changed = true;
    }
    if (!has_changed || (is_feasible && pivoting_.solve(box_, margins_, *control_) != verdict)) break;
  }
  return -HUGE_VAL;
}

// Marks the factors that the last certificate shows to be positive in every solution that matters.
bool Descent::exclude_costly(std::string& states) const {
  bool has_changed = false;
  for (const Condition& condition : conditions_) {
    if (is_met(condition, states)) continue;
    for (const std::size_t c : condition) {
      const auto [k, lower, upper] = zeros_[c];
      if (states[c] != '.') continue;
      if (lower > box_.upper[k] || upper < box_.lower[k] ||
          (k < program_.columns() && certificate_.floor_with(k, lower, upper) > ceiling_))
        states[c] = '+', has_changed = true;
    }
  }
  return has_changed;
}

// The last open factor of a condition is zero. False if one has none left.
bool Descent::propagate(std::string& states) const {
  const auto is_open = [&](std::size_t c) { return states[c] == '.'; };
  for (const Condition& condition : conditions_) {
    if (is_met(condition, states)) continue;
    const auto first = std::find_if(condition.begin(), condition.end(), is_open);
    if (first == condition.end()) return false;
    if (std::none_of(first + 1, condition.end(), is_open)) states[*first] = '0';
  }
  return true;
}

std::vector<const Descent::Condition*> Descent::broken(const std::string& states) const {
  std::vector<const Condition*> found;
  const auto is_far = [&](std::size_t c) {
    return states[c] == '+' || (states[c] == '.' && distances_[c] > kNear);
  };
  for (const Condition& condition : conditions_) {
    if (std::all_of(condition.begin(), condition.end(), is_far)) found.push_back(&condition);
  }
  return found;
}

void Descent::learn(const Origin& origin, Verdict verdict) {
  const double gap = ceiling_ < 1e300 ? ceiling_ - origin.cost : 1 + std::abs(origin.cost);
  const double rise = verdict == Verdict::kInfeasible ? gap
                      : verdict == Verdict::kOptimal  ? std::min(relaxed_cost() - origin.cost, gap)
                                                      : 0;
  for (History* history : {&histories_[origin.coordinate], &overall_})
    history->sum += rise > 0 ? rise / origin.distance : 0, ++history->count;
}

double Descent::expected_rise(std::size_t coordinate) const {
  const History& history = histories_[coordinate].count ? histories_[coordinate] : overall_;
  const double rise = distances_[coordinate] * (1e-6 + history.sum / std::max(history.count, 1.0));
  return rise >= 0 ? rise : 0;
}

double Descent::merit(const std::string& states, const Condition& condition) const {
  double product = 1, count = 0;
  for (const std::size_t c : condition) {
    if (states[c] == '.') product *= expected_rise(c), ++count;
  }
  return count == 2 ? product : std::pow(product, 2 / count) / count;
}

// Reliability branching (Achterberg, Koch and Martin 2005): the split whose children rise most, in product.
const Descent::Condition& Descent::choose(const Node& node, std::vector<const Condition*> candidates,
                                          double cost) {
  const std::string& states = std::get<0>(node);
  const auto best_to = [&](auto place) {
    double most = -1;
    for (auto other = place; other != candidates.end(); ++other) {
      if (const double own = merit(states, **other); own > most) most = own, std::iter_swap(place, other);
    }
  };
  for (std::size_t i = 0; candidates.size() > 1 && i < std::min(candidates.size(), kTrials); ++i) {
    best_to(candidates.begin() + static_cast<long>(i));
    for (const std::size_t c : *candidates[i]) {
      if (states[c] != '.' || histories_[c].count >= kReliable) continue;
      std::string child = states;
      child[c] = '0';
      learn({c, distances_[c], cost}, confine(child, std::get<3>(node)) ? solve() : Verdict::kInfeasible);
    }
  }
  best_to(candidates.begin());
  return *candidates[0];
}

std::string Descent::nearest_leaf(std::string states) const {
  const auto is_nearer = [&](std::size_t a, std::size_t b) {
    return std::pair(states[a] == '+', distances_[a]) < std::pair(states[b] == '+', distances_[b]);
  };
  for (const Condition& condition : conditions_) {
    if (!is_met(condition, states))
      states[*std::min_element(condition.begin(), condition.end(), is_nearer)] = '0';
  }
  return states;
}

void Descent::split(const Node& node, Condition factors, double cost) {
  auto [rest, floor, share, limits] = node;
  std::stable_sort(factors.begin(), factors.end(),
                   [&](std::size_t a, std::size_t b) { return expected_rise(a) < expected_rise(b); });
  const std::size_t first = open.size();
  for (const std::size_t c : factors) {
    if (rest[c] != '.') continue;
    std::string child = rest;
    child[c] = '0', rest[c] = '+';
    if (!propagate(child)) continue;
    open.emplace(open.begin() + static_cast<long>(first), std::move(child), floor, 0, limits);
    if (!origin_) origin_ = Origin{c, distances_[c], cost};
  }
  for (std::size_t i = first; i < open.size(); ++i)
    std::get<2>(open[i]) = share / static_cast<double>(open.size() - first);
}

void Descent::split(const Node& node, const Cut& cut) {
  for (const std::size_t end : {0, 1}) {
    auto& [states, floor, share, limits] = open.emplace_back(node);
    share /= 2,
        limits[2 * cut.index + end] = std::clamp(cut.place, limits[2 * cut.index], limits[2 * cut.index + 1]);
  }
}

}  // namespace tone
