#include "hull/quickhull.hpp"

namespace tone {
namespace {

// Each row that still cuts waits with one ray that is below it. When that ray dies, the row cuts one of the
// rays just born, or nothing at all.
class Quickhull {
 public:
  Quickhull(const Table& rows, const std::vector<Index>& equations, const QuickhullSettings& settings,
            const Budget& budget, const std::function<void(Table)>& publish)
      : budget_(budget),
        publish_(publish),
        count_(rows.rows()),
        rows_(filtered(rows, budget)),
        cone_(rows_, count_, equations, settings.keeps_minors, settings.noise, budget),
        next_conflict_(count_),
        is_settled_(count_) {
    weigh_rows();
  }

  bool run(Outline& outline) {
    outline.lines = Table(rows_.length(), cone_.lines());
    budget_.control.stages = count_;
    places_.resize(cone_.places());
    for (Index row = 0; row < count_; ++row) assign(row), unsettled_.push_back(row);
    note_births();
    for (; !queue_.empty(); queue_.pop_front()) {
      const Index ray = queue_.front();
      if (places_[ray].first_conflict == kNone) continue;
      cut(places_[ray].furthest, ray);
      if (is_too_degenerate()) return false;
      publish_some_certain_rays();
    }
    for (Index ray = 0; ray < cone_.places(); ++ray) {
      if (cone_.is_original(ray) && !places_[ray].is_published) publish(ray);
    }
    flush();
    outline.facet_rows = cone_.facet_rows(count_);
    if (outline.wants_simplices) outline.simplices = cone_.simplices();
    return true;
  }

 private:
  static constexpr Index kNone = ~Index{0};

  struct Place {
    Index first_conflict = kNone, furthest = kNone;
    double depth = 0;
    bool is_published = false;
  };

  // Rows (1, p) are points, and the furthest of them is extreme. Other rows are measured by their length.
  void weigh_rows() {
    bool are_points = true;
    for (Index row = 0; row < count_; ++row) are_points &= rows_.rounded(row)[0] >= 0;
    for (Index row = 0; row < count_; ++row) {
      const double* const rounded = rows_.rounded(row);
      double square = 0;
      for (std::size_t j = 0; j < rows_.length(); ++j) square += rounded[j] * rounded[j];
      weights_.push_back(1 / (are_points && rounded[0] > 0 ? rounded[0] : std::sqrt(square)));
    }
  }

  void assign(Index row) {
    for (const Index ray : cone_.born()) {
      if (++tests_ % 1024 == 0) budget_.poll();
      const auto [sign, estimate] = cone_.side(row, ray);
      if (sign >= 0) continue;
      Place& place = places_[ray];
      // Equal rows have equal depths, even those that are not a number.
      const double depth = std::fmax(-estimate * weights_[row], 0);
      if (place.furthest == kNone) queue_.push_back(ray);
      if (depth > place.depth || (depth == place.depth && row < place.furthest))
        place.furthest = row, place.depth = depth;
      next_conflict_[row] = std::exchange(place.first_conflict, row);
      return;
    }
    is_settled_[row] = true;
    ++settled_;
  }

  void cut(Index row, Index outside) {
    cone_.cut(row, outside);
    budget_.require(cone_.bytes() + count_ * rows_.bytes(row));
    places_.resize(cone_.places());
    for (const Index ray : cone_.dead()) {
      for (Index waiting = std::exchange(places_[ray], {}).first_conflict; waiting != kNone;) {
        const Index orphan = std::exchange(waiting, next_conflict_[waiting]);
        if (orphan != row) assign(orphan);
      }
    }
    is_settled_[row] = true;
    ++settled_;
    alive_ -= cone_.dead().size();
    note_births();
  }

  void note_births() {
    for (const Index ray : cone_.born()) ++(cone_.is_original(ray) ? originals_ : copies_);
    alive_ += cone_.born().size();
    budget_.control.stage = settled_;
    budget_.control.rays = alive_;
  }

  // The search for pairs makes no copies and has a better order for degenerate cones, but it takes every row
  // to every ray. So it gets its turn once about that much work is done.
  bool is_too_degenerate() const {
    // With fewer copies than one for so many originals, they waste too little to start again.
    constexpr std::size_t kOriginalsPerCopy = 8;
    // The search for pairs tests about rows^2 signs, and a new ray here costs roughly kTestsPerRay of them. A
    // few rays for each row are made on any input.
    constexpr std::size_t kTestsPerRay = 32, kBirthsPerRow = 4;
    return rows_.length() > kSpatialColumns && kOriginalsPerCopy * copies_ > originals_ &&
           originals_ + copies_ > count_ * (kBirthsPerRow + count_ / kTestsPerRay);
  }

  // So that a stopped run has answers.
  void publish_some_certain_rays() {
    // A few floating-point signs are a small share of the exact arithmetic that makes a ray.
    constexpr long kTestsPerBirth = 8;
    credit_ += kTestsPerBirth * static_cast<long>(cone_.born().size());
    for (const Index ray : cone_.born()) {
      if (credit_ < 0) break;
      if (!cone_.is_original(ray) || places_[ray].furthest != kNone) continue;
      std::size_t i = 0;
      while (i < unsettled_.size()) {
        if (--credit_ % 1024 == 0) budget_.poll();
        if (is_settled_[unsettled_[i]]) {
          unsettled_[i] = unsettled_.back();
          unsettled_.pop_back();
        } else if (cone_.side(unsettled_[i], ray).sign < 0) {
          break;
        } else {
          ++i;
        }
      }
      if (i == unsettled_.size()) publish(ray);
    }
    flush();
  }

  void publish(Index ray) {
    // Enough rays to share their gcds among threads, and too few to matter for memory.
    constexpr std::size_t kBatch = 2048;
    places_[ray].is_published = true;
    certain_.push_back(ray);
    if (certain_.size() == kBatch) flush();
  }

  void flush() {
    if (certain_.empty()) return;
    const std::size_t length = rows_.length();
    std::vector<BigInteger> entries(certain_.size() * length);
    for_each_index(certain_.size(), 16 * cone_.bytes() / cone_.places(), budget_, [&](std::size_t i) {
      std::copy_n(cone_.entries(certain_[i]), length, &entries[i * length]);
      divide_by_common_factor(&entries[i * length], length);
    });
    Table table(length);
    for (std::size_t i = 0; i < certain_.size(); ++i) table.append(&entries[i * length]);
    certain_.clear();
    budget_.require(cone_.bytes());
    publish_(std::move(table));
  }

  const Budget& budget_;
  const std::function<void(Table)>& publish_;
  const std::size_t count_;
  const FilteredVectors rows_;
  SimpleCone cone_;
  std::vector<double> weights_;
  std::vector<Place> places_;
  // The conflict list of each ray, the rows that wait with it, is linked through this.
  std::vector<Index> next_conflict_;
  // Rays that had a waiting row, oldest first.
  std::deque<Index> queue_;
  // A row is settled once no ray is below it. `unsettled_` learns of that late.
  std::vector<bool> is_settled_;
  std::vector<Index> unsettled_, certain_;
  std::size_t settled_ = 0, alive_ = 0, originals_ = 0, copies_ = 0, tests_ = 0;
  long credit_ = 0;
};

}  // namespace

bool run_quickhull(const Table& rows, const std::vector<Index>& equations, const QuickhullSettings& settings,
                   const Budget& budget, const std::function<void(Table)>& publish, Outline& outline) {
  return Quickhull(rows, equations, settings, budget, publish).run(outline);
}

std::vector<std::vector<Index>> incidence(const Table& rows, const Table& rays, const Budget& budget) {
  const FilteredVectors left = filtered(rows, budget), right = filtered(rays, budget);
  const std::size_t count = rows.rows();
  std::vector<std::vector<Index>> zeros(rays.rows());
  for_each_index(zeros.size(), count * rows.bytes_per_row(), budget, [&](std::size_t ray) {
    for (Index row = 0; row < count; ++row) {
      if (product(left, row, right, ray, 0).sign == 0) zeros[ray].push_back(row);
    }
  });
  return zeros;
}

}  // namespace tone
