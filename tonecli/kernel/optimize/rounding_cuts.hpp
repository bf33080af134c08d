// Mixed-integer rounding of sums of rows (Marchand and Wolsey 2001), with the binaries that conditions imply.
//
// A pair with bounded factors has a binary that says which of them may be positive. It is no unknown of the
// model, so each cut is projected: the binary gives way to the bound that a factor sets on it. Floating point
// chooses the rows, and the chosen cut is then derived again in exact numbers.
#pragma once

#include "optimize/cuts.hpp"

namespace tone {

// For the last solve of the relaxation.
class RoundingCuts {
 public:
  RoundingCuts(const Lpcc& model, Relaxation& relaxation);

  // The deepest cut that rounds the binary of this condition.
  std::optional<Cut> deepest(std::size_t condition);

 private:
  template <class Number>
  struct Form;
  // A row, and the column that it cancels in the sum so far.
  using Step = std::pair<std::size_t, std::size_t>;
  // The binary is 1 where the `minor` factor may be positive. Its value at the last solve is at most a half.
  struct Binary {
    std::size_t minor, major;
    double value;
  };

  template <class Number>
  void add_row(Form<Number>& sum, const Step& step) const;
  template <class Number>
  std::optional<Form<Number>> rounded(const Form<Number>& sum, int sign, std::size_t condition) const;
  std::optional<Step> next_step(const Form<double>& sum, const std::vector<Step>& steps) const;
  double share(std::size_t c) const { return relaxation_.distance(c) / model_.reach(c, model_.program.box); }
  double slack(std::size_t k) const;

  const Lpcc& model_;
  Relaxation& relaxation_;
  // By condition; and for each unknown, the condition and the coordinate by which a binary bounds it.
  std::vector<std::optional<Binary>> binaries_;
  std::vector<std::optional<std::pair<std::size_t, std::size_t>>> switches_;
  // For each unknown, the short rows that hold it, as unknowns and the tightest first.
  std::vector<std::vector<std::size_t>> holders_;
};

}  // namespace tone
