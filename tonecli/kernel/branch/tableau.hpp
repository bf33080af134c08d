// A face in floating point. It only proposes: which condition to split on, and why a face may be empty.
#pragma once

#include "branch/scaled_cone.hpp"
#include "branch/sums.hpp"
#include "simplex/dual_simplex.hpp"

namespace tone {

class Tableau : public DualSimplex {
 public:
  enum class Verdict { kLooksFeasible, kProvedEmpty, kUnknown };

  // It has no rows for the `sums`, so a face must have passed their `propagate`.
  Tableau(ScaledCone& system, const Sums& sums);

  // Removes the coordinates that are zero in `face`, and restores feasibility by dual simplex pivots.
  Verdict solve(const Face& face, const Budget& budget);

  // After kUnknown: the slacks in the certificate that could not be proved, if it has few of the rows.
  const std::vector<Index>& suspects() const { return suspects_; }

  // For each coordinate, how far the current point is from making it zero.
  void distances(const Face& face, std::vector<double>& result) const;
  // The basic coordinates that seem to be zero on the whole face.
  std::vector<Index> implicit_equalities(const Face& face) const;
  bool is_degenerate(const Face& face) const;
  const ScaledCone& system() const { return *system_; }
  std::vector<bool> basis() const;

  // Tests spoil the entries by up to `size`, to show that no answer rests on them.
  void add_noise(double size, std::uint64_t& state);

 private:
  // The multipliers that an infeasible row gives, without those that look like noise. Returns the largest.
  double set_certificate(std::size_t i, double sign, std::vector<double>& multipliers) const;
  Verdict prove_empty(std::size_t i, double sign, const Face& face);

  ScaledCone* system_;
  const Sums* sums_;
  double cutoff_ = 0;
  std::vector<Index> suspects_;
};

}  // namespace tone
