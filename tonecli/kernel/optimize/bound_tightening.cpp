#include "optimize/bound_tightening.hpp"

#include "optimize/propagation.hpp"

namespace tone {
namespace {

using Verdict = Relaxation::Verdict;

// Each pass gains from the cuts of the last, as each layer of a network does from the one before it.
constexpr int kPasses = 4;
// A maximum whose denominator has no more bits than this becomes a bound as it is, and not rounded.
constexpr long kShortBits = 14;

// More than the distance of a coordinate from zero, if its unknown is at most this far out on its side.
double reach_of(const Zero& zero, double far) {
  const double reach = far - (zero.side > 0 ? zero.lower : -zero.upper);
  return reach + kErrorOfTerm * std::abs(reach);
}

std::string with_zero(const Lpcc& model, std::size_t c) {
  std::string states(model.zeros.size(), '.');
  states[c] = '0';
  return states;
}

// Marks the factors that the last solve shows to have nothing to gain, which saves most of the solves.
void mark_attained(const RootProgram& root, std::vector<char>& is_attained) {
  for (const Condition& pair : root.model.conditions) {
    for (std::size_t i = 0; pair.size() == 2 && i < 2; ++i) {
      is_attained[pair[i]] |=
          root.relaxation.distance(pair[1 - i]) < kTolerance &&
          root.relaxation.distance(pair[i]) >= kShrink * root.model.reach(pair[i], root.model.program.box);
    }
  }
}

bool tighten(RootProgram& root, std::size_t c, std::size_t other, std::vector<char>& is_attained) {
  const ConvexProgram& program = root.model.program;
  const Zero& zero = root.model.zeros[c];
  Box box = program.box;
  if (!root.model.fix(other, box)) return root.narrow(c, zero.value);
  Doubles slopes(program.columns());
  if (zero.unknown < slopes.size()) {
    slopes[zero.unknown] = -zero.side;
  } else {
    for (const auto& [j, a] : program.rows[zero.unknown - slopes.size()]) slopes[j] = -zero.side * a;
  }
  const std::string states = with_zero(root.model, other);
  if (root.minimize(slopes, 0, box) == Verdict::kOptimal) {
    mark_attained(root, is_attained);
    if (is_attained[c]) return false;
    const auto least =
        root.relaxation.exact_dual_bound(root.model.exact.unknown(zero.unknown, -zero.side), states, 1);
    if (least && least->denominator().bits() <= kShortBits) {
      const Rational far = *least * Rational(-zero.side);
      return root.narrow(c, (far - zero.value).sign() == zero.side ? far : zero.value);
    }
  }
  const double least = root.relaxation.safe_dual_bound(box, states);
  return root.narrow(c, least == HUGE_VAL ? 0 : reach_of(zero, -least));
}

}  // namespace

void probe(RootProgram& root, double cutoff, double work) {
  const Lpcc& model = root.model;
  const auto is_unbounded = [&](std::size_t c) { return std::isinf(model.reach(c, model.program.box)); };
  Propagator propagator(model);
  for (bool has_changed = true; std::exchange(has_changed, false);) {
    propagator.reset(cutoff);
    for (const Condition& condition : model.conditions) {
      root.poll();
      if (propagator.work > work || std::none_of(condition.begin(), condition.end(), is_unbounded)) continue;
      Doubles reaches(condition.size());
      for (const std::size_t chosen : condition) {
        std::string states = with_zero(model, chosen);
        if (!propagator.propagate(states)) continue;
        for (std::size_t i = 0; i < condition.size(); ++i) {
          const Zero& zero = model.zeros[condition[i]];
          const double far =
              zero.side > 0 ? propagator.box().upper[zero.unknown] : -propagator.box().lower[zero.unknown];
          if (states[condition[i]] != '0') reaches[i] = std::max(reaches[i], reach_of(zero, far));
        }
      }
      for (std::size_t i = 0; i < condition.size(); ++i)
        has_changed |= is_unbounded(condition[i]) && root.narrow(condition[i], reaches[i]);
    }
  }
  root.renew_bound_cuts();
}

bool tighten_by_linear_programs(RootProgram& root, double work) {
  const Lpcc& model = root.model;
  const double end = root.work() + work;
  for (int pass = 0; pass < kPasses; ++pass) {
    bool has_changed = false;
    std::vector<char> is_attained(model.zeros.size());
    for (const Condition& pair : model.conditions) {
      // The two ends of one unknown, as of a binary, have no bound to gain that branching would not find.
      if (pair.size() != 2 || model.zeros[pair[0]].unknown == model.zeros[pair[1]].unknown) continue;
      for (std::size_t i = 0; i < 2 && root.work() < end; ++i) {
        if (!is_attained[pair[i]] && model.reach(pair[i], model.program.box) > 2 * kLeastReach)
          has_changed |= tighten(root, pair[i], pair[1 - i], is_attained);
      }
    }
    root.renew_bound_cuts(), root.purge();
    if (!has_changed) return pass > 0;
  }
  return true;
}

}  // namespace tone
