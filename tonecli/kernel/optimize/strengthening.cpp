#include "optimize/strengthening.hpp"

#include "optimize/bound_tightening.hpp"
#include "optimize/rounding_cuts.hpp"

namespace tone {
namespace {

using Verdict = Relaxation::Verdict;

// Each step gets so many machine operations, about 0.1 s; or in a large program, as much as so many first
// solves.
constexpr double kLeastWork = 2e8, kSolves = 10;
// Rounds of cuts end when two in a row have each closed less than this share of the gap. Later rounds would
// give cuts that are ever denser and longer.
constexpr double kLeastProgress = 0.02;
constexpr int kMostStalls = 2, kMostRounds = 30;
// A cut must be at least this far from the vertex that it cuts off, well above the pivoting's tolerance.
constexpr double kLeastDepth = 1e-5;
// Where cuts close this share of the gap, bounds are not tightened: that takes longer, and makes numbers
// long.
constexpr double kEnough = 0.8;
// The share of the gap that branching has left, and that the cuts must close.
constexpr double kWorthwhile = 0.1;

double least_cost(const Relaxation& relaxation, Verdict verdict) {
  return verdict == Verdict::kOptimal      ? relaxation.cost()
         : verdict == Verdict::kInfeasible ? HUGE_VAL
                                           : -HUGE_VAL;
}

// The distance of the last solution from the cut, in scaled columns.
double depth(const RootProgram& root, const Cut& cut) {
  double excess = cut.least.near(), squares = 0;
  for (const auto& [j, a] : cut.terms) {
    const double scaled = a.scaled(0) / root.model.program.units[j];
    excess -= scaled * root.relaxation.pivoting.value(j), squares += scaled * scaled;
  }
  return excess / std::sqrt(squares);
}

// Cuts for the conditions that the last solution violates, as far as the work reaches. Disjunctive cuts build
// on earlier ones and grow longer with each round, so they come only where there is no other, or if
// `is_stalled`.
std::vector<Cut> separate(RootProgram& root, bool is_stalled, double end) {
  const Lpcc& model = root.model;
  std::vector<Cut> cuts;
  const auto take = [&](const std::optional<Cut>& cut) {
    const bool is_deep = cut && depth(root, *cut) > kLeastDepth;
    if (is_deep) cuts.push_back(*cut);
    return is_deep;
  };
  const auto is_far = [&](std::size_t c) { return root.relaxation.distance(c) > kLeastReach; };
  RoundingCuts rounding(model, root.relaxation);
  for (std::size_t i = 0; i < model.conditions.size() && root.work() < end; ++i) {
    root.poll();
    const Condition& condition = model.conditions[i];
    if (!std::all_of(condition.begin(), condition.end(), is_far)) continue;
    const bool has_bound_cut = take(bound_cut(model, condition));
    const bool has_cut = take(rounding.deepest(i)) || has_bound_cut;
    if (!has_cut || is_stalled) take(disjunctive_cut(model, root.relaxation, condition));
  }
  return cuts;
}

// For a linear cost. Returns the scaled cost that it reaches.
double add_rounds_of_cuts(RootProgram& root, double cutoff, double work) {
  const double end = root.work() + work;
  double first = 0, last = -HUGE_VAL;
  for (int round = 0, stalls = 0;; ++round) {
    const double cost = least_cost(root.relaxation, root.minimize_cost());
    if (std::isinf(cost)) return cost;
    if (round == 0) first = cost;
    const double gap = cutoff < HUGE_VAL ? cutoff - cost : cost - first;
    stalls = cost - std::exchange(last, cost) <= kLeastProgress * gap + kTolerance ? stalls + 1 : 0;
    root.purge();
    if (round == kMostRounds || stalls == kMostStalls) break;
    const std::vector<Cut> cuts = separate(root, stalls > 0, end);
    if (cuts.empty()) break;
    for (const Cut& cut : cuts) root.add_cut(cut);
  }
  return last;
}

}  // namespace

Lpcc strengthened(const Lpcc& model, const StrengtheningLimits& limits, double noise,
                  const Control& control) {
  const double cutoff = limits.cutoff ? model.program.scaled_cost(limits.cutoff->rounded(1)) : HUGE_VAL;
  const double rival = limits.rival_bound * model.program.cost_unit;
  const double gap = std::isfinite(cutoff - rival) ? cutoff - rival : 0;
  RootProgram root(model, limits.unknowns, noise, control);
  probe(root, cutoff, kLeastWork);
  const Lpcc probed = root.finished();
  root.minimize_cost();
  const double work = std::max(kLeastWork, kSolves * root.work());
  double cost = model.is_linear ? add_rounds_of_cuts(root, cutoff, work) : -HUGE_VAL;
  Lpcc strong = root.finished();
  if (gap > 0 && cost > rival + kEnough * gap) return strong;
  if (model.is_linear && limits.cutoff) root.add_cutoff(*limits.cutoff);
  // Without a dual bound, the search has no other hope.
  const bool is_tighter = tighten_by_linear_programs(root, rival == -HUGE_VAL ? kSolves * work : work);
  if (!model.is_linear) {
    strong = root.finished();
    Relaxation quadratic(strong, noise);
    cost = least_cost(quadratic, quadratic.solve(strong.program.box, control));
  } else if (is_tighter) {
    // Within the same bounds, more rounds would only find the same cuts again.
    cost = add_rounds_of_cuts(root, cutoff, work);
    strong = root.finished();
  }
  return cost > rival + kWorthwhile * gap + kTolerance ? strong : probed;
}

std::vector<Cut> additions(const Lpcc& plain, const Lpcc& strong) {
  std::vector<Cut> cuts;
  for (std::size_t k = 0; k < strong.program.size(); ++k) {
    for (const int side : {-1, 1}) {
      const std::optional<Rational>& end = strong.exact.box.end(k, side);
      if (!end) continue;
      if (k >= plain.stated_size) {
        cuts.push_back({strong.exact.unknown(k).terms, *end});
      } else if (const auto& old = plain.exact.box.end(k, side); !old || (*old - *end).sign()) {
        cuts.push_back({{{k, -side}}, *end * Rational(-side)});
      }
    }
  }
  return cuts;
}

}  // namespace tone
