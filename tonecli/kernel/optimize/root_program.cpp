#include "optimize/root_program.hpp"

#include "arithmetic/checked.hpp"

namespace tone {
namespace {

// A reach is rounded up to so many bits, which keeps it short and leaves the bound clear of the vertex.
constexpr int kReachBits = 14;

Lpcc without_squares(Lpcc model) {
  const std::size_t n = model.program.columns();
  model.program.hessian.assign(n, {}), model.program.curvatures.assign(n, 0);
  model.program.shifts.assign(model.program.size(), 0);
  return model;
}

}  // namespace

RootProgram::RootProgram(const Lpcc& given, std::size_t most_unknowns, double noise, const Control& control)
    : model(without_squares(given)),
      relaxation(model, noise),
      given_(given),
      most_unknowns_(most_unknowns),
      control_(control),
      has_new_bound_(given.zeros.size()) {}

Relaxation::Verdict RootProgram::minimize(const Doubles& slopes, double constant, const Box& box) {
  model.program.slopes = slopes, model.program.constant = constant;
  relaxation.pivoting.refine();
  return relaxation.solve(box, control_);
}

bool RootProgram::narrow(std::size_t c, double reach) {
  if (!(reach < kShrink * model.reach(c, model.program.box))) return false;
  const Zero& zero = model.zeros[c];
  if (reach <= 0) return narrow(c, zero.value);
  reach = std::max(reach, kLeastReach);
  // The step that is added also covers the rounding of the distance itself.
  const int exponent = kReachBits - std::ilogb(reach);
  reach = std::ldexp(std::ceil(std::ldexp(reach, exponent)) + 1, -exponent);
  return narrow(
      c, zero.value + Rational::of(zero.side * reach) / Rational::of(model.program.units[zero.unknown]));
}

bool RootProgram::narrow(std::size_t c, const Rational& far) {
  const Zero& zero = model.zeros[c];
  const std::optional<Rational>& old = model.exact.box.end(zero.unknown, zero.side);
  if (old && (*old - far).sign() != zero.side) return false;
  try {
    model.set_bound(zero.unknown, zero.side, far);
  } catch (const Overflow&) {
    return false;
  }
  has_new_bound_[c] = true;
  return true;
}

void RootProgram::renew_bound_cuts() {
  for (std::size_t i = 0; i < model.conditions.size(); ++i) {
    const Condition& condition = model.conditions[i];
    if (std::none_of(condition.begin(), condition.end(), [&](std::size_t c) { return has_new_bound_[c]; }))
      continue;
    poll();
    std::replace(purposes_.begin(), purposes_.end(), i, kPassing);
    if (const std::optional<Cut> cut = bound_cut(model, condition)) add(*cut, i);
  }
  has_new_bound_.assign(has_new_bound_.size(), false);
}

void RootProgram::add_cutoff(const Rational& cutoff) {
  const ExactRow& slopes = model.exact.slopes;
  Cut cut{slopes.terms, (model.exact.constant - cutoff) * slopes.denominator};
  for (auto& [j, a] : cut.terms) a = -a;
  add(cut, kCutoff);
}

void RootProgram::add(const Cut& cut, std::size_t purpose) {
  const std::size_t k = model.program.size();
  if (cut.terms.empty() || k >= most_unknowns_) return;
  try {
    model.add_row({cut.terms});
    purposes_.push_back(purpose), relaxation.pivoting.add_row();
    model.set_bound(k, -1, cut.least);
  } catch (const Overflow&) {
    // A cut that doubles cannot hold is left out, or stays without its bound.
  }
}

std::vector<std::size_t> RootProgram::useful_unknowns(bool keeps_cutoff) const {
  std::vector<std::size_t> useful;
  for (std::size_t k = 0; k < model.program.size(); ++k) {
    const std::size_t purpose = k < model.stated_size ? 0 : purposes_[k - model.stated_size];
    if (purpose == kPassing ? relaxation.pivoting.is_nonbasic(k) : purpose != kCutoff || keeps_cutoff)
      useful.push_back(k);
  }
  return useful;
}

void RootProgram::purge() {
  const std::vector<std::size_t> kept = useful_unknowns(true);
  model.keep(kept), relaxation.pivoting.keep(kept);
  select(purposes_, kept, model.stated_size);
}

Lpcc RootProgram::finished() const {
  Lpcc result = model;
  result.keep(useful_unknowns(false));
  const ConvexProgram& own = given_.program;
  result.program.hessian = own.hessian, result.program.curvatures = own.curvatures;
  result.program.slopes = own.slopes, result.program.constant = own.constant;
  std::copy(own.shifts.begin(), own.shifts.end(), result.program.shifts.begin());
  return result;
}

}  // namespace tone
