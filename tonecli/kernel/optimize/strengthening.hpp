// Strengthens the relaxation of an LPCC or QPCC at the root: by probing, by rounds of cuts, and by bound
// tightening with linear programs. All that it adds holds at every solution that costs no more than the
// cutoff.
#pragma once

#include "optimize/cuts.hpp"

namespace tone {

struct StrengtheningLimits {
  std::optional<Rational> cutoff;
  // The dual bound that branching has reached without cuts. Cuts make every node dearer, so those that only
  // raise the root's bound are kept only if they raise it beyond this.
  double rival_bound;
  // The most columns and rows in all.
  std::size_t unknowns;
};

// The model with tighter bounds, and with cuts as more rows.
Lpcc strengthened(const Lpcc& model, const StrengtheningLimits& limits, double noise, const Control& control);

// The bounds and rows that the second model has beyond the first, as cuts on the unknowns of the first.
std::vector<Cut> additions(const Lpcc& plain, const Lpcc& strong);

}  // namespace tone
