#include "optimize/pivot_table.hpp"

#include <cstdint>
#include <numeric>

#include "arithmetic/vectorized.hpp"

namespace tone {
namespace {

// A row with more than one nonzero in this many is added whole, as a vector register holds four doubles.
constexpr std::size_t kDenseShare = 4;

void add_multiple(double* target, double factor, const double* source, std::size_t size) {
  vectorized<Simd::kAvx2>([=] {
    for (std::size_t k = 0; k < size; ++k) target[k] += factor * source[k];
  });
}

}  // namespace

void PivotTable::load(const ConvexProgram& program) {
  const std::size_t n = program.columns(), size = program.size();
  is_linear_ = program.has_no_hessian(), width_ = is_linear_ ? n : size;
  entries_.assign((is_linear_ ? size - n : size) * width_, 0);
  is_nonbasic_.assign(n, true), is_nonbasic_.resize(size, false);
  nonbasic_.resize(n), basic_.resize(size - n), slots_.resize(size);
  for (std::size_t k = 0; k < size; ++k) {
    (k < n ? nonbasic_[k] : basic_[k - n]) = k;
    slots_[k] = is_linear_ && k >= n ? k - n : k;
    for (const auto& [j, a] : k < n ? program.hessian[k] : program.rows[k - n]) {
      row(slots_[k])[j] = a;
      if (k >= n && !is_linear_) row(j)[k] = -a;
    }
  }
  inputs_.fill(SIZE_MAX), work += static_cast<double>(entries_.size());
}

PivotTable::Entries PivotTable::in_nonbasics(const Entries& terms) const {
  Doubles sums(width_);
  for (const auto& [k, a] : terms) {
    if (is_nonbasic(k)) {
      sums[slots_[k]] += a;
    } else {
      add_multiple(sums.data(), a, row(slots_[k]), width_), work += static_cast<double>(width_);
    }
  }
  Entries rates;
  for (std::size_t j = 0; j < width_; ++j) {
    if (sums[j] != 0) rates.emplace_back(nonbasic_[j], sums[j]);
  }
  return rates;
}

void PivotTable::add_row(const Entries& terms) {
  const std::size_t slot = basic_.size();
  entries_.resize((slot + 1) * width_);
  for (const auto& [k, rate] : in_nonbasics(terms)) row(slot)[slots_[k]] = rate;
  basic_.push_back(slots_.size()), slots_.push_back(slot), is_nonbasic_.push_back(false);
  inputs_.fill(SIZE_MAX);
}

void PivotTable::keep(const std::vector<std::size_t>& unknowns) {
  std::vector<std::size_t> places(slots_.size(), SIZE_MAX);
  for (std::size_t k = 0; k < unknowns.size(); ++k) places[unknowns[k]] = k;
  for (std::size_t& k : nonbasic_) k = places[k];
  for (std::size_t& k : basic_) k = places[k];
  for (std::size_t slot = basic_.size(); slot--;) {
    if (basic_[slot] != SIZE_MAX) continue;
    std::copy_n(row(basic_.size() - 1), slot + 1 < basic_.size() ? width_ : 0, row(slot));
    basic_[slot] = basic_.back(), basic_.pop_back();
  }
  entries_.resize(basic_.size() * width_), slots_.resize(unknowns.size());
  is_nonbasic_.assign(unknowns.size(), false);
  for (std::size_t slot = 0; slot < width_; ++slot)
    slots_[nonbasic_[slot]] = slot, is_nonbasic_[nonbasic_[slot]] = true;
  for (std::size_t slot = 0; slot < basic_.size(); ++slot) slots_[basic_[slot]] = slot;
  inputs_.fill(SIZE_MAX);
}

double PivotTable::entry(std::size_t output, std::size_t input) const {
  if (!is_linear_) return row(output)[input];
  if (is_nonbasic(output) == is_nonbasic(input)) return 0;
  return is_nonbasic(input) ? row(slots_[output])[slots_[input]] : -row(slots_[input])[slots_[output]];
}

const PivotTable::Entries& PivotTable::column(std::size_t input) const {
  const bool is_known = inputs_[0] == input || inputs_[1] == input;
  is_second_newer_ = is_known ? inputs_[1] == input : !is_second_newer_;
  Entries& column = columns_[is_second_newer_];
  if (is_known) return column;
  inputs_[is_second_newer_] = input;
  // Each entry is written, and only a nonzero one moves the end on, as a branch here cannot be predicted.
  const bool is_strided = is_linear_ && is_nonbasic(input);
  const std::size_t length = is_strided ? basic_.size() : width_;
  column.resize(length);
  auto* end = column.data();
  const auto append = [&](std::size_t k, double rate) {
    *end = {k, rate}, end += std::abs(rate) >= kDropTolerance;
  };
  const double* const start = is_strided ? entries_.data() + slots_[input] : row(slots_[input]);
  if (is_strided) {
    for (std::size_t i = 0; i < length; ++i) append(basic_[i], start[i * width_]);
  } else if (is_linear_) {
    for (std::size_t j = 0; j < length; ++j) append(nonbasic_[j], -start[j]);
  } else {
    for (std::size_t k = 0; k < length; ++k)
      append(k, is_nonbasic(k) == is_nonbasic(input) ? start[k] : -start[k]);
  }
  column.resize(static_cast<std::size_t>(end - column.data()));
  work += (is_strided ? 10 : 3) * static_cast<double>(length) + 20 * static_cast<double>(column.size());
  return column;
}

void PivotTable::pivot(std::size_t r, std::size_t s) {
  if (!is_linear_) {
    principal_pivot(r, s);
  } else {
    is_nonbasic(r) ? simplex_pivot(s, r) : simplex_pivot(r, s);
  }
  is_nonbasic_[r] = !is_nonbasic_[r];
  if (s != r) is_nonbasic_[s] = !is_nonbasic_[s];
  inputs_.fill(SIZE_MAX);
}

void PivotTable::simplex_pivot(std::size_t basic, std::size_t nonbasic) {
  const Entries& moved = column(nonbasic);
  const std::size_t i = slots_[basic], j = slots_[nonbasic];
  double* const source = row(i);
  const double inverse = 1 / std::exchange(source[j], -1);
  for (std::size_t k = 0; k < width_; ++k) source[k] *= -inverse;
  collect_nonzeros(i, nonzeros_[0]);
  for (const auto& [k, rate] : moved) {
    if (k == basic) continue;
    row(slots_[k])[j] = 0;
    add_to(row(slots_[k]), rate, source, nonzeros_[0]);
  }
  std::swap(slots_[basic], slots_[nonbasic]), std::swap(basic_[i], nonbasic_[j]);
}

void PivotTable::principal_pivot(std::size_t r, std::size_t s) {
  const std::size_t count = r == s ? 1 : 2, pivots[2] = {r, s};
  double inverse[2][2] = {{1 / row(r)[r], 0}, {0, 0}};
  if (count == 2) {
    inverse[0][0] = -row(s)[s] / (row(r)[s] * row(s)[r]);
    inverse[0][1] = 1 / row(s)[r], inverse[1][0] = 1 / row(r)[s];
  }
  for (std::size_t k = 0; k < width_; ++k) {
    const bool is_pivot = k == r || k == s;
    const double first = is_pivot ? k == r : -row(r)[k], second = is_pivot ? k == s : -row(s)[k];
    for (std::size_t a = 0; a < count; ++a)
      row(pivots[a])[k] = inverse[a][0] * first + inverse[a][1] * second;
  }
  for (std::size_t a = 0; a < count; ++a) collect_nonzeros(pivots[a], nonzeros_[a]);
  for (std::size_t k = 0; k < width_; ++k) {
    if (k == r || k == s) continue;
    double* const target = row(k);
    const double factors[2] = {target[r], target[s]};
    target[r] = target[s] = 0;
    for (std::size_t a = 0; a < count; ++a) {
      if (std::abs(factors[a]) >= kDropTolerance) add_to(target, factors[a], row(pivots[a]), nonzeros_[a]);
    }
  }
  work += 20 * static_cast<double>(width_);
}

// The other entries become exactly zero.
void PivotTable::collect_nonzeros(std::size_t slot, std::vector<std::size_t>& nonzeros) {
  nonzeros.resize(width_);
  std::size_t count = 0;
  double* const entries = row(slot);
  for (std::size_t k = 0; k < width_; ++k) {
    const bool is_kept = std::abs(entries[k]) >= kDropTolerance;
    entries[k] = is_kept ? entries[k] : 0, nonzeros[count] = k, count += is_kept;
  }
  nonzeros.resize(count), work += 4 * static_cast<double>(width_);
}

void PivotTable::add_to(double* target, double factor, const double* source,
                        const std::vector<std::size_t>& nonzeros) {
  if (kDenseShare * nonzeros.size() > width_) {
    add_multiple(target, factor, source, width_);
  } else {
    for (const std::size_t j : nonzeros) target[j] += factor * source[j];
  }
  work += static_cast<double>(std::min(kDenseShare * nonzeros.size(), width_));
}

void PivotTable::spoil(std::size_t k, double noise) {
  if (!is_linear_) row(k)[k] += noise;
  if (is_linear_ && !is_nonbasic(k) && width_) row(slots_[k])[k % width_] += noise;
  inputs_.fill(SIZE_MAX);
}

}  // namespace tone
