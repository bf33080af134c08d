// The floating-point side of the prover's Farkas oracle (prover/oracle.py). For a node of the proof it
// proposes a certificate of infeasibility, or a coordinate to branch on. The oracle checks each certificate
// exactly.
#pragma once

#include <memory>

#include "simplex/dual_simplex.hpp"

namespace tone {

class FarkasTableau : DualSimplex {
 public:
  using Weights = std::vector<std::pair<Index, double>>;

  // Coordinate k is the given one divided by 2^exponents[k], so that no entry of a row is much above 1.
  struct System {
    std::vector<Index> variables, free_variables;
    std::vector<std::pair<Index, Weights>> rows;
    std::vector<long> exponents;
    std::vector<std::vector<Index>> conditions;
  };

  explicit FarkasTableau(System system);

  // The tableau at which these coordinates, too, are zero or positive, after the dual simplex method.
  FarkasTableau restricted(const std::vector<Index>& zeros, const std::vector<Index>& positives) const;
  bool looks_infeasible() const { return result_.status == Status::kInfeasible; }
  // Where it looks feasible: an open coordinate below `end` that is positive at its point, and worth a split.
  std::optional<Index> branching_coordinate(Index end) const;

  // Where it looks infeasible, weights on the given rows: small integers that may be exact; or rounded ones,
  // with a margin where a variable's term would be zero.
  std::optional<Weights> reconstructed_weights() const;
  std::optional<Weights> rounded_weights() const;
  // The rows with their weights, and the variables whose terms must cancel.
  std::pair<Weights, std::vector<Index>> certificate_support() const;

 private:
  bool is_positive(Index k) const { return face_.states[k] == Face::kPositive; }
  std::vector<double> row_multipliers(std::size_t i, double sign) const;

  std::shared_ptr<const System> system_;
  Face face_;
  Result result_{Status::kFeasible};
};

}  // namespace tone
