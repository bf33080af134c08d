#include "hull/redundancy.hpp"

#include "hull/basis.hpp"
#include "hull/quickhull.hpp"

namespace tone {
namespace {

// A row is tested against the facets known so far, by one linear program. Where they do not imply it, the
// program ends at a point outside the cone, and the way there from the inside leaves by a new facet.
class Clarkson {
 public:
  Clarkson(const Table& rows, const Table& inside, double noise, const Budget& budget,
           const std::function<void(Index)>& publish)
      : budget_(budget),
        publish_(publish),
        noise_(noise),
        length_(rows.columns()),
        count_(rows.rows()),
        rows_(filtered(rows, budget)),
        point_(filtered(inside, budget)),
        start_(length_, budget),
        start_rows_(length_, kNone),
        center_(length_),
        is_decided_(count_) {
    for (Index row = 0; row < count_; ++row) {
      heights_.push_back(dot(rows_.exact(row), point_.exact(0), length_));
      weights_.push_back(1 / product(rows_, row, point_, 0, 0).estimate);
    }
  }

  void run() {
    find_independent_facets();
    budget_.control.stages = count_;
    for (Index row = 0; row < count_; ++row) {
      budget_.control.stage = row + 1;
      budget_.poll();
      if (!is_decided_[row]) decide(row);
      is_decided_[row] = true;
    }
  }

 private:
  static constexpr Index kNone = ~Index{0};
  // The greedy rule needs a few pivots for each column. Past this many it is likely to be cycling.
  static constexpr std::size_t kGreedyPivots = 8;

  void set_point(const BigInteger* point) {
    std::copy_n(point, length_, point_.exact(0));
    point_.update_rounded(0);
  }

  // A vector on which the facets so far are zero is a line, or in one direction it is outside.
  void find_independent_facets() {
    while (!start_.untaken.empty()) {
      const std::size_t own = start_.untaken.front();
      Index facet = kNone;
      for (int tries = 2; tries-- && facet == kNone; start_.negate(own)) {
        set_point(start_[own]);
        facet = shoot_ray();
      }
      if (facet == kNone) {
        start_.untaken.erase(start_.untaken.begin());
        continue;
      }
      start_rows_[*start_.take(rows_.exact(facet))] = facet;
      for (std::size_t j = 0; j < length_; ++j) center_[j] = center_[j] + rows_.exact(facet)[j];
    }
  }

  // Notes the row that is passed first on the way to the point. The lexicographic order breaks ties, so that
  // it is a facet.
  Index shoot_ray() {
    budget_.poll();
    Index first = kNone;
    BigInteger first_value;
    for (Index row = 0; row < count_; ++row) {
      if (is_decided_[row] || product(rows_, row, point_, 0, noise_).sign >= 0) continue;
      if (row % 64 == 0) budget_.poll();
      BigInteger value = dot(rows_.exact(row), point_.exact(0), length_);
      const auto compare = [&](const BigInteger& own, const BigInteger& other) {
        return (own * heights_[first] - other * heights_[row]).sign();
      };
      int order = first == kNone ? -1 : compare(value, first_value);
      for (std::size_t j = 0; j < length_ && !order; ++j)
        order = compare(rows_.exact(row)[j], rows_.exact(first)[j]);
      if (order < 0) first = row, first_value = std::move(value);
    }
    if (first != kNone) {
      is_decided_[first] = true;
      facets_.push_back(first);
      publish_(first);
    }
    return first;
  }

  // The simplex method on: the most of `center_` that can be taken from the row, leaving a sum of facets.
  // The row is implied as soon as that is not negative.
  void decide(Index row) {
    const BigInteger* const target = rows_.exact(row);
    Basis basis = start_;
    std::vector<Index> owners = start_rows_;
    const std::size_t top = leaving(basis, owners, target, center_.data());
    basis.exchange(top, center_.data());
    owners[top] = kNone;
    for (std::size_t step = 0; basis.value(target, top).sign() < 0; ++step) {
      set_point(basis[top]);
      // Bland's rule in the end, which cannot cycle.
      Index facet = entering(step > kGreedyPivots * length_);
      if (facet == kNone && (facet = shoot_ray()) == row) return;
      const std::size_t own = leaving(basis, owners, target, rows_.exact(facet));
      basis.exchange(own, rows_.exact(facet));
      owners[own] = facet;
    }
  }

  // A known facet that the point is outside of: the furthest, or the first.
  Index entering(bool by_index) const {
    Index best = kNone;
    double least = 0;
    for (const Index facet : facets_) {
      const auto [sign, estimate] = product(rows_, facet, point_, 0, noise_);
      const double score = by_index ? facet : estimate * weights_[facet];
      if (sign < 0 && (best == kNone || score < least)) best = facet, least = score;
    }
    return best;
  }

  // The ratio test. It finds a vector, as no sum of rows is zero.
  std::size_t leaving(Basis& basis, const std::vector<Index>& owners, const BigInteger* target,
                      const BigInteger* row) const {
    std::size_t best = length_;
    BigInteger best_weight, best_rate;
    for (std::size_t j = 0; j < length_; ++j) {
      BigInteger rate = owners[j] == kNone ? 0 : basis.value(row, j);
      if (rate.sign() <= 0) continue;
      BigInteger weight = basis.value(target, j);
      const int order = best == length_ ? -1 : (weight * best_rate - best_weight * rate).sign();
      if (order < 0 || (order == 0 && owners[j] < owners[best]))
        best = j, best_weight = std::move(weight), best_rate = std::move(rate);
    }
    if (best == length_) throw std::invalid_argument("the point is not inside");
    return best;
  }

  const Budget& budget_;
  const std::function<void(Index)>& publish_;
  const double noise_;
  const std::size_t length_, count_;
  const FilteredVectors rows_;
  FilteredVectors point_;
  // Each row's value on the inner point, and roughly its reciprocal.
  std::vector<BigInteger> heights_;
  std::vector<double> weights_;
  // Independent facets, the one that owns each vector, and their sum.
  Basis start_;
  std::vector<Index> start_rows_;
  std::vector<BigInteger> center_;
  std::vector<bool> is_decided_;
  std::vector<Index> facets_;
};

}  // namespace

void find_facet_rows(const Table& rows, const Table& inside, double noise, const Budget& budget,
                     const std::function<void(Index)>& publish) {
  // One pass of Quickhull then settles all rows.
  if (rows.columns() <= kSpatialColumns) {
    Outline outline;
    run_quickhull(rows, {}, {true, noise}, budget, [](Table) {}, outline);
    std::for_each(outline.facet_rows.begin(), outline.facet_rows.end(), publish);
  } else {
    Clarkson(rows, inside, noise, budget, publish).run();
  }
}

}  // namespace tone
