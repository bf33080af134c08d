// A cone in floating point, scaled by powers of two, and the rigorous check of a Farkas certificate on it.
//
// Multipliers are checked against the original rows, never the tableau, with a bound on all rounding. So any
// multipliers that pass are a proof. The hard part is the variables whose coefficient should be exactly 0:
// - If the variable has an upper bound, its error is charged to the coefficient of t (Neumaier and
//   Shcherbina).
// - If one row alone holds it, that row's multiplier is corrected, often to exactly 0.
// - If it is basic, the tableau adds a little of its own row, which makes the coefficient safely positive.
//
// A few entries that dwarf their row and column get a scaling that depends on the face, and the search
// branches on their rows' conditions first.
#pragma once

#include "simplex/dictionary.hpp"

namespace tone {

// The few entries that dwarf the rest of their row and column. No one scaling suits every face then.
class Outliers {
 public:
  struct Entry {
    Index slack, column;
    // By how many bits it stands out.
    long excess;
    bool is_positive;
  };

  explicit Outliers(const Cone& cone);

  // Where the slack may be as large as the entry, the row says next to nothing that floating point can see.
  // On any other face the column is tiny, and is scaled up.
  static bool dominates_row(const Entry& entry, const Face& face) {
    return entry.is_positive && !face.is_zero(entry.slack) && !face.is_zero(entry.column);
  }
  // Faces with the same key can share a ScaledCone.
  std::uint32_t key(const Face& face) const;
  // An open condition on a dominated row's slack. It is best settled first.
  const Condition* unsettled(const Cone& cone, const Face& face) const;

  std::vector<Entry> entries;
};

// With an objective there is one more row, after the cone's: cutoff * t - objective >= 0.
class ScaledCone {
 public:
  // It is true of the whole cone, and its scales suit `face`.
  ScaledCone(const Cone& cone, const Outliers& outliers, const Face& face);

  std::size_t rows() const { return exponents_.size() - columns(); }
  std::size_t columns() const { return cone_.columns; }
  Index t() const { return *cone_.t; }
  double at(std::size_t row, std::size_t column) const { return entries_[row * columns() + column]; }
  // The scaled coordinate is the exact one times 2 to this power.
  long exponent(Index coordinate) const { return exponents_[coordinate]; }

  // The slack of the cutoff's row, and whether that row holds yet.
  Index cutoff_slack() const { return static_cast<Index>(cone_.coordinates()); }
  bool has_cutoff() const { return has_cutoff_; }
  void set_cutoff(const Ratio& cutoff);

  // Whether these multipliers of the rows prove that `face` has no point with t > 0 (within the cutoff).
  // They may be any numbers at all: rounding is accounted for, so `true` is a theorem.
  bool proves_empty(const std::vector<double>& multipliers, const Face& face);
  // Whether that variable's coefficient in the last attempt was rounded, and nothing else can absorb the
  // error.
  bool needs_margin(Index coordinate) const {
    return coordinate < columns() && errors_[coordinate] > 0 && !is_bounded(coordinate) &&
           !only_row_[coordinate];
  }
  // Corrects the multiplier of each row that has a singleton column, so that its coefficient is not
  // negative.
  void repair_multipliers(std::vector<double>& multipliers, const Face& face) const;

 private:
  bool is_bounded(Index column) const { return upper_bounds_[column] >= 0; }
  void find_singleton_columns();
  void choose_scales(const std::vector<const Terms<BigInteger>*>& rows, const Outliers& outliers,
                     const Face& face);
  void find_upper_bounds();

  const Cone& cone_;
  std::vector<long> exponents_;
  // Each exact entry is within 2^-52 times its size of the stored one.
  std::vector<double> entries_, sizes_;
  // On t = 1; negative where none is known.
  std::vector<double> upper_bounds_;
  // For an unbounded variable that one row alone holds, such as the multiplier of a simple bound: that row.
  std::vector<std::optional<Index>> only_row_;
  bool has_cutoff_ = false;
  std::vector<double> sums_, errors_;
};

}  // namespace tone
