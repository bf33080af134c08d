// What the bindings of several engines take or return.
#pragma once

#include "search/cone.hpp"

namespace tone {

using PlainFace = std::pair<std::string, double>;

inline std::vector<PlainFace> plain(const std::vector<Face>& faces) {
  std::vector<PlainFace> result;
  for (const Face& face : faces) result.emplace_back(face.states, face.share);
  return result;
}

// For a cone that is given by its rows, of which some are equations.
inline void check_rows(const Table& rows, const std::vector<Index>& equations) {
  if (!rows.rows() ||
      std::any_of(equations.begin(), equations.end(), [&](Index i) { return i >= rows.rows(); }))
    throw std::invalid_argument("there is no such row");
}

}  // namespace tone
