#include "regions/revised_dictionary.hpp"

namespace tone {

SparseSystem::SparseSystem(std::size_t parameters, std::size_t columns, std::vector<Terms<BigInteger>> given,
                           BigInteger denominator)
    : parameters(parameters),
      columns(columns),
      rows(std::move(given)),
      transposed(columns),
      denominator(std::move(denominator)) {
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (const auto& [j, coefficient] : rows[i]) transposed[j].emplace_back(columns + i, coefficient);
  }
}

RevisedDictionary::RevisedDictionary(const SparseSystem& system)
    : system_(&system),
      place_(system.coordinates(), kNone),
      determinant_(system.denominator),
      by_denominator_(system.denominator),
      parameter_solutions_(system.parameters) {}

void RevisedDictionary::divide_by_denominator(BigInteger& number) const {
  if (number.sign() && !system_->denominator.is_one()) by_denominator_.divide(number);
}

// Most entries of a solution are zero.
void RevisedDictionary::evaluate_terms(const Terms<BigInteger>& terms, const BigInteger* vector,
                                       BigInteger& result) const {
  std::size_t limbs = 0;
  used_terms_.clear();
  for (const auto& term : terms) {
    if (const std::size_t own = vector[term.first].magnitude().size())
      used_terms_.push_back(&term), limbs = std::max(limbs, own + term.second.magnitude().size());
  }
  ProductSum sum(limbs);
  for (const auto* term : used_terms_) sum.add(term->second, vector[term->first]);
  sum.store(result);
  divide_by_denominator(result);
}

Vector RevisedDictionary::solution(const Terms<BigInteger>& nonbasic) const {
  Vector columns(system_->columns), right_side(tight_.size());
  for (const auto& [coordinate, amount] : nonbasic) {
    if (coordinate >= system_->columns) {
      right_side[place_[coordinate]] = right_side[place_[coordinate]] + amount * system_->denominator;
      continue;
    }
    columns[coordinate] = determinant_ * amount;
    for (const auto& [row, coefficient] : system_->transposed[coordinate]) {
      if (const Index t = place_[row]; t != kNone) right_side[t] = right_side[t] - coefficient * amount;
    }
  }
  Terms<BigInteger> terms;
  for (std::size_t t = 0; t < tight_.size(); ++t) {
    if (right_side[t].sign()) terms.emplace_back(t, std::move(right_side[t]));
  }
  for (std::size_t i = 0; i < unknowns_.size(); ++i)
    evaluate_terms(terms, inverse_[i].data(), columns[unknowns_[i]]);
  return columns;
}

const Vector& RevisedDictionary::parameter_solution(std::size_t parameter) const {
  Vector& known = parameter_solutions_[parameter];
  if (known.empty()) known = solution({{parameter, 1}});
  return known;
}

void RevisedDictionary::evaluate(Index coordinate, const Vector& solution, BigInteger& result) const {
  if (coordinate < system_->columns) {
    result = solution[coordinate];
  } else {
    evaluate_terms(system_->rows[coordinate - system_->columns], solution.data(), result);
  }
}

BigInteger RevisedDictionary::value(Index coordinate, const Vector& solution) const {
  BigInteger result;
  evaluate(coordinate, solution, result);
  return result;
}

Vector RevisedDictionary::law(Index coordinate) const {
  Vector form(system_->parameters);
  for (std::size_t j = 0; j < form.size(); ++j) evaluate(coordinate, parameter_solution(j), form[j]);
  return form;
}

Vector RevisedDictionary::on_tight_rows(Index basic) const {
  if (basic < system_->columns) return inverse_[place_[basic]];
  std::vector<std::pair<const BigInteger*, const BigInteger*>> parts;
  for (const auto& [j, coefficient] : system_->rows[basic - system_->columns]) {
    if (place_[j] != kNone) parts.emplace_back(&coefficient, inverse_[place_[j]].data());
  }
  Vector form(tight_.size());
  for (std::size_t t = 0; t < form.size(); ++t) {
    std::size_t limbs = 0;
    for (const auto& [weight, row] : parts)
      limbs = std::max(limbs, weight->magnitude().size() + row[t].magnitude().size());
    ProductSum sum(limbs);
    for (const auto& [weight, row] : parts) sum.add(*weight, row[t]);
    sum.store(form[t]);
    divide_by_denominator(form[t]);
  }
  return form;
}

Vector RevisedDictionary::row(Index basic) const {
  const std::size_t columns = system_->columns;
  // The coordinate is itself, less the multiples of the tight rows that cancel its basic unknowns.
  Vector form(system_->coordinates()), weights = on_tight_rows(basic);
  for (std::size_t t = 0; t < tight_.size(); ++t) form[tight_[t]] = std::move(weights[t]);
  if (basic >= columns) form[basic] = -determinant_;
  for (std::size_t j = 0; j < columns; ++j) {
    if (place_[j] != kNone) continue;
    evaluate_terms(system_->transposed[j], form.data(), form[j]);
    form[j] = -form[j];
  }
  form[basic] = {};
  return form;
}

RevisedDictionary RevisedDictionary::pivoted(Index leaving, Index entering, const Budget& budget) const {
  const std::size_t columns = system_->columns, size = tight_.size();
  budget.require(4 * size * size * (sizeof(BigInteger) + determinant_.magnitude().heap_bytes()));
  const Vector column = solution({{entering, 1}});
  const BigInteger pivot = value(leaving, column);
  const auto signed_as_pivot = [&](const BigInteger& entry) { return pivot.is_negative() ? -entry : entry; };
  // The entering coordinate, as a form in the old tight rows.
  Vector solved = on_tight_rows(leaving);
  for (BigInteger& entry : solved) entry = pivot.is_negative() ? entry : -entry;

  RevisedDictionary next(*system_);
  next.determinant_ = signed_as_pivot(pivot);
  // A row that enters gives its place to the last one, and a row that leaves comes after that.
  const auto rearrange = [&](auto& entries, auto of_leaving) {
    if (leaving >= columns) entries.push_back(std::move(of_leaving));
    if (entering >= columns) std::swap(entries[place_[entering]], entries.back()), entries.pop_back();
  };
  next.tight_ = tight_;
  rearrange(next.tight_, leaving);
  ExactDivider divide(determinant_);
  for (std::size_t i = 0; i < size; ++i) {
    if (unknowns_[i] == leaving) continue;
    if (i % 16 == 0 || pivot.magnitude().size() > kSlowLimbs) budget.poll();
    const BigInteger& rate = column[unknowns_[i]];
    Vector form;
    form.reserve(size + 1), form.resize(size);
    divide.combine(form.data(), inverse_[i].data(), next.determinant_, solved.data(), rate, size);
    rearrange(form, signed_as_pivot(rate));
    next.unknowns_.push_back(unknowns_[i]), next.inverse_.push_back(std::move(form));
  }
  if (entering < columns) {
    rearrange(solved, signed_as_pivot(determinant_));
    next.unknowns_.push_back(entering), next.inverse_.push_back(std::move(solved));
  }
  for (Index i = 0; i < next.tight_.size(); ++i)
    next.place_[next.tight_[i]] = next.place_[next.unknowns_[i]] = i;
  return next;
}

}  // namespace tone
