#include "simplex/dictionary.hpp"

namespace tone {
namespace {

template <class Item>
void remove_by_swap(std::vector<Item>& items, std::size_t index) {
  std::swap(items[index], items.back());
  items.pop_back();
}

Terms<BigInteger> nonzero_terms(const std::vector<BigInteger>& row) {
  Terms<BigInteger> terms;
  for (std::size_t column = 0; column < row.size(); ++column) {
    if (row[column].sign()) terms.emplace_back(column, row[column]);
  }
  return terms;
}

}  // namespace

Dictionary::Dictionary(const Cone& cone, const Face& face, const Budget& budget)
    : cone_(&cone), budget_(&budget) {
  for (Index j = 0; j < cone.columns; ++j) {
    if (j == cone.t) t_ = static_cast<Index>(nonbasic_.size());
    if (!face.is_zero(j)) nonbasic_.push_back(j);
  }
  budget.require(2 * cone.rows.size() * columns() * sizeof(BigInteger));
}

Dictionary Dictionary::as_given(const Cone& cone, const Face& face, const Budget& budget) {
  Dictionary dictionary(cone, face, budget);
  dictionary.add_rows([](Index) { return true; });
  return dictionary;
}

// The rows that will not be pivoted on join at the end, which costs less than carrying them along.
std::optional<Dictionary> Dictionary::reduced(const Cone& cone, const Face& face,
                                              const std::vector<bool>& wanted, const Budget& budget) {
  const auto leaves = [&](Index slack) { return face.is_zero(slack) || (!wanted.empty() && !wanted[slack]); };
  Dictionary dictionary(cone, face, budget);
  dictionary.add_rows(leaves);
  if (!dictionary.eliminate(face, wanted)) return std::nullopt;
  dictionary.add_rows([&](Index slack) { return !leaves(slack); });
  if (cone.objective) dictionary.objective_ = dictionary.composed(*cone.objective, dictionary.lift());
  return dictionary;
}

bool Dictionary::refutes(const Cone& cone, const Face& face, const std::vector<Index>& slacks,
                         const std::vector<bool>& wanted, const Budget& budget) {
  Dictionary dictionary(cone, face, budget);
  dictionary.add_rows([&](Index slack) { return std::binary_search(slacks.begin(), slacks.end(), slack); });
  return !dictionary.eliminate(face, wanted) || !dictionary.make_feasible();
}

template <class Choice>
void Dictionary::add_rows(const Choice& is_chosen) {
  const auto forms = lift();
  for (auto slack = static_cast<Index>(cone_->columns); slack < cone_->coordinates(); ++slack) {
    if (!is_chosen(slack)) continue;
    if (slack % 16 == 0) budget_->poll();
    rows_.push_back(composed(cone_->rows[slack - cone_->columns], forms));
    basic_.push_back(slack);
  }
}

Dictionary::Row Dictionary::composed(const Terms<BigInteger>& terms,
                                     const std::vector<Terms<BigInteger>>& forms) const {
  Row row(columns());
  for (const auto& [j, coefficient] : terms) {
    for (const auto& [column, weight] : forms[j]) row[column] = row[column] + coefficient * weight;
  }
  return row;
}

void Dictionary::pivot(std::size_t row, std::size_t column) {
  // Solved for the entering coordinate, with the sign chosen to keep the denominator positive.
  Row& solved = rows_[row];
  BigInteger pivot = std::exchange(solved[column], -denominator_);
  if (pivot.sign() < 0) {
    pivot = -pivot;
  } else {
    for (BigInteger& entry : solved) entry = -entry;
  }
  budget_->charge(rows() * columns() * 4 * pivot.magnitude().size());
  ExactDivider divide(denominator_);
  const bool keeps_scale = (pivot - denominator_).sign() == 0;
  const bool is_slow = pivot.magnitude().size() > kSlowLimbs;
  const auto substitute = [&](Row& target) {
    const BigInteger factor = std::exchange(target[column], {});
    for (std::size_t j = 0; j < target.size(); ++j) {
      if (is_slow) budget_->poll();
      if ((factor.sign() && solved[j].sign()) || (target[j].sign() && !keeps_scale)) {
        target[j] = divide(target[j], pivot, factor, solved[j]);
      }
    }
  };
  for (std::size_t i = 0; i < rows(); ++i) {
    if (i % 64 == 0) budget_->poll();
    if (i != row) substitute(rows_[i]);
  }
  if (!objective_.empty()) substitute(objective_);
  denominator_ = std::move(pivot);
  std::swap(basic_[row], nonbasic_[column]);
}

void Dictionary::remove_column(std::size_t column) {
  for (Row& row : rows_) remove_by_swap(row, column);
  if (!objective_.empty()) remove_by_swap(objective_, column);
  remove_by_swap(nonbasic_, column);
  if (t_ == columns()) t_ = static_cast<Index>(column);
}

// A wanted column if there is one, and of those the smallest entry, which keeps the numbers short.
Index Dictionary::elimination_column(std::size_t row, const std::vector<bool>& wanted) const {
  const auto cost = [&](Index j) {
    return std::pair(wanted.empty() || !wanted[nonbasic_[j]], at(row, j).bits());
  };
  Index best = kNone;
  for (Index j = 0; j < columns(); ++j) {
    if (j != t_ && at(row, j).sign() && (best == kNone || cost(j) < cost(best))) best = j;
  }
  return best;
}

bool Dictionary::eliminate(const Face& face, const std::vector<bool>& wanted) {
  for (std::size_t j = columns(); j--;) {
    if (face.is_zero(nonbasic_[j])) remove_column(j);
  }
  for (std::size_t i = rows(); i--;) {
    if (!face.is_zero(basic_[i])) continue;
    if (const Index column = elimination_column(i, wanted); column != kNone) {
      pivot(i, column);
      remove_column(column);
    } else if (t_ != kNone && at(i, t_).sign()) {
      return false;
    } else {
      remove_by_swap(rows_, i);
      remove_by_swap(basic_, i);
    }
  }
  for (std::size_t i = 0; i < rows() && !wanted.empty(); ++i) {
    if (wanted[basic_[i]]) continue;
    const Index column = elimination_column(i, wanted);
    if (column != kNone && wanted[nonbasic_[column]]) pivot(i, column);
  }
  return true;
}

void Dictionary::eliminate_sparsely(const Face& face, const std::vector<bool>& chosen) {
  for (;;) {
    std::vector<std::size_t> in_row(rows()), in_column(columns());
    for (Index i = 0; i < rows(); ++i) {
      for (Index j = 0; j < columns(); ++j) in_row[i] += !!at(i, j).sign(), in_column[j] += !!at(i, j).sign();
    }
    Index row = kNone, column = kNone;
    const auto fill_in = [&](Index i, Index j) { return (in_row[i] - 1) * (in_column[j] - 1); };
    for (Index i = 0; i < rows(); ++i) {
      for (Index j = 0; j < columns() && face.is_zero(basic_[i]); ++j) {
        if (j == t_ || !at(i, j).sign() || !chosen[nonbasic_[j]]) continue;
        if (row == kNone || fill_in(i, j) < fill_in(row, column)) row = i, column = j;
      }
    }
    if (row == kNone) return;
    pivot(row, column);
    remove_column(column);
  }
}

// Of the columns where `row` has that sign, the largest entry, or the lowest coordinate for Bland's rule.
Index Dictionary::best_column(const Row& row, int sign, bool by_index) const {
  const auto score = [&](Index j) { return by_index ? -static_cast<long>(nonbasic_[j]) : row[j].bits(); };
  Index best = kNone;
  for (Index j = 0; j < columns(); ++j) {
    if (j != t_ && row[j].sign() == sign && (best == kNone || score(j) > score(best))) best = j;
  }
  return best;
}

// Both methods are greedy for rows + columns pivots, which is enough unless they stall. Then they follow
// Bland's rule, which is slower but cannot cycle.
bool Dictionary::make_feasible() {
  for (std::size_t step = 0;; ++step) {
    const bool bland = step > rows() + columns();
    Index row = kNone, column = kNone;
    long best_score = 0;
    for (Index i = 0; i < rows(); ++i) {
      if (at(i, t_).sign() >= 0) continue;
      const Index entering = best_column(rows_[i], 1, bland);
      // A negative constant and no positive entry: Farkas's certificate.
      if (entering == kNone) return false;
      const long score = bland ? -static_cast<long>(basic_[i]) : at(i, t_).bits() - at(i, entering).bits();
      if (row == kNone || score > best_score) row = i, column = entering, best_score = score;
    }
    if (row == kNone) return true;
    pivot(row, column);
  }
}

std::vector<BigInteger> Dictionary::farkas_weights() const {
  std::size_t i = 0;
  while (at(i, t_).sign() >= 0 || best_column(rows_[i], 1, true) != kNone) ++i;
  std::vector<BigInteger> weights(cone_->coordinates());
  weights[basic_[i]] = denominator_;
  for (std::size_t j = 0; j < columns(); ++j) weights[nonbasic_[j]] = -at(i, j);
  return {weights.begin() + static_cast<long>(cone_->columns), weights.end()};
}

Index Dictionary::minimize() {
  for (std::size_t step = 0;; ++step) {
    const Index column = best_column(objective_, -1, step > rows() + columns());
    if (column == kNone) return kNone;
    const auto reach = [&](Index i) { return Ratio{at(i, t_), -at(i, column)}; };
    Index row = kNone;
    for (Index i = 0; i < rows(); ++i) {
      if (at(i, column).sign() >= 0) continue;
      if (row == kNone || reach(i) < reach(row) || (basic_[i] < basic_[row] && !(reach(row) < reach(i))))
        row = i;
    }
    if (row == kNone) return column;
    pivot(row, column);
  }
}

std::vector<Index> Dictionary::positive_reduced_costs() const {
  std::vector<Index> costly;
  for (Index j = 0; j < columns(); ++j) {
    if (j != t_ && objective_[j].sign() > 0) costly.push_back(nonbasic_[j]);
  }
  return costly;
}

std::vector<Index> Dictionary::forced_zeros() const {
  std::vector<Index> zeros;
  for (std::size_t i = 0; i < rows(); ++i) {
    if (at(i, t_).sign() || best_column(rows_[i], 1, true) != kNone) continue;
    zeros.push_back(basic_[i]);
    for (std::size_t j = 0; j < columns(); ++j) {
      if (at(i, j).sign()) zeros.push_back(nonbasic_[j]);
    }
  }
  return zeros;
}

Cone Dictionary::remaining_cone(const Face& face) const {
  Cone cone;
  cone.columns = columns(), cone.is_network = cone_->is_network;
  std::vector<Index> renamed(cone_->coordinates());
  for (Index j = 0; j < columns(); ++j) renamed[nonbasic_[j]] = j;
  for (std::size_t i = 0; i < rows(); ++i) {
    Row row = rows_[i];
    divide_by_common_factor(row.data(), row.size());
    renamed[basic_[i]] = static_cast<Index>(cone.coordinates());
    cone.rows.push_back(nonzero_terms(row));
    cone.is_equation.push_back(face.is_zero(basic_[i]));
    const long original_row = static_cast<long>(basic_[i]) - static_cast<long>(cone_->columns);
    cone.pattern_rank.push_back(original_row < 0 ? original_row : cone_->pattern_rank[original_row]);
  }
  for (const Condition& condition : cone_->conditions) {
    if (face.meets(condition)) continue;
    cone.conditions.push_back(face.open_factors(condition));
    for (Index& factor : cone.conditions.back()) factor = renamed[factor];
  }
  return cone;
}

std::vector<Terms<BigInteger>> Dictionary::lift() const {
  std::vector<Terms<BigInteger>> forms(cone_->columns);
  for (std::size_t j = 0; j < columns(); ++j) {
    if (nonbasic_[j] < forms.size()) forms[nonbasic_[j]] = {{j, denominator_}};
  }
  for (std::size_t i = 0; i < rows(); ++i) {
    if (basic_[i] < forms.size()) forms[basic_[i]] = nonzero_terms(rows_[i]);
  }
  return forms;
}

std::size_t Dictionary::bytes() const {
  return rows() * columns() * (sizeof(BigInteger) + denominator_.magnitude().heap_bytes());
}

}  // namespace tone
