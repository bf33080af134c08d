#include "search/cone.hpp"

namespace tone {

Condition Face::open_factors(const Condition& condition) const {
  Condition open;
  for (const Index factor : condition) {
    if (states[factor] == kOpen) open.push_back(factor);
  }
  return open;
}

// One pass is enough: a new zero meets conditions, and never forces another.
bool Face::propagate(const Cone& cone) {
  for (const Condition& condition : cone.conditions) {
    std::size_t candidates = 0;
    Index candidate = 0;
    for (const Index factor : condition) {
      if (states[factor] != kPositive) ++candidates, candidate = factor;
    }
    if (candidates == 0) return false;
    if (candidates == 1) states[candidate] = kZero;
  }
  return true;
}

std::vector<Face> Face::split(const Condition& factors, const Cone& cone) const {
  std::vector<Face> children;
  Face rest = *this;
  for (const Index factor : factors) {
    Face child = rest;
    child.states[factor] = kZero;
    if (child.propagate(cone)) children.push_back(std::move(child));
    rest.states[factor] = kPositive;
  }
  for (Face& child : children) child.share /= static_cast<double>(children.size());
  return children;
}

}  // namespace tone
