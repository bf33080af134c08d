#include "hull/volume.hpp"

#include <map>
#include <numeric>

#include "arithmetic/rational.hpp"

namespace tone {
namespace {

using Points = std::vector<Index>;

// The first minor of full size that is not zero (Bareiss). All simplices that span one flat have it in the
// same columns, so it measures them alike.
template <class Integer>
BigInteger leading_minor(const std::vector<Integer>& points, std::size_t columns, const Points& simplex) {
  std::vector<Integer> rows;
  for (const Index point : simplex)
    rows.insert(rows.end(), &points[point * columns], &points[point * columns] + columns);
  Integer* const end = rows.data() + rows.size();
  Integer previous(1);
  std::size_t j = 0;
  for (Integer* top = rows.data(); top < end; ++j) {
    if (j == columns) return {};
    Integer* row = top;
    while (row < end && !row[j].sign()) row += columns;
    if (row == end) continue;
    if (row != top) std::swap_ranges(row + j, row + columns, top + j);
    if (top[j].sign() < 0) std::transform(top + j, top + columns, top + j, std::negate<>());
    const bool keeps_scale = (top[j] - previous).sign() == 0;
    for (row = top + columns; row < end; row += columns) {
      if (keeps_scale && !row[j].sign()) continue;
      for (std::size_t k = j + 1; k < columns; ++k) {
        row[k] = row[k] * top[j] - row[j] * top[k];
        if (!previous.is_one() && row[k].sign()) row[k] = exact_quotient(std::move(row[k]), previous);
      }
    }
    previous = top[j], top += columns;
  }
  return convert<BigInteger>(previous);
}

// Some of the facets of one face, and for each of its points those that it lies on.
struct Boundary {
  const Points& points;
  const std::vector<Points>& facets;
  std::vector<std::vector<Index>> facets_at;

  Boundary(const Points& points, const std::vector<Points>& facets)
      : points(points), facets(facets), facets_at(points.size()) {
    for (Index k = 0; k < facets.size(); ++k) {
      for (const Index point : facets[k]) facets_at[place(point)].push_back(k);
    }
  }
  std::size_t place(Index point) const {
    return static_cast<std::size_t>(std::lower_bound(points.begin(), points.end(), point) - points.begin());
  }

  // The facets of a facet are the largest of the sets that it shares with the others.
  std::vector<Points> ridges(const Points& facet, std::size_t least) const {
    std::vector<Word> meetings;
    for (const Index point : facet) {
      for (const Index k : facets_at[place(point)]) meetings.push_back(Word{k} << 32 | point);
    }
    std::sort(meetings.begin(), meetings.end());
    std::vector<Points> shared, largest;
    for (auto first = meetings.begin(), last = first; first != meetings.end(); first = last) {
      while (last != meetings.end() && *last >> 32 == *first >> 32) ++last;
      const auto size = static_cast<std::size_t>(last - first);
      if (size >= least && size < facet.size()) shared.emplace_back(first, last);
    }
    std::stable_sort(shared.begin(), shared.end(),
                     [](const Points& a, const Points& b) { return a.size() > b.size(); });
    for (Points& set : shared) {
      const auto holds = [&](const Points& other) {
        return std::includes(other.begin(), other.end(), set.begin(), set.end());
      };
      if (std::none_of(largest.begin(), largest.end(), holds)) largest.push_back(std::move(set));
    }
    return largest;
  }
};

class Descent {
 public:
  Descent(const Table& points, const Budget& budget) : points_(points), budget_(budget) {}

  // Calls `add` with the volume of each pyramid in a face of this rank, and with a simplex of that volume
  // over the given number.
  template <class Add>
  void pyramids(const Boundary& face, std::size_t rank, const Add& add) {
    // The point that lies on most facets leaves the fewest to measure.
    const auto& at = face.facets_at;
    const auto most =
        std::max_element(at.begin(), at.end(), [](auto& a, auto& b) { return a.size() < b.size(); });
    const Index apex = face.points[static_cast<std::size_t>(most - at.begin())];
    for (const Points& facet : face.facets) {
      if (std::binary_search(facet.begin(), facet.end(), apex)) continue;
      budget_.poll();
      Measure base =
          facet.size() == rank - 1 ? Measure{facet, BigInteger(1)} : measure(facet, face, rank - 1);
      base.simplex.push_back(apex);
      const Rational unit = volume_of(base.simplex);
      add(unit * base.multiple, base.simplex, unit);
    }
  }

 private:
  // A face has so many times the volume of a simplex that spans it.
  struct Measure {
    Points simplex;
    Rational multiple;
  };

  const Measure& measure(const Points& face, const Boundary& parent, std::size_t rank) {
    if (const auto known = measures_.find(face); known != measures_.end()) return known->second;
    Measure found;
    Rational first, sum;
    const std::vector<Points> facets = parent.ridges(face, rank - 1);
    pyramids(Boundary(face, facets), rank,
             [&](const Rational& volume, const Points& simplex, const Rational& unit) {
               if (found.simplex.empty()) found.simplex = simplex, first = unit;
               sum = sum + volume;
             });
    found.multiple = sum / first;
    budget_.require(bytes_ += (face.size() + rank) * sizeof(Index) + 2 * sizeof(Measure));
    return measures_[face] = std::move(found);
  }

  Rational volume_of(const Points& simplex) {
    return points_.compute([&](const auto& entries) {
      BigInteger scale = 1;
      for (const Index point : simplex) {
        if (const auto& own = entries[point * points_.columns()]; !own.is_one())
          scale = scale * convert<BigInteger>(own);
      }
      return Rational(leading_minor(entries, points_.columns(), simplex), std::move(scale));
    });
  }

  Table points_;
  const Budget& budget_;
  std::map<Points, Measure> measures_;
  std::size_t bytes_ = 0;
};

}  // namespace

void find_volume(const Table& points, const std::vector<Points>& facets, const Budget& budget) {
  Points all(points.rows());
  std::iota(all.begin(), all.end(), 0);
  // Fractions with long denominators are best added in pairs, which is left to the caller.
  constexpr long kShortBits = 128;
  Rational sum;
  const auto publish = [&] {
    budget.control.publish(Table(2, std::vector{sum.denominator(), sum.numerator()}));
  };
  Descent(points, budget)
      .pyramids(Boundary(all, facets), points.columns(), [&](const Rational& volume, auto&, auto&) {
        sum = sum + volume;
        if (sum.denominator().bits() > kShortBits) publish(), sum = {};
      });
  publish();
}

}  // namespace tone
