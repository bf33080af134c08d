#include "branch/tableau.hpp"

#include <cmath>
#include <iterator>
#include <numeric>

namespace tone {
namespace {

// The share of its own row that gives a basic variable its margin. It must exceed the rounding error of the
// check, near 1e-13, and stay below the infeasibility, which may be as small as kTolerance.
constexpr double kPerturbation = 1e-10;
// A perturbation can touch more variables, which then need one too. After a few rounds exact pivots are
// surer.
constexpr int kAttempts = 3;

std::vector<Index> range(std::size_t first, std::size_t count) {
  std::vector<Index> coordinates(count);
  std::iota(coordinates.begin(), coordinates.end(), static_cast<Index>(first));
  return coordinates;
}

std::vector<Index> other_slacks(const ScaledCone& system, const Sums& sums) {
  const std::vector<Index> all = range(system.columns(), system.rows());
  std::vector<Index> others;
  std::set_difference(all.begin(), all.end(), sums.slacks().begin(), sums.slacks().end(),
                      std::back_inserter(others));
  return others;
}

}  // namespace

Tableau::Tableau(ScaledCone& system, const Sums& sums)
    : DualSimplex(other_slacks(system, sums), range(0, system.columns()), system.columns()),
      system_(&system),
      sums_(&sums) {
  std::swap(nonbasic_[0], nonbasic_[system.t()]);
  for (std::size_t i = 0; i < rows(); ++i) {
    for (std::size_t j = 0; j < live_; ++j) row(i)[j] = system.at(basic_[i] - system.columns(), nonbasic_[j]);
  }
  reset_costs(1);
  if (rows() && basic_.back() == system.cutoff_slack()) cutoff_ = row(rows() - 1)[0];
}

Tableau::Verdict Tableau::solve(const Face& face, const Budget& budget) {
  if (system_->has_cutoff()) {
    // A better incumbent shifts the slack of the cutoff by a constant.
    const double cutoff = system_->at(system_->rows() - 1, system_->t());
    if (const double amount = cutoff - std::exchange(cutoff_, cutoff)) shift(system_->cutoff_slack(), amount);
  }
  const auto [status, i, sign] =
      DualSimplex::solve(face, system_->has_cutoff() ? kNone : system_->cutoff_slack(), &budget);
  if (status == Status::kInfeasible) return prove_empty(i, sign, face);
  return status == Status::kFeasible ? Verdict::kLooksFeasible : Verdict::kUnknown;
}

double Tableau::set_certificate(std::size_t i, double sign, std::vector<double>& multipliers) const {
  multipliers.assign(system_->rows(), 0);
  add_multipliers(i, sign, kDropTolerance, multipliers);
  double largest = 0;
  for (const double multiplier : multipliers) largest = std::max(largest, std::abs(multiplier));
  for (double& multiplier : multipliers)
    multiplier = std::abs(multiplier) > kDropTolerance * largest ? multiplier : 0;
  return largest;
}

Tableau::Verdict Tableau::prove_empty(std::size_t i, double sign, const Face& face) {
  std::vector<double> multipliers;
  const double largest = set_certificate(i, sign, multipliers);
  for (int attempt = 0; attempt < kAttempts; ++attempt) {
    system_->repair_multipliers(multipliers, face);
    if (system_->proves_empty(multipliers, face)) return Verdict::kProvedEmpty;
    // A basic variable's coefficient should be exactly 0, which rounding cannot show.
    // A little of its own row makes the coefficient safely positive.
    for (std::size_t other = 0; other < rows(); ++other) {
      if (system_->needs_margin(basic_[other]))
        add_multipliers(other, kPerturbation * largest, kDropTolerance, multipliers);
    }
  }
  set_certificate(i, sign, multipliers);
  for (std::size_t k = 0; k < multipliers.size(); ++k) {
    if (multipliers[k] != 0) suspects_.push_back(static_cast<Index>(system_->columns() + k));
  }
  if (2 * suspects_.size() > rows() || (system_->has_cutoff() && multipliers.back() != 0)) suspects_.clear();
  return Verdict::kUnknown;
}

void Tableau::distances(const Face& face, std::vector<double>& result) const {
  result.assign(face.states.size() + 1, 0);
  for (std::size_t i = 0; i < rows(); ++i) {
    const double value = row(i)[0];
    if (value > kTolerance) result[basic_[i]] = value / std::sqrt(squared_norm(i, -1));
  }
  if (sums_->slacks().empty()) return;
  // A sum is as far from zero as it is large, without the scaling, which would undo the factors in it.
  std::vector<double> values(result.size());
  for (std::size_t i = 0; i < rows(); ++i) {
    const auto exponent = static_cast<int>(system_->exponent(system_->t()) - system_->exponent(basic_[i]));
    if (row(i)[0] > kTolerance) values[basic_[i]] = std::ldexp(row(i)[0], exponent);
  }
  for (const Index slack : sums_->slacks()) {
    for (const auto& [j, factor] : sums_->terms(slack)) {
      if (values[j] > 0) result[slack] += factor.scaled(0) * values[j];
    }
  }
}

std::vector<Index> Tableau::implicit_equalities(const Face& face) const {
  std::vector<Index> implicit;
  for (std::size_t i = 0; i < rows(); ++i) {
    if (row(i)[0] > kTolerance || basic_[i] == system_->cutoff_slack() || face.is_zero(basic_[i])) continue;
    if (!entering_column(i, 1)) implicit.push_back(basic_[i]);
  }
  return implicit;
}

bool Tableau::is_degenerate(const Face& face) const {
  for (std::size_t i = 0; i < rows(); ++i) {
    if (!(row(i)[0] > kTolerance) && basic_[i] != system_->cutoff_slack() && !face.is_zero(basic_[i]))
      return true;
  }
  return false;
}

std::vector<bool> Tableau::basis() const {
  std::vector<bool> is_basic(system_->cutoff_slack() + 1);
  for (const Index coordinate : basic_) is_basic[coordinate] = true;
  for (const Index slack : sums_->slacks()) is_basic[slack] = true;
  return is_basic;
}

void Tableau::add_noise(double size, std::uint64_t& state) {
  for (std::size_t i = 0; i < rows(); ++i) {
    for (std::size_t j = 0; j < kept_; ++j) {
      state = state * 6364136223846793005U + 1442695040888963407U;
      row(i)[j] += size * (std::ldexp(static_cast<double>(state >> 11), -52) - 1);
    }
  }
}

}  // namespace tone
