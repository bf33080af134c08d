#include "hull/simple_cone.hpp"

#include "hull/basis.hpp"

namespace tone {

SimpleCone::SimpleCone(const FilteredVectors& rows, std::size_t count, const std::vector<Index>& equations,
                       bool keeps_minors, double noise, const Budget& budget)
    : rows_(rows), keeps_minors_(keeps_minors), noise_(noise), budget_(budget), rays_(rows.length()) {
  const std::size_t length = rows.length();
  Basis basis(length, budget);
  const auto taken = basis.take_first(rows, count, equations);
  lines_ = basis.lines();
  degree_ = std::max<std::size_t>(taken.size(), 1) - 1;
  tight_ = Records<Index>(degree_), neighbours_ = Records<Index>(degree_);
  for (const auto& [row, own] : taken) {
    const Index ray = born_.emplace_back(new_place());
    std::move(basis[own], basis[own] + length, rays_.exact(ray));
    rays_.update_rounded(ray);
    for (Index i = 0; i < degree_; ++i) {
      neighbours_[ray][i] = i + (i >= ray);
      tight_[ray][i] = taken[neighbours_[ray][i]].first;
    }
  }
}

Index SimpleCone::new_place() {
  if (free_places_.empty()) {
    if (places() == kNone) throw std::bad_alloc();
    free_places_.push_back(static_cast<Index>(places()));
    states_.emplace_back();
    rays_.make_room_for(places()), tight_.make_room_for(places()), neighbours_.make_room_for(places());
  }
  const Index ray = free_places_.back();
  free_places_.pop_back();
  states_[ray] = {ray};
  return ray;
}

std::size_t SimpleCone::position_of(const Index* among, Index item) const {
  std::size_t position = 0;
  while (among[position] != item) ++position;
  return position;
}

void SimpleCone::cut(Index row, Index outside) {
  free_places_.insert(free_places_.end(), dead_.begin(), dead_.end());
  find_crossings(row, outside);
  const std::size_t sample = rays_.bytes(outside) + 2 * degree_ * sizeof(Index) + 4 * sizeof(State);
  ray_bytes_ = std::max(ray_bytes_, sample);
  budget_.require((places() - std::min(free_places_.size(), crossings_.size()) + crossings_.size()) *
                  ray_bytes_);

  born_.clear();
  for (const auto& [above, below, position] : crossings_) {
    const Index ray = born_.emplace_back(new_place());
    std::copy_n(tight_[below], degree_, tight_[ray]);
    std::fill_n(neighbours_[ray], degree_, kNone);
    tight_[ray][position] = row;
    neighbours_[ray][position] = above;
    neighbours_[above][position_of(neighbours_[above], below)] = neighbours_[below][position] = ray;
  }
  const std::size_t limbs = sample / rays_.length() / sizeof(Limb);
  for_each_index(born_.size(), 4 * rays_.length() * limbs * limbs, budget_,
                 [&](std::size_t i) { compute(row, crossings_[i], born_[i]); });
  for (std::size_t i = 0; i < born_.size(); ++i) link(crossings_[i], born_[i]);
  find_originals();
  for (const Index ray : dead_) states_[ray].original = kNone;
}

// The rays below a row are connected.
void SimpleCone::find_crossings(Index row, Index outside) {
  crossings_.clear();
  dead_.assign(1, outside);
  states_[outside].row = row, states_[outside].sign = -1;
  for (std::size_t next = 0; next < dead_.size(); ++next) {
    if (next % 256 == 255) budget_.poll();
    const Index below = dead_[next];
    for (Index position = 0; position < degree_; ++position) {
      const Index other = neighbours_[below][position];
      State& state = states_[other];
      if (state.row != row) {
        state.row = row, state.sign = side(row, other).sign;
        if (state.sign < 0) dead_.push_back(other);
      }
      if (state.sign >= 0) crossings_.push_back({other, below, position});
    }
  }
}

// Formula (2.5). Among minors its common factor is known beforehand, by the Grassmann-Pluecker relation.
void SimpleCone::compute(Index row, const Crossing& edge, Index ray) {
  const std::size_t length = rays_.length();
  const BigInteger *const above = rays_.exact(edge.above), *const below = rays_.exact(edge.below);
  const BigInteger height = dot(rows_.exact(row), above, length),
                   depth = -dot(rows_.exact(row), below, length);
  ExactDivider divide(keeps_minors_ ? dot(rows_.exact(tight_[edge.below][edge.position]), above, length) : 1);
  BigInteger* const entries = rays_.exact(ray);
  divide.combine(entries, above, depth, below, height, length);
  if (!keeps_minors_) divide_by_common_factor(entries, length);
  rays_.update_rounded(ray);
}

// Each other edge of a new ray crosses a polygon. Its far end is found by going round through the dead.
void SimpleCone::link(const Crossing& edge, Index ray) {
  for (std::size_t position = 0; position < degree_; ++position) {
    if (neighbours_[ray][position] != kNone) continue;
    Index current = edge.below, next = neighbours_[current][position];
    std::size_t behind = edge.position;
    while (states_[next].sign < 0) {
      const std::size_t ahead = position_of(tight_[next], tight_[current][behind]);
      behind = position_of(neighbours_[next], current);
      current = std::exchange(next, neighbours_[next][ahead]);
    }
    neighbours_[ray][position] = next;
    neighbours_[next][behind] = ray;
  }
}

// A new ray is an old one if that lay on the row. Two new ones are equal if their parents are.
void SimpleCone::find_originals() {
  std::vector<std::pair<Word, Index>> by_parents;
  for (std::size_t i = 0; i < born_.size(); ++i) {
    const State &above = states_[crossings_[i].above], &below = states_[crossings_[i].below];
    if (above.sign == 0) {
      states_[born_[i]].original = above.original;
      has_copies_ = true;
    } else if (has_copies_) {
      by_parents.emplace_back(Word{above.original} << 32 | below.original, born_[i]);
    }
  }
  std::sort(by_parents.begin(), by_parents.end());
  for (std::size_t i = 1; i < by_parents.size(); ++i) {
    if (by_parents[i].first == by_parents[i - 1].first)
      states_[by_parents[i].second].original = states_[by_parents[i - 1].second].original;
  }
}

// A row gives a facet unless another row holds all of its rays. A ray without copies shows that none does.
std::vector<Index> SimpleCone::facet_rows(std::size_t count) const {
  std::vector<bool> is_degenerate(places()), is_facet(count);
  std::vector<Index> alive;
  for (Index ray = 0; ray < places(); ++ray) {
    if (states_[ray].original == kNone) continue;
    alive.push_back(ray);
    if (!is_original(ray)) is_degenerate[ray] = is_degenerate[states_[ray].original] = true;
  }
  for (const Index ray : alive) {
    for (std::size_t i = 0; i < degree_ && !is_degenerate[ray]; ++i) is_facet[tight_[ray][i]] = true;
  }
  std::vector<std::vector<Index>> rays_on(count);
  for (const Index ray : alive) {
    for (std::size_t i = 0; i < degree_; ++i) {
      if (!is_facet[tight_[ray][i]]) rays_on[tight_[ray][i]].push_back(ray);
    }
  }
  std::vector<Index> facets;
  for (Index row = 0; row < count; ++row) {
    if (!rays_on[row].empty()) {
      budget_.poll();
      // Each row that meets this one, itself too, with each original on which it does.
      std::vector<Word> meetings;
      for (const Index ray : rays_on[row]) {
        for (std::size_t i = 0; i < degree_; ++i)
          meetings.push_back(Word{tight_[ray][i]} << 32 | states_[ray].original);
      }
      std::sort(meetings.begin(), meetings.end());
      meetings.erase(std::unique(meetings.begin(), meetings.end()), meetings.end());
      const auto shared = [&](Word other) {
        return std::lower_bound(meetings.begin(), meetings.end(), (other + 1) << 32) -
               std::lower_bound(meetings.begin(), meetings.end(), other << 32);
      };
      is_facet[row] = std::none_of(meetings.begin(), meetings.end(), [&, all = shared(row)](Word meeting) {
        return meeting >> 32 != row && shared(meeting >> 32) == all;
      });
    }
    if (is_facet[row]) facets.push_back(row);
  }
  return facets;
}

std::vector<std::vector<Index>> SimpleCone::simplices() const {
  std::vector<std::vector<Index>> found;
  for (Index ray = 0; ray < places(); ++ray) {
    if (states_[ray].original == kNone) continue;
    found.emplace_back(tight_[ray], tight_[ray] + degree_);
    std::sort(found.back().begin(), found.back().end());
  }
  return found;
}

}  // namespace tone
