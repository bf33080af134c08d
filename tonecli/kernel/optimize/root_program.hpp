// The linear relaxation at the root while it is strengthened: bounds narrow, cuts come and go, the basis
// stays.
#pragma once

#include "optimize/cuts.hpp"

namespace tone {

// A smaller scaled distance is not worth a cut or a bound, which would pass within a few tolerances of a
// vertex.
constexpr double kLeastReach = 1e-4;
// A bound is replaced only by one that leaves a factor at most this share of its reach.
constexpr double kShrink = 0.95;

class RootProgram {
 public:
  // A quadratic cost is left out, until `finished` puts it back.
  RootProgram(const Lpcc& given, std::size_t most_unknowns, double noise, const Control& control);

  Relaxation::Verdict minimize_cost() {
    return minimize(given_.program.slopes, given_.program.constant, model.program.box);
  }
  Relaxation::Verdict minimize(const Doubles& slopes, double constant, const Box& box);

  // Bounds a coordinate by a proved scaled distance from zero, or by the value of its unknown. False if that
  // gains too little.
  bool narrow(std::size_t c, double reach);
  bool narrow(std::size_t c, const Rational& far);
  // Gives each condition whose bounds have changed a new bound cut. Those are for the nodes below the root,
  // so they stay even while they are slack.
  void renew_bound_cuts();
  // The row that holds a linear cost to the cutoff. It serves only here.
  void add_cutoff(const Rational& cutoff);
  void add_cut(const Cut& cut) { add(cut, kPassing); }
  // Removes the cuts that are slack.
  void purge();
  Lpcc finished() const;

  void poll() const {
    if (control_.stop) throw Interrupted{};
  }
  double work() const { return relaxation.pivoting.work(); }

  Lpcc model;
  Relaxation relaxation;

 private:
  // What an added row is for, unless it is the bound cut of the condition with that number.
  static constexpr std::size_t kPassing = SIZE_MAX, kCutoff = SIZE_MAX - 1;

  void add(const Cut& cut, std::size_t purpose);
  std::vector<std::size_t> useful_unknowns(bool keeps_cutoff) const;

  const Lpcc& given_;
  const std::size_t most_unknowns_;
  const Control& control_;
  std::vector<std::size_t> purposes_;
  std::vector<char> has_new_bound_;
};

}  // namespace tone
