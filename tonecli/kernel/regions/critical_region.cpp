#include "regions/critical_region.hpp"

namespace tone {
namespace {

bool holds(const Indices& indices, Index index) {
  return std::find(indices.begin(), indices.end(), index) != indices.end();
}

// Facets in fewer parameters first, then by their parameters, lower bounds first, and last by the numbers.
bool comes_before(const Vector& a, const Vector& b) {
  const auto pattern = [](const Vector& row) {
    std::vector<long> key(1);
    for (std::size_t j = 1; j < row.size(); ++j) key.push_back(!row[j].sign()), key[0] -= key.back();
    for (std::size_t j = 1; j < row.size(); ++j) key.push_back(row[j].is_negative());
    return key;
  };
  if (const auto first = pattern(a), second = pattern(b); first != second) return first < second;
  return std::lexicographical_compare(a.begin(), a.end(), b.begin(), b.end(),
                                      [](const auto& x, const auto& y) { return (x - y).is_negative(); });
}

}  // namespace

CriticalRegion::CriticalRegion(const ParametricLcp& lcp, double noise, const Budget& budget)
    : lcp_(lcp), budget_(budget), length_(lcp.system.parameters), rows_(length_, noise, budget) {
  for (const Vector& row : lcp.domain) rows_.add_copy(row);
}

Index CriticalRegion::add_law(Index coordinate) {
  return rows_.add([&](std::size_t j, BigInteger& entry) {
    dictionary_->evaluate(coordinate, dictionary_->parameter_solution(j), entry);
  });
}

void CriticalRegion::describe(const RevisedDictionary& dictionary) {
  dictionary_ = &dictionary;
  rows_.truncate(lcp_.domain.size());
  for (Index pair = 0; pair < lcp_.pairs.size(); ++pair) {
    if (pair % 16 == 0) budget_.poll();
    add_law(lcp_.basic(dictionary, pair));
  }
  Indices varying;
  for (Index row = 1; row < rows_.size(); ++row) {
    if (!rows_.is_multiple(row, 0)) varying.push_back(row);
  }
  facet_rows_ = rows_.irredundant({0}, varying);
  facets_.clear();
  for (const Index row : facet_rows_) {
    facets_.emplace_back(rows_[row], rows_[row] + length_);
    divide_by_common_factor(facets_.back().data(), length_);
  }
  std::sort(facets_.begin(), facets_.end(), comes_before);
}

std::optional<Index> CriticalRegion::violated_row() {
  Indices sides = facet_rows_;
  sides.push_back(0);
  for (const auto& [coordinate, number] : lcp_.unpaired) {
    if (!rows_.implies(sides, add_law(coordinate))) return number;
  }
  return std::nullopt;
}

std::vector<BasisName> CriticalRegion::neighbours() {
  std::vector<BasisName> found;
  for (const Index facet : facet_rows_) cross(facet, found);
  return found;
}

void CriticalRegion::cross(Index facet, std::vector<BasisName>& found) {
  const auto first_pair = static_cast<Index>(lcp_.domain.size());
  rows_.truncate(first_pair + lcp_.pairs.size());
  // The basis of the region is not this pointer's to delete.
  std::vector<Crossing> open{{{std::shared_ptr<void>(), dictionary_}, {}, {}}};
  for (Index row = 1; row < rows_.size(); ++row) {
    if (!rows_.is_multiple(row, facet)) continue;
    if (row < first_pair) return;
    open[0].tight.push_back(row - first_pair);
  }
  facet_ = facet, sides_.clear(), axis_ = 1;
  for (std::size_t j = 2; j < length_; ++j) {
    if (rows_[facet][j].bits() > rows_[facet][axis_].bits()) axis_ = j;
  }
  while (!open.empty()) {
    budget_.poll();
    const Crossing crossing = std::move(open.back());
    open.pop_back();
    advance(crossing, open, found);
  }
}

// One step outwards along the axis. All steps together are as short as the perturbation, so only a tight
// factor can block them.
void CriticalRegion::advance(const Crossing& crossing, std::vector<Crossing>& open,
                             std::vector<BasisName>& found) {
  const RevisedDictionary& dictionary = *crossing.dictionary;
  const auto value = [&](Index pair, const Vector& solution) {
    return dictionary.value(lcp_.basic(dictionary, pair), solution);
  };
  const Rates slope = [&](Index pair) {
    return value(pair, dictionary.parameter_solution(axis_)) * -rows_[facet_][axis_].sign();
  };
  Indices candidates;
  std::copy_if(crossing.tight.begin(), crossing.tight.end(), std::back_inserter(candidates),
               [&](Index pair) { return slope(pair).is_negative(); });
  if (candidates.empty()) return found.push_back(lcp_.name(dictionary));
  const Portions perturbation{[&](Index pair) { return lcp_.perturbation(dictionary, pair); }};
  const Index blocking = first_to_vanish(candidates, perturbation, slope);

  const auto pivot = [&](Index other, Indices tight, const Indices& cuts) {
    if (tight.size() > 1) {
      auto next = std::make_shared<RevisedDictionary>(lcp_.pivoted(dictionary, blocking, other, budget_));
      return open.push_back({std::move(next), std::move(tight), cuts});
    }
    // The one tight factor rises after the pivot, so the next basis is the last, and its name is enough.
    BasisName name = lcp_.name(dictionary);
    name[blocking] ^= 1;
    if (other != blocking) name[other] ^= 1;
    found.push_back(std::move(name));
  };
  const Vector column = dictionary.solution({{lcp_.nonbasic(dictionary, blocking), 1}});
  if (value(blocking, column).sign()) return pivot(blocking, crossing.tight, crossing.cuts);

  // The complement of the blocking factor has to rise until another factor is zero. If none falls, the
  // blocking one's row shows that nothing beyond the facet has a solution.
  Vector rates;
  Indices rivals, tight_rivals;
  for (Index pair = 0; pair < lcp_.pairs.size(); ++pair) {
    rates.push_back(value(pair, column));
    if (rates.back().is_negative()) (holds(crossing.tight, pair) ? tight_rivals : rivals).push_back(pair);
  }
  const auto leaving = [&](const Indices& tied) {
    return first_to_vanish(tied, where_vanishing(blocking, perturbation, slope),
                           [&](Index pair) { return rates[pair]; });
  };
  if (!tight_rivals.empty()) return pivot(leaving(tight_rivals), crossing.tight, crossing.cuts);
  for (auto& [tied, cuts] : ratio_test(crossing, rivals, rates)) {
    const Index other = leaving(tied);
    // The complement is now positive, and so is each tight factor that rose with it.
    for (const Index pair : crossing.tight) {
      if (pair != blocking && !rates[pair].sign()) tied.push_back(pair);
    }
    pivot(other, std::move(tied), cuts);
  }
}

// A positive multiple of the row on the facet, whose equation takes out the axis. That entry is then free to
// stand for the length of a step, in which the row changes by `along_axis`.
Index CriticalRegion::add_on_facet(const BigInteger* row, const BigInteger& along_axis) {
  const BigInteger* const plane = rows_[facet_];
  const int sign = plane[axis_].sign();
  const BigInteger scale = plane[axis_] * sign, weight = row[axis_] * sign;
  return rows_.add([&](std::size_t j, BigInteger& entry) {
    entry = j == axis_ ? along_axis * scale : row[j] * scale - plane[j] * weight;
  });
}

// The steps that keep all rivals nonnegative form a polyhedron above this part of the facet. Each facet of
// its roof is a winner.
std::vector<CriticalRegion::Winner> CriticalRegion::ratio_test(const Crossing& crossing,
                                                               const Indices& rivals, const Vector& rates) {
  if (rivals.empty()) return {};
  if (rivals.size() == 1) return {{rivals, crossing.cuts}};
  if (sides_.empty()) {
    sides_.push_back(0);
    for (const Index row : facet_rows_) {
      if (row != facet_) sides_.push_back(add_on_facet(rows_[row], {}));
    }
  }
  Indices part = sides_, limits;
  part.insert(part.end(), crossing.cuts.begin(), crossing.cuts.end());
  for (const Index pair : rivals) {
    const Vector law = crossing.dictionary->law(lcp_.basic(*crossing.dictionary, pair));
    limits.push_back(add_on_facet(law.data(), rates[pair]));
  }
  const Indices roof = rows_.irredundant(part, limits);
  std::vector<Winner> winners;
  for (const Index own : roof) {
    Winner winner{{}, crossing.cuts};
    for (std::size_t k = 0; k < rivals.size(); ++k) {
      if (rows_.is_multiple(limits[k], own)) winner.tied.push_back(rivals[k]);
    }
    for (const Index other : roof) {
      if (other == own) continue;
      const BigInteger *const a = rows_[own], *const b = rows_[other];
      winner.cuts.push_back(
          rows_.add([&](std::size_t j, BigInteger& entry) { entry = a[j] * b[axis_] - b[j] * a[axis_]; }));
    }
    winners.push_back(std::move(winner));
  }
  return winners;
}

}  // namespace tone
