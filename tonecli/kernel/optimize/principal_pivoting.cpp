#include "optimize/principal_pivoting.hpp"

namespace tone {
namespace {

// The program is scaled to about 1, and pivots lose some digits of a double's 16. Tighter tolerances on
// feasibility and on a pivot's size chase noise. Looser ones weaken the dual bound that the multipliers give.
constexpr double kFeasible = 1e-9, kPivot = 1e-8;
// A result has gathered more noise than one entry of the table.
constexpr double kResultDropTolerance = 100 * kDropTolerance;
// A ray with a smaller slope counts as level. It is above the margins, which can grow to some 1e-6.
constexpr double kLevel = 1e-5;
// Every interval is widened by about this much: far above kFeasible, so that it breaks ties, and far below
// the data, so that it adds few pivots.
constexpr double kPerturbation = 1e-5;
// Refinement costs about as much as a pivot or two, so it waits for this many.
constexpr std::size_t kPivotsPerRefinement = 16;
// If refinement cannot bring the residual a digit below kFeasible, the tableau is loaded anew.
constexpr double kResidual = 1e-10;
// A solve from scratch takes a few pivots for each unknown. One that passes this limit is cycling.
constexpr std::size_t kLeastIterations = 100, kIterationFactor = 10;

}  // namespace

PrincipalPivoting::PrincipalPivoting(const ConvexProgram& program) : program_(program) { load(); }

void PrincipalPivoting::resize(std::size_t size) {
  size_ = size;
  for (Doubles* own : {&inputs_, &outputs_, &lows_, &highs_}) own->resize(size);
  places_.resize(size), widths_.resize(size);
}

void PrincipalPivoting::load() {
  table_.load(program_);
  inputs_.clear(), outputs_ = program_.slopes;
  resize(program_.size());
  pivots_ = refined_at_ = 0;
}

void PrincipalPivoting::add_row() {
  table_.add_row(program_.rows.back()), resize(size_ + 1);
  for (const auto& [j, a] : program_.rows.back()) outputs_.back() += a * value(j);
}

void PrincipalPivoting::keep(const std::vector<std::size_t>& unknowns) {
  for (std::size_t k = 0; k < unknowns.size(); ++k)
    inputs_[k] = inputs_[unknowns[k]], outputs_[k] = outputs_[unknowns[k]];
  table_.keep(unknowns), resize(unknowns.size());
}

double PrincipalPivoting::random() {
  seed_ = seed_ * 6364136223846793005 + 1442695040888963407;
  return static_cast<double>(seed_ >> 11) * 0x1p-53;
}

double PrincipalPivoting::refine() {
  const std::size_t n = program_.columns();
  residuals_ = program_.slopes, residuals_.resize(size_);
  for (std::size_t k = 0; k < size_; ++k) {
    work_ += 4 * static_cast<double>((k < n ? program_.hessian[k] : program_.rows[k - n]).size());
    residuals_[k] -= k < n ? dual(k) : value(k);
    for (const auto& [j, a] : k < n ? program_.hessian[k] : program_.rows[k - n]) {
      residuals_[k] += a * value(j);
      if (k >= n) residuals_[j] -= a * dual(k);
    }
  }
  double worst = 0, size = 1;
  for (std::size_t k = 0; k < size_; ++k) {
    const double residual = residuals_[k];
    worst = std::abs(residual) <= worst ? worst : std::abs(residual);
    size = std::max(size, std::abs(outputs_[k]));
    if (std::abs(residual) < kDropTolerance) continue;
    if (is_nonbasic(k) == (k < n)) {
      outputs_[k] += residual;
    } else {
      for (const auto& [i, rate] : table_.column(k)) outputs_[i] -= residual * rate;
    }
  }
  return worst / size;
}

void PrincipalPivoting::move_input(std::size_t k, double step, double drift) {
  inputs_[k] += step, input_drifts_[k] += drift;
  for (const auto& [i, rate] : table_.column(k))
    outputs_[i] += step * rate, output_drifts_[i] += drift * rate;
}

void PrincipalPivoting::set_interval(std::size_t k) {
  const double lower = box_->lower[k], upper = box_->upper[k], margin = (*margins_)[k];
  const bool is_fixed = upper - lower < kFeasible;
  lows_[k] = !is_nonbasic(k) ? lower : is_fixed || places_[k] == Place::kUpper ? -HUGE_VAL : margin;
  highs_[k] = !is_nonbasic(k) ? upper : is_fixed || places_[k] == Place::kLower ? HUGE_VAL : margin;
}

void PrincipalPivoting::start() {
  input_drifts_.assign(size_, 0), output_drifts_.assign(size_, 0);
  if (pivots_ > refined_at_ + kPivotsPerRefinement) {
    refined_at_ = pivots_;
    if (!(refine() < kResidual) && !(refine() < kResidual)) load();
  }
  work_ += 30 * static_cast<double>(size_);
  for (std::size_t k = 0; k < size_; ++k) {
    double target = (*margins_)[k];
    if (is_nonbasic(k)) {
      const double lower = box_->lower[k], upper = box_->upper[k];
      const bool is_lower = std::abs(inputs_[k] - lower) <= std::abs(upper - inputs_[k]);
      target = is_lower ? lower : upper;
      places_[k] = std::isinf(target) ? Place::kFree : is_lower ? Place::kLower : Place::kUpper;
    }
    if (std::isfinite(target) && target != inputs_[k]) move_input(k, target - inputs_[k], 0);
  }
  for (std::size_t k = 0; k < size_; ++k) {
    if (noise != 0) outputs_[k] += noise * (2 * random() - 1), table_.spoil(k, noise * random());
    set_interval(k);
    // Random widths keep two outputs from blocking at once.
    const double spread = 1 + random(),
                 excess = std::max({lows_[k] - outputs_[k], outputs_[k] - highs_[k], 0.0});
    widths_[k].fill(kPerturbation * spread);
    widths_[k][is_nonbasic(k)] += excess * spread;
  }
}

// The largest theta at which an output leaves its interval; 0 if none ever does.
double PrincipalPivoting::first_block(Block& block) const {
  double theta = 0;
  for (std::size_t k = 0; k < size_; ++k) {
    const double under = lows_[k] - outputs_[k], over = outputs_[k] - highs_[k],
                 excess = std::max(under, over);
    if (!(excess > kFeasible)) continue;
    const double side = under > over ? 1 : -1;
    const double own = excess / std::max(width(k) + side * output_drifts_[k], excess);
    if (own > theta) theta = own, block = {k, side};
  }
  return theta;
}

// How far the driver's input can go at this theta. Among near ties the largest pivot wins (Harris 1973).
double PrincipalPivoting::ratio_test(const Block& driver, double theta, Block& block) const {
  double limit = HUGE_VAL, step = HUGE_VAL, largest = 0;
  for (const bool chooses : {false, true}) {
    for (const auto& [k, entry] : table_.column(driver.index)) {
      const double rate = driver.side * entry, size = std::abs(rate);
      if (size < kPivot || is_nonbasic(k) == is_nonbasic(driver.index)) continue;
      const double now = outputs_[k] + theta * output_drifts_[k];
      const double room = std::max((rate < 0 ? now - lows_[k] : highs_[k] - now) + theta * width(k), 0.0);
      if (!chooses) {
        limit = std::min(limit, (room + kFeasible / 8) / size);
      } else if (room <= limit * size && room < HUGE_VAL && size > largest) {
        largest = size, step = room / size, block = {k, rate < 0 ? 1.0 : -1.0};
      }
    }
  }
  return step;
}

// A principal pivot on one output or on two: they stay at the ends that they reached, and become inputs.
void PrincipalPivoting::exchange(const Block& first, const Block& second) {
  const Block blocks[2] = {first, second};
  const std::size_t r = first.index, s = second.index, count = r == s ? 1 : 2;
  double inverse[2][2] = {{count == 1 ? 1 / table_.entry(r, r) : 0, 0}, {0, 0}};
  if (count == 2) {
    inverse[0][1] = 1 / table_.entry(s, r), inverse[1][0] = 1 / table_.entry(r, s);
    inverse[0][0] = -table_.entry(s, s) * inverse[0][1] * inverse[1][0];
  }
  double ends[2] = {}, drifts[2] = {}, gaps[2] = {}, drift_gaps[2] = {};
  for (std::size_t a = 0; a < count; ++a) {
    const auto [k, side] = blocks[a];
    ends[a] = side > 0 ? lows_[k] : highs_[k], drifts[a] = -side * width(k);
    gaps[a] = ends[a] - outputs_[k], drift_gaps[a] = drifts[a] - output_drifts_[k];
  }
  for (std::size_t a = 0; a < count; ++a) {
    move_input(blocks[a].index, inverse[a][0] * gaps[0] + inverse[a][1] * gaps[1],
               inverse[a][0] * drift_gaps[0] + inverse[a][1] * drift_gaps[1]);
  }
  table_.pivot(r, s);
  for (std::size_t a = 0; a < count; ++a) {
    const auto [k, side] = blocks[a];
    outputs_[k] = inputs_[k], output_drifts_[k] = input_drifts_[k];
    inputs_[k] = ends[a], input_drifts_[k] = drifts[a];
    places_[k] = side > 0 ? Place::kLower : Place::kUpper;
    set_interval(k);
  }
  ++pivots_;
}

PrincipalPivoting::Verdict PrincipalPivoting::solve(const Box& box, const Doubles& margins,
                                                    const Control& control) {
  box_ = &box, margins_ = &margins, has_level_ray_ = false;
  start();
  for (std::size_t steps = 0; steps < kLeastIterations + kIterationFactor * size_; ++steps) {
    if (control.stop) throw Interrupted{};
    work_ += 5 * static_cast<double>(size_);
    Block driver{}, block{};
    const double theta = first_block(driver);
    if (theta == 0) return Verdict::kOptimal;
    const std::size_t r = driver.index;
    if (table_.entry(r, r) > kPivot) {
      exchange(driver, driver);
      continue;
    }
    // The input cannot help its own output, so it goes on until another one blocks.
    const double step = ratio_test(driver, theta, block);
    const double far = driver.side > 0 ? box.upper[r] : box.lower[r];
    if (is_nonbasic(r) && std::isfinite(far) &&
        driver.side * (far - inputs_[r] - theta * input_drifts_[r]) <= step) {
      move_input(r, far - inputs_[r], -input_drifts_[r]);
      places_[r] = driver.side > 0 ? Place::kUpper : Place::kLower;
      set_interval(r);
    } else if (step < HUGE_VAL) {
      exchange(driver, block);
    } else if (is_nonbasic(r) && std::abs(outputs_[r]) < kLevel) {
      // Along this ray the cost only seems to fall, by rounding or by a margin.
      lows_[r] = -HUGE_VAL, highs_[r] = HUGE_VAL, has_level_ray_ = true;
    } else {
      failed_ = driver;
      return is_nonbasic(r) ? Verdict::kUnbounded : Verdict::kInfeasible;
    }
  }
  return Verdict::kUnknown;
}

double PrincipalPivoting::cost() const {
  double sum = program_.constant;
  for (std::size_t j = 0; j < program_.columns(); ++j) {
    double slope = program_.slopes[j];
    for (const auto& [k, q] : program_.hessian[j]) slope += q * value(k) / 2;
    sum += slope * value(j);
  }
  return sum;
}

void PrincipalPivoting::solution(Doubles& point) const {
  point.resize(size_);
  for (std::size_t k = 0; k < size_; ++k) {
    point[k] = k < program_.columns() ? value(k) : dual(k);
    if (std::abs(point[k]) < kResultDropTolerance) point[k] = 0;
  }
}

void PrincipalPivoting::farkas_ray(const Doubles& margins, Doubles& point) const {
  point.assign(size_, 0);
  point[failed_.index] = failed_.side;
  for (std::size_t input = 0; input < size_; ++input) {
    const bool has_margin = !is_nonbasic(input) && program_.shifts[input] == 0;
    const double weight = input == failed_.index ? failed_.side : has_margin ? margins[input] : 0;
    if (weight == 0) continue;
    for (const auto& [k, rate] : table_.column(input)) {
      if (k >= program_.columns() && is_nonbasic(k) && std::abs(rate) > kResultDropTolerance)
        point[k] += weight * rate;
    }
  }
}

}  // namespace tone
