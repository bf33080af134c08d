#include "regions/parametric_lcp.hpp"

namespace tone {
namespace {

template <class Test>
std::optional<Index> first_of(const Indices& coordinates, const Test& test) {
  const auto found = std::find_if(coordinates.begin(), coordinates.end(), test);
  return found == coordinates.end() ? std::nullopt : std::optional(*found);
}

}  // namespace

ParametricLcp::ParametricLcp(SparseSystem given, Indices equations, std::vector<std::array<Index, 2>> pairs,
                             Indices others, Indices outputs)
    : system(std::move(given)),
      equations(std::move(equations)),
      pairs(std::move(pairs)),
      others(std::move(others)),
      outputs(std::move(outputs)),
      first(system) {}

ParametricLcp::Fault ParametricLcp::eliminate(const Budget& budget) {
  Indices factors, partner(system.coordinates()), free;
  for (const auto& [a, b] : pairs) factors.push_back(a), factors.push_back(b), partner[a] = b, partner[b] = a;
  for (auto j = static_cast<Index>(system.parameters); j < system.columns; ++j) {
    if (!partner[j]) free.push_back(j);
  }
  const auto add_to_domain = [&](Vector row) {
    if (std::any_of(row.begin(), row.end(), [](const BigInteger& entry) { return entry.sign(); }))
      domain.push_back(std::move(row));
  };
  // An unknown or a factor that moves the basic coordinate.
  const auto mover = [&](Index coordinate) {
    budget.poll();
    const Vector row = first.row(coordinate);
    const auto is_in_row = [&](Index j) { return row[j].sign() != 0; };
    const std::optional<Index> unknown = first_of(free, is_in_row);
    return unknown ? unknown : first_of(factors, is_in_row);
  };

  domain.assign(1, Vector(system.parameters));
  domain[0][0] = 1;
  for (const Index equation : equations) {
    if (const auto entering = mover(equation)) {
      first = first.pivoted(equation, *entering, budget);
      continue;
    }
    Vector row = first.law(equation);
    add_to_domain(row);
    for (BigInteger& entry : row) entry = -entry;
    add_to_domain(std::move(row));
  }
  for (const Index unknown : free) {
    if (first.is_basic(unknown)) continue;
    budget.poll();
    const Vector column = first.solution({{unknown, 1}});
    if (const auto leaving = first_of(factors, [&](Index k) { return first.value(k, column).sign(); }))
      first = first.pivoted(*leaving, unknown, budget);
  }

  const auto basic_factors = static_cast<std::size_t>(
      std::count_if(factors.begin(), factors.end(), [&](Index k) { return first.is_basic(k); }));
  if (basic_factors != pairs.size())
    return basic_factors < pairs.size() ? Fault::kTooFewEquations : Fault::kTooManyEquations;
  // If two nonbasic factors of a pair move no pair of basic ones, raising one and lowering the other
  // contradicts monotonicity.
  for (const auto& [a, b] : pairs) {
    if (first.is_basic(a) || first.is_basic(b)) continue;
    for (const Index entering : {b, a}) {
      const Vector column = first.solution({{entering, 1}});
      const auto leaving = first_of(factors, [&](Index k) {
        return first.is_basic(k) && first.is_basic(partner[k]) && first.value(k, column).sign();
      });
      if (!leaving) continue;
      first = first.pivoted(*leaving, entering, budget);
      break;
    }
    if (!first.is_basic(a) && !first.is_basic(b)) return Fault::kNotMonotone;
  }

  for (const Index other : others) {
    if (first.is_basic(other) && !mover(other)) {
      add_to_domain(first.law(other));
    } else {
      unpaired.push_back(other);
    }
  }
  return Fault::kNone;
}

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
