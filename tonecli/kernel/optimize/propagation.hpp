// Bound propagation through the rows, the conditions and the cutoff. Every bound is rounded outwards.
#pragma once

#include "optimize/lpcc.hpp"

namespace tone {

class Propagator {
 public:
  explicit Propagator(const Lpcc& model);

  // Starts anew from the model's bounds. No solution whose scaled cost is above `cutoff` matters.
  void reset(double cutoff);
  // Finds a box for the solutions of a face, and the states that follow from it. False if there are none.
  bool propagate(std::string& states);
  const Box& box() const { return box_; }
  // The box for the face in which all is open.
  const Box& root() const { return root_; }

  // A rough count of machine operations.
  double work = 0;

 private:
  bool run(std::string& states);
  bool propagate_row(std::size_t i);
  bool tighten(std::size_t k, double lower, double upper);
  void enqueue(std::size_t i);

  const Lpcc& model_;
  // Each row less its own unknown, which is zero. The last is a linear cost, and has the last unknown.
  SparseRows rows_;
  std::vector<std::vector<std::size_t>> holders_;
  std::vector<std::size_t> queue_;
  std::vector<char> is_queued_;
  Box root_, box_;
  bool is_empty_ = false;
};

}  // namespace tone
