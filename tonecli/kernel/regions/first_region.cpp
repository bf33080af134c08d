#include "regions/first_region.hpp"

namespace tone {
namespace {

// Lemke's method, as principal pivots: the factors that are basic at first are relaxed, by ever less.
// The parameter is `point`, moved a little along the first axis, far less along the second, and so on, so
// that the basis holds on a region of full dimension.
//
// Returns a pair whose basic factor stays negative whatever the others are, if there is no solution.
std::optional<Index> solve_at(const Vector& point, const ParametricLcp& lcp, RevisedDictionary& dictionary,
                              const Budget& budget) {
  const auto count = static_cast<Index>(lcp.pairs.size());
  Indices relaxed;
  for (Index pair = 0; pair < count; ++pair) relaxed.push_back(lcp.basic(dictionary, pair));
  Terms<BigInteger> parameter;
  for (std::size_t j = 0; j < point.size(); ++j) parameter.emplace_back(j, point[j]);
  const auto falling = [&](const Rates& rates) {
    Indices pairs;
    for (Index pair = 0; pair < count; ++pair) {
      if (rates(pair).is_negative()) pairs.push_back(pair);
    }
    return pairs;
  };
  for (;;) {
    budget.poll();
    const auto value = [&](Index pair, const Vector& solution) {
      return dictionary.value(lcp.basic(dictionary, pair), solution);
    };
    Terms<BigInteger> tightening;
    for (const Index factor : relaxed) {
      if (!dictionary.is_basic(factor)) tightening.emplace_back(factor, 1);
    }
    const Vector at_point = dictionary.solution(parameter), direction = dictionary.solution(tightening);
    Vector slopes;
    for (Index pair = 0; pair < count; ++pair)
      slopes.push_back(value(pair, direction) -
                       dictionary.determinant() * dictionary.is_basic(relaxed[pair]));
    const Rates slope = [&](Index pair) { return slopes[pair]; };
    const Portions portions{[&](Index pair) { return Vector{value(pair, at_point)}; },
                            [&](Index pair) {
                              const Vector law = dictionary.law(lcp.basic(dictionary, pair));
                              return Vector(law.begin() + 1, law.end());
                            },
                            [&](Index pair) { return lcp.perturbation(dictionary, pair); }};

    const Indices candidates = falling(slope);
    if (candidates.empty()) return std::nullopt;
    const Index blocking = first_to_vanish(candidates, portions, slope);
    int sign = 0;
    for (auto portion = portions.begin(); !sign; ++portion) {
      for (const BigInteger& part : (*portion)(blocking)) sign = sign ? sign : part.sign();
    }
    if (sign > 0) return std::nullopt;

    const Vector column = dictionary.solution({{lcp.nonbasic(dictionary, blocking), 1}});
    const Rates rate = [&](Index pair) { return value(pair, column); };
    Index other = blocking;
    if (!rate(blocking).sign()) {
      const Indices rivals = falling(rate);
      if (rivals.empty()) return blocking;
      other = first_to_vanish(rivals, where_vanishing(blocking, portions, slope), rate);
    }
    dictionary = lcp.pivoted(dictionary, blocking, other, budget);
  }
}

}  // namespace

// Where a point inside the domain has no solution, the proof of that is an inequality that cuts it off, as in
// Benders's method. The domain may shrink until it has no inside.
Start find_first_region(const ParametricLcp& lcp, const Budget& budget) {
  const std::size_t length = lcp.system.parameters;
  HalfSpaces domain(length, 0, budget);
  Indices rows;
  for (const Vector& row : lcp.domain) rows.push_back(domain.add_copy(row));
  for (RevisedDictionary dictionary(lcp.system);;) {
    auto [point, dependent] = domain.decide_exactly(rows);
    if (point.empty()) {
      Start flat;
      for (const Index row : dependent) flat.equations.emplace_back(domain[row], domain[row] + length);
      return flat;
    }
    divide_by_common_factor(point.data(), length);
    const std::optional<Index> negative = solve_at(point, lcp, dictionary, budget);
    if (!negative) return {lcp.name(dictionary), {}};
    Vector cut = dictionary.law(lcp.basic(dictionary, *negative));
    divide_by_common_factor(cut.data(), length);
    rows.push_back(domain.add_copy(cut));
  }
}

}  // namespace tone
