// Parametric principal pivoting (Graves 1967; Cottle 1972) in floating point. It only proposes.
//
// Each unknown has a value and a dual value. Of the two, one is an input of the tableau and the other an
// output. A solve widens every output's interval until it holds, and narrows them all again while it pivots.
// So it may start from any basis, whichever bounds have changed.
#pragma once

#include <array>
#include <cstdint>

#include "optimize/pivot_table.hpp"
#include "search/control.hpp"

namespace tone {

class PrincipalPivoting {
 public:
  enum class Verdict { kOptimal, kInfeasible, kUnbounded, kUnknown };

  explicit PrincipalPivoting(const ConvexProgram& program);

  // Back to the program's own numbers, which rounding wears away.
  void load();
  // One step of iterative refinement, which also takes in a change of the slopes. Returns the largest
  // residual before it, for the size of the solution.
  double refine();
  // For a linear program whose rows have changed: takes in a new last one; or keeps only these
  // unknowns, where all others are basic rows. The basis stays.
  void add_row();
  void keep(const std::vector<std::size_t>& unknowns);
  // Whether a failure is the program's fault, so that loading anew would not help.
  bool is_fresh() const { return pivots_ <= kFreshPivots * size_; }
  // A dual that would be zero is its margin instead.
  Verdict solve(const Box& box, const Doubles& margins, const Control& control);

  bool is_nonbasic(std::size_t k) const { return table_.is_nonbasic(k); }
  double value(std::size_t k) const { return is_nonbasic(k) ? inputs_[k] : outputs_[k]; }
  double cost() const;
  // The columns' values, then the rows' duals.
  void solution(Doubles& point) const;
  // After kInfeasible: weights of the rows that show it, with these margins on the basic columns.
  void farkas_ray(const Doubles& margins, Doubles& point) const;
  // After kUnbounded: how fast an unknown moves along a ray on which the cost falls.
  double ray(std::size_t k) const {
    return is_nonbasic(k) ? k == failed_.index : table_.entry(k, failed_.index);
  }
  // After kInfeasible: a basic unknown, and the sign of the way that it cannot go far enough.
  std::pair<std::size_t, int> stuck() const { return {failed_.index, failed_.side > 0 ? 1 : -1}; }
  // Whether the last solve met a ray on which the cost is level, where no margin can be had.
  bool has_level_ray() const { return has_level_ray_; }
  const PivotTable& table() const { return table_; }

  // A rough count of machine operations.
  double work() const { return work_ + table_.work; }
  void charge(double operations) { work_ += operations; }
  // Tests spoil the numbers by up to this much, to show that no answer rests on them.
  double noise = 0;

 private:
  // A solve from scratch may itself take about so many pivots for each unknown.
  static constexpr std::size_t kFreshPivots = 4;

  // Where a nonbasic unknown is.
  enum class Place : std::uint8_t { kLower, kUpper, kFree };
  // An output, and the end of its interval that it reaches: 1 for the lower one, -1 for the upper.
  struct Block {
    std::size_t index;
    double side;
  };

  double dual(std::size_t k) const { return is_nonbasic(k) ? outputs_[k] : inputs_[k]; }
  double width(std::size_t k) const { return widths_[k][is_nonbasic(k)]; }
  double random();

  void resize(std::size_t size);
  void start();
  void set_interval(std::size_t k);
  void move_input(std::size_t k, double step, double drift);
  double first_block(Block& block) const;
  double ratio_test(const Block& driver, double theta, Block& block) const;
  void exchange(const Block& first, const Block& second);

  const ConvexProgram& program_;
  std::size_t size_ = 0;
  const Box* box_ = nullptr;
  const Doubles* margins_ = nullptr;
  PivotTable table_;
  std::vector<Place> places_;
  // At theta = 0, and the change for each unit of theta.
  Doubles inputs_, outputs_, input_drifts_, output_drifts_;
  // An output's interval is wider than this by theta times the width of its value, or of its dual.
  Doubles lows_, highs_, residuals_;
  std::vector<std::array<double, 2>> widths_;
  // The output that no pivot could bring into its interval.
  Block failed_{};
  std::size_t pivots_ = 0, refined_at_ = 0;
  bool has_level_ray_ = false;
  double work_ = 0;
  std::uint64_t seed_ = 1;
};

}  // namespace tone
