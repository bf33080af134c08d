// A floating-point tableau that suggests the steps of a proof. Nothing that it says is trusted.
#pragma once

#include <memory>

#include "simplex/dual_simplex.hpp"

namespace tone {

class Guide : DualSimplex {
 public:
  using Weights = std::vector<std::pair<Index, double>>;

  // Coordinate k is the given one divided by 2^exponents[k], so that no entry of a row is much above 1.
  struct System {
    std::vector<Index> variables, free_variables;
    std::vector<std::pair<Index, Weights>> rows;
    std::vector<long> exponents;
    std::vector<std::vector<Index>> conditions;
  };

  explicit Guide(System system);

  // The tableau at which these coordinates, too, are zero or positive, after the dual simplex method.
  Guide narrowed(const std::vector<Index>& zeros, const std::vector<Index>& positives) const;
  bool looks_empty() const { return result_.status == Status::kInfeasible; }
  // Where it looks feasible: an open coordinate below `end` that is positive at its point, and worth a split.
  std::optional<Index> choice(Index end) const;

  // Where it looks empty, weights on the given rows: small integers that may be exact; or rounded ones, with
  // a margin where a variable's term would be zero.
  std::optional<Weights> small_weights() const;
  std::optional<Weights> rounded_weights() const;
  // The rows with their weights, and the variables whose terms must cancel.
  std::pair<Weights, std::vector<Index>> cancellation() const;

 private:
  bool is_positive(Index k) const { return face_.states[k] == Face::kPositive; }
  std::vector<double> identity(std::size_t i, double sign) const;

  std::shared_ptr<const System> system_;
  Face face_;
  Result result_{Status::kFeasible};
};

}  // namespace tone
