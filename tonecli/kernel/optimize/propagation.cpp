#include "optimize/propagation.hpp"

namespace tone {
namespace {

// A bound is passed on only if it takes this share off a range, as a cycle of rows can creep for ever.
constexpr double kLeastGain = 0.05;
// For the same reason, each row is looked at about so often at the most.
constexpr std::size_t kMostVisits = 20;
// In a program that is scaled to about 1, a larger bound helps nothing, and products of such would overflow.
constexpr double kLargestBound = 1e12;

}  // namespace

Propagator::Propagator(const Lpcc& model) : model_(model) {
  const ConvexProgram& program = model.program;
  const std::size_t n = program.columns();
  // Cuts are left out: they are dense, and give little that their rows do not.
  rows_.assign(program.rows.begin(), program.rows.begin() + static_cast<long>(model.stated_size - n));
  rows_.emplace_back();
  for (std::size_t j = 0; model.is_linear && j < n; ++j) {
    if (program.slopes[j] != 0) rows_.back().emplace_back(j, program.slopes[j]);
  }
  holders_.resize(program.size() + 1), is_queued_.resize(rows_.size());
  for (std::size_t i = 0; i < rows_.size(); ++i) {
    rows_[i].emplace_back(i + 1 < rows_.size() ? n + i : program.size(), -1);
    for (const auto& [k, a] : rows_[i]) holders_[k].push_back(i);
  }
  reset(HUGE_VAL);
}

void Propagator::reset(double cutoff) {
  const double constant = model_.program.constant;
  box_ = model_.program.box;
  box_.lower.resize(holders_.size(), -HUGE_VAL), box_.upper.resize(holders_.size(), HUGE_VAL);
  if (model_.is_linear && std::abs(cutoff) < kLargestBound)
    box_.upper.back() = cutoff - constant + kErrorOfTerm * (std::abs(cutoff) + std::abs(constant));
  for (std::size_t i = 0; i < rows_.size(); ++i) enqueue(i);
  std::string states(model_.zeros.size(), '.');
  is_empty_ = !run(states);
  root_ = box_;
}

bool Propagator::propagate(std::string& states) {
  box_ = root_;
  return !is_empty_ && run(states);
}

bool Propagator::run(std::string& states) {
  bool is_feasible = true;
  std::size_t next = 0;
  do {
    for (; is_feasible && next < std::min(queue_.size(), kMostVisits * rows_.size()); ++next) {
      is_feasible = propagate_row(queue_[next]);
      is_queued_[queue_[next]] = false;
    }
    for (const Condition& condition : model_.conditions) {
      if (is_met(condition, states)) continue;
      for (const std::size_t c : condition) {
        const Zero& zero = model_.zeros[c];
        if (zero.lower > box_.upper[zero.unknown] || zero.upper < box_.lower[zero.unknown]) states[c] = '+';
      }
    }
    is_feasible = is_feasible && model_.propagate_conditions(states);
    for (std::size_t c = 0; is_feasible && c < states.size(); ++c) {
      const Zero& zero = model_.zeros[c];
      if (states[c] == '0') is_feasible = tighten(zero.unknown, zero.lower, zero.upper);
    }
    work += 10 * static_cast<double>(states.size());
  } while (is_feasible && next < std::min(queue_.size(), kMostVisits * rows_.size()));
  for (; next < queue_.size(); ++next) is_queued_[queue_[next]] = false;
  queue_.clear();
  return is_feasible;
}

bool Propagator::propagate_row(std::size_t i) {
  const auto& row = rows_[i];
  const auto range_of = [&](std::size_t k, double a) {
    return a > 0 ? std::pair(a * box_.lower[k], a * box_.upper[k])
                 : std::pair(a * box_.upper[k], a * box_.lower[k]);
  };
  // The least and the greatest activity: their finite terms, the sizes of those, and the number of the
  // others.
  double least = 0, most = 0, least_size = 0, most_size = 0;
  int no_least = 0, no_most = 0;
  for (const auto& [k, a] : row) {
    const auto [low, high] = range_of(k, a);
    if (std::isinf(low))
      ++no_least;
    else
      least += low, least_size += std::abs(low);
    if (std::isinf(high))
      ++no_most;
    else
      most += high, most_size += std::abs(high);
  }
  work += 10 * static_cast<double>(row.size());
  if (no_least > 1 && no_most > 1) return true;
  const double error = kErrorOfTerm * static_cast<double>(row.size() + 4);
  least -= error * least_size + kUnderflow, most += error * most_size + kUnderflow;
  for (const auto& [k, a] : row) {
    const auto [low, high] = range_of(k, a);
    // The term is minus the sum of the others.
    const double top = std::isinf(low) ? (no_least == 1 ? -least : HUGE_VAL)
                       : no_least      ? HUGE_VAL
                                       : low - least;
    const double bottom = std::isinf(high) ? (no_most == 1 ? -most : -HUGE_VAL)
                          : no_most        ? -HUGE_VAL
                                           : high - most;
    if (top >= high && bottom <= low) continue;
    const double lower = (a > 0 ? bottom : top) / a, upper = (a > 0 ? top : bottom) / a;
    if (!tighten(k, std::abs(lower) < kLargestBound ? lower : -HUGE_VAL,
                 std::abs(upper) < kLargestBound ? upper : HUGE_VAL))
      return false;
  }
  return true;
}

bool Propagator::tighten(std::size_t k, double lower, double upper) {
  double &old_lower = box_.lower[k], &old_upper = box_.upper[k];
  if (lower <= old_lower && upper >= old_upper) return true;
  lower = std::max(lower, old_lower), upper = std::min(upper, old_upper);
  const double range = old_upper - old_lower, nearest = std::min(std::abs(old_lower), std::abs(old_upper));
  const double least_gain =
      kLeastGain * (std::isinf(range) ? 1 + std::min(nearest, kLargestBound) : range) + 1e-9;
  if (lower > old_lower + least_gain || upper < old_upper - least_gain) {
    for (const std::size_t i : holders_[k]) enqueue(i);
  }
  old_lower = lower, old_upper = upper;
  return lower <= upper;
}

void Propagator::enqueue(std::size_t i) {
  if (!std::exchange(is_queued_[i], true)) queue_.push_back(i);
}

}  // namespace tone
