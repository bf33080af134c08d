#include "regions/parametric_lcp.hpp"

namespace tone {

BasisName ParametricLcp::name(const RevisedDictionary& dictionary) const {
  BasisName letters;
  for (const auto& pair : pairs) letters += dictionary.is_basic(pair[0]) ? '1' : '0';
  return letters;
}

RevisedDictionary ParametricLcp::pivoted(const RevisedDictionary& dictionary, Index pair, Index other,
                                         const Budget& budget) const {
  RevisedDictionary next = dictionary.pivoted(basic(dictionary, other), nonbasic(dictionary, pair), budget);
  if (pair == other) return next;
  return next.pivoted(basic(dictionary, pair), nonbasic(dictionary, other), budget);
}

RevisedDictionary ParametricLcp::moved(RevisedDictionary dictionary, const BasisName& target,
                                       const Budget& budget) const {
  if (target.size() != pairs.size()) throw std::invalid_argument("this is no basis");
  Indices leaving, entering;
  for (Index pair = 0; pair < pairs.size(); ++pair) {
    if (dictionary.is_basic(pairs[pair][0]) == (target[pair] == '1')) continue;
    leaving.push_back(basic(dictionary, pair)), entering.push_back(nonbasic(dictionary, pair));
  }
  for (const Index coordinate : entering) {
    const Vector column = dictionary.solution({{coordinate, 1}});
    const auto pivot_row = first_of(
        leaving, [&](Index k) { return dictionary.is_basic(k) && dictionary.value(k, column).sign(); });
    if (!pivot_row) throw std::invalid_argument("this is no basis");
    dictionary = dictionary.pivoted(*pivot_row, coordinate, budget);
  }
  return dictionary;
}

Vector ParametricLcp::perturbation(const RevisedDictionary& dictionary, Index pair) const {
  const Index own = basic(dictionary, pair);
  const Vector row = dictionary.row(own);
  Vector parts;
  for (const std::size_t side : {0, 1}) {
    for (const auto& factors : pairs)
      parts.push_back(factors[side] == own ? dictionary.determinant() : -row[factors[side]]);
  }
  return parts;
}

Index first_to_vanish(Indices pairs, const Portions& portions, const Rates& rates) {
  for (auto portion = portions.begin(); pairs.size() > 1 && portion != portions.end(); ++portion) {
    Indices tied;
    Vector least;
    BigInteger least_rate;
    for (const Index pair : pairs) {
      Vector own = (*portion)(pair);
      BigInteger rate = rates(pair);
      int order = tied.empty() ? -1 : 0;
      for (std::size_t j = 0; j < own.size() && !order; ++j)
        order = (least[j] * rate - own[j] * least_rate).sign();
      if (order < 0) tied.clear(), least = std::move(own), least_rate = std::move(rate);
      if (order <= 0) tied.push_back(pair);
    }
    pairs = std::move(tied);
  }
  return pairs.front();
}

Portions where_vanishing(Index pair, const Portions& portions, const Rates& rates) {
  Portions moved;
  for (const auto& portion : portions) {
    moved.push_back([=, start = Vector(), own_rate = rates(pair)](Index other) mutable {
      if (start.empty()) start = portion(pair);
      Vector values = portion(other);
      const BigInteger rate = rates(other);
      for (std::size_t j = 0; j < values.size(); ++j) values[j] = start[j] * rate - values[j] * own_rate;
      return values;
    });
  }
  return moved;
}

}  // namespace tone
