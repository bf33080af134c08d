// Parametric principal pivoting (Graves 1967; Cottle 1972) in floating point. It only proposes.
//
// Each unknown has a value and a dual value. Of the two, one is an input of the tableau and the other an
// output. A solve widens every output's interval until it holds, and narrows them all again while it pivots.
// So it may start from any basis, whichever bounds have changed.
#pragma once

#include <array>
#include <cstdint>

#include "optimize/convex_program.hpp"
#include "search/control.hpp"

namespace tone {

class PrincipalPivoting {
 public:
  enum class Verdict { kOptimal, kInfeasible, kUnknown };

  explicit PrincipalPivoting(const ConvexProgram& program);

  // Back to the program's own numbers, which rounding wears away.
  void load();
  // Whether a failure is the program's fault, so that loading anew would not help.
  bool is_fresh() const { return pivots_ <= kFreshPivots * size_; }
  // A dual that would be zero is its margin instead.
  Verdict solve(const Box& box, const Doubles& margins, const Control& control);

  double value(std::size_t k) const { return is_nonbasic(k) ? inputs_[k] : outputs_[k]; }
  double cost() const;
  // The columns' values, then the rows' duals.
  void solution(Doubles& point) const;
  // After kInfeasible: weights of the rows that show it, with these margins on the basic columns.
  void farkas_ray(const Doubles& margins, Doubles& point) const;

  // Tests spoil the numbers by up to this much, to show that no answer rests on them.
  double noise = 0;

 private:
  // A solve from scratch may itself take about so many pivots for each unknown.
  static constexpr std::size_t kFreshPivots = 4;

  enum class Place : std::uint8_t { kBasic, kLower, kUpper, kFree };
  // An output, and the end of its interval that it reaches: 1 for the lower one, -1 for the upper.
  struct Block {
    std::size_t index;
    double side;
  };

  bool is_nonbasic(std::size_t k) const { return places_[k] != Place::kBasic; }
  double dual(std::size_t k) const { return is_nonbasic(k) ? outputs_[k] : inputs_[k]; }
  double* row(std::size_t k) { return tableau_.data() + k * size_; }
  const double* row(std::size_t k) const { return tableau_.data() + k * size_; }
  // The tableau is symmetric but for signs, so a column is read from a row.
  double entry(std::size_t output, std::size_t input) const {
    return is_nonbasic(output) == is_nonbasic(input) ? row(input)[output] : -row(input)[output];
  }
  double width(std::size_t k) const { return widths_[k][is_nonbasic(k)]; }
  double random();

  double refine();
  void start();
  void set_interval(std::size_t k);
  void move_input(std::size_t k, double step, double drift);
  double first_block(Block& block) const;
  double ratio_test(const Block& driver, double theta, Block& block) const;
  template <std::size_t count>
  void exchange(const std::array<Block, count>& blocks);

  const ConvexProgram& program_;
  const std::size_t size_;
  const Box* box_ = nullptr;
  const Doubles* margins_ = nullptr;
  Doubles tableau_;
  std::vector<Place> places_;
  // At theta = 0, and the change for each unit of theta.
  Doubles inputs_, outputs_, input_drifts_, output_drifts_;
  // An output's interval is wider than this by theta times the width of its value, or of its dual.
  Doubles lows_, highs_, residuals_;
  std::vector<std::array<double, 2>> widths_;
  std::array<std::vector<std::size_t>, 2> nonzeros_;
  Block infeasible_{};
  std::size_t pivots_ = 0, refined_at_ = 0;
  std::uint64_t seed_ = 1;
};

}  // namespace tone
