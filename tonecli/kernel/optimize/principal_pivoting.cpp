#include "optimize/principal_pivoting.hpp"

#include "arithmetic/vectorized.hpp"

namespace tone {
namespace {

// The program is scaled to about 1, and pivots lose some digits of a double's 16. Tighter tolerances on
// feasibility and on a pivot's size chase noise. Looser ones weaken the dual bound that the multipliers give.
constexpr double kFeasible = 1e-9, kPivot = 1e-8;
// Smaller entries are what rounding leaves of a zero, and dropping them keeps the tableau sparse. A result
// has gathered more noise than one entry.
constexpr double kDropTolerance = 1e-13, kResultDropTolerance = 100 * kDropTolerance;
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
// A row with more than one nonzero in this many is added whole, as a vector register holds four doubles.
constexpr std::size_t kDenseShare = 4;

TONE_VECTORIZED void add_multiple(double* target, double factor, const double* source, std::size_t size) {
  for (std::size_t k = 0; k < size; ++k) target[k] += factor * source[k];
}

}  // namespace

PrincipalPivoting::PrincipalPivoting(const ConvexProgram& program)
    : program_(program), size_(program.size()), lows_(size_), highs_(size_), widths_(size_) {
  load();
}

// The duals of the columns are Qx - A'y + c, and the values of the rows Ax.
void PrincipalPivoting::load() {
  const std::size_t n = program_.columns();
  tableau_.assign(size_ * size_, 0);
  inputs_.assign(size_, 0);
  outputs_ = program_.slopes, outputs_.resize(size_);
  places_.assign(n, Place::kFree), places_.resize(size_, Place::kBasic);
  for (std::size_t k = 0; k < size_; ++k) {
    for (const auto& [j, a] : k < n ? program_.hessian[k] : program_.rows[k - n]) {
      row(k)[j] = a;
      if (k >= n) row(j)[k] = -a;
    }
  }
  pivots_ = refined_at_ = 0;
}

double PrincipalPivoting::random() {
  seed_ = seed_ * 6364136223846793005 + 1442695040888963407;
  return static_cast<double>(seed_ >> 11) * 0x1p-53;
}

// One step of iterative refinement. Returns the largest residual before it, for the size of the solution.
double PrincipalPivoting::refine() {
  const std::size_t n = program_.columns();
  residuals_ = program_.slopes, residuals_.resize(size_);
  for (std::size_t k = 0; k < size_; ++k) {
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
      for (std::size_t i = 0; i < size_; ++i) outputs_[i] -= residual * entry(i, k);
    }
  }
  refined_at_ = pivots_;
  return worst / size;
}

void PrincipalPivoting::move_input(std::size_t k, double step, double drift) {
  inputs_[k] += step, input_drifts_[k] += drift;
  for (std::size_t i = 0; i < size_; ++i) {
    const double rate = entry(i, k);
    outputs_[i] += step * rate, output_drifts_[i] += drift * rate;
  }
}

void PrincipalPivoting::set_interval(std::size_t k) {
  const double lower = box_->lower[k], upper = box_->upper[k], margin = (*margins_)[k];
  const bool is_fixed = upper - lower < kFeasible;
  lows_[k] = !is_nonbasic(k) ? lower : is_fixed || places_[k] == Place::kUpper ? -HUGE_VAL : margin;
  highs_[k] = !is_nonbasic(k) ? upper : is_fixed || places_[k] == Place::kLower ? HUGE_VAL : margin;
}

void PrincipalPivoting::start() {
  input_drifts_.assign(size_, 0), output_drifts_.assign(size_, 0);
  if (pivots_ > refined_at_ + kPivotsPerRefinement && !(refine() < kResidual) && !(refine() < kResidual))
    load();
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
    if (noise != 0) outputs_[k] += noise * (2 * random() - 1), row(k)[k] += noise * random();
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
    for (std::size_t k = 0; k < size_; ++k) {
      const double rate = driver.side * entry(k, driver.index), size = std::abs(rate);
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

// A principal pivot: these outputs stay at the ends that they reached, and become inputs.
template <std::size_t count>
void PrincipalPivoting::exchange(const std::array<Block, count>& blocks) {
  const std::size_t r = blocks.front().index, s = blocks.back().index;
  double inverse[2][2] = {{1 / row(r)[r], 0}, {0, 0}};
  if (count == 2) {
    inverse[0][0] = -row(s)[s] / (row(r)[s] * row(s)[r]);
    inverse[0][1] = 1 / row(s)[r], inverse[1][0] = 1 / row(r)[s];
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
  for (auto& list : nonzeros_) list.clear();
  for (std::size_t k = 0; k < size_; ++k) {
    const bool is_pivot = k == r || k == s;
    const double first = is_pivot ? k == r : -row(r)[k], second = is_pivot ? k == s : -row(s)[k];
    for (std::size_t a = 0; a < count; ++a) {
      const double changed = inverse[a][0] * first + inverse[a][1] * second;
      const bool is_dropped = std::abs(changed) < kDropTolerance;
      row(blocks[a].index)[k] = is_dropped ? 0 : changed;
      if (!is_dropped) nonzeros_[a].push_back(k);
    }
  }
  for (std::size_t k = 0; k < size_; ++k) {
    if (k == r || k == s) continue;
    double* const target = row(k);
    const double factors[2] = {target[r], target[s]};
    target[r] = target[s] = 0;
    for (std::size_t a = 0; a < count; ++a) {
      if (std::abs(factors[a]) < kDropTolerance) continue;
      const double* const source = row(blocks[a].index);
      if (kDenseShare * nonzeros_[a].size() > size_) {
        add_multiple(target, factors[a], source, size_);
      } else {
        for (const std::size_t j : nonzeros_[a]) target[j] += factors[a] * source[j];
      }
    }
  }
  for (std::size_t a = 0; a < count; ++a) {
    const auto [k, side] = blocks[a];
    outputs_[k] = inputs_[k], output_drifts_[k] = input_drifts_[k];
    inputs_[k] = ends[a], input_drifts_[k] = drifts[a];
    places_[k] = is_nonbasic(k) ? Place::kBasic : side > 0 ? Place::kLower : Place::kUpper;
    set_interval(k);
  }
  ++pivots_;
}

PrincipalPivoting::Verdict PrincipalPivoting::solve(const Box& box, const Doubles& margins,
                                                    const Control& control) {
  box_ = &box, margins_ = &margins;
  start();
  for (std::size_t steps = 0; steps < kLeastIterations + kIterationFactor * size_; ++steps) {
    if (control.stop) throw Interrupted{};
    Block driver{}, block{};
    const double theta = first_block(driver);
    if (theta == 0) return Verdict::kOptimal;
    const std::size_t r = driver.index;
    if (row(r)[r] > kPivot) {
      exchange<1>({driver});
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
      exchange<2>({driver, block});
    } else if (is_nonbasic(r) && std::abs(outputs_[r]) < kLevel) {
      // Along this ray the cost only seems to fall, by rounding or by a margin.
      lows_[r] = -HUGE_VAL, highs_[r] = HUGE_VAL;
    } else {
      infeasible_ = driver;
      return is_nonbasic(r) ? Verdict::kUnknown : Verdict::kInfeasible;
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
  point[infeasible_.index] = infeasible_.side;
  for (std::size_t input = 0; input < size_; ++input) {
    const bool has_margin = !is_nonbasic(input) && program_.shifts[input] == 0;
    const double weight = input == infeasible_.index ? infeasible_.side : has_margin ? margins[input] : 0;
    for (std::size_t k = program_.columns(); weight != 0 && k < size_; ++k) {
      if (is_nonbasic(k) && std::abs(entry(k, input)) > kResultDropTolerance)
        point[k] += weight * entry(k, input);
    }
  }
}

}  // namespace tone
