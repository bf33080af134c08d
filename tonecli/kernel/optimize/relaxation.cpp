#include "optimize/relaxation.hpp"

namespace tone {
namespace {

// Margins grow by kMarginGrowth in each attempt at a dual bound. An attempt costs a solve, and a large margin
// weakens the bound, so after a few the node is left to exact arithmetic.
constexpr int kMarginRounds = 4, kMarginGrowth = 8;

}  // namespace

Relaxation::Verdict Relaxation::solve(const Box& box, const Control& control) {
  const ConvexProgram& program = model_.program;
  box_ = &box, control_ = &control;
  margins_.assign(program.size(), 0);
  for (std::size_t j = 0; j < program.columns(); ++j) {
    if (program.shifts[j] != 0) margins_[j] = program.shifts[j] * (box.lower[j] + box.upper[j]);
  }
  verdict_ = pivoting.solve(box, margins_, control);
  if (verdict_ == Verdict::kOptimal && !std::isfinite(cost())) verdict_ = Verdict::kUnknown;
  return verdict_;
}

double Relaxation::cost() const {
  double cost = pivoting.cost();
  for (std::size_t j = 0; j < model_.program.columns(); ++j) {
    if (const double shift = model_.program.shifts[j]; shift != 0)
      cost += shift * box_->lower[j] * box_->upper[j] - margins_[j] * pivoting.value(j);
  }
  return cost;
}

double Relaxation::safe_dual_bound(const Box& part, const std::string& states) {
  if (verdict_ != Verdict::kOptimal && verdict_ != Verdict::kInfeasible) return -HUGE_VAL;
  const double dual_bound = rounded_dual_bound(part);
  if (verdict_ == Verdict::kOptimal || dual_bound == HUGE_VAL) return dual_bound;
  if (!model_.program.has_no_hessian()) return -HUGE_VAL;
  const auto [k, side] = pivoting.stuck();
  const std::optional<Rational> least = exact_dual_bound(model_.exact.unknown(k, -side), states);
  const std::optional<Rational> end = model_.exact_box(states).end(k, -side);
  return least && end && *end * Rational(-side) < *least ? HUGE_VAL : -HUGE_VAL;
}

// A variable that has no upper bound needs a reduced cost that is surely not negative, so where it should be
// zero it is given a margin.
double Relaxation::rounded_dual_bound(const Box& part) {
  const bool is_feasible = verdict_ == Verdict::kOptimal;
  const std::size_t n = model_.program.columns();
  for (int round = 0; round < kMarginRounds; ++round) {
    is_feasible ? pivoting.solution(point_) : pivoting.farkas_ray(margins_, point_);
    double dual_bound = certificate.dual_bound(point_, part, is_feasible);
    if (dual_bound == -HUGE_VAL && round == 0) {
      // Multipliers that can grow for nothing leave no room for a margin: their rows' duals must be zero.
      for (std::size_t k = n; k < point_.size(); ++k) point_[k] *= std::abs(point_[k]) > kTolerance;
      dual_bound = certificate.dual_bound(point_, part, is_feasible);
    }
    if (dual_bound > -HUGE_VAL) return is_feasible ? dual_bound : dual_bound > 0 ? HUGE_VAL : -HUGE_VAL;
    if (round && pivoting.has_level_ray()) break;
    bool has_changed = false;
    for (std::size_t j = 0; j < n; ++j) {
      const double margin = certificate.margin(j, part);
      if (margin != 0) margins_[j] = kMarginGrowth * margins_[j] + margin, has_changed = true;
    }
    if (!has_changed || (is_feasible && pivoting.solve(*box_, margins_, *control_) != verdict_)) break;
  }
  return -HUGE_VAL;
}

}  // namespace tone
