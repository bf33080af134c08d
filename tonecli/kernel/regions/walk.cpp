#include "regions/walk.hpp"

#include "regions/critical_region.hpp"

namespace tone {
namespace {

// A stretch ends at this part of its memory, as its rows are copied twice on their way to the result.
constexpr std::size_t kRowsShare = 8;

// The name's letters as binary digits, after a leading 1.
BigInteger number_of(const BasisName& name) {
  Limbs limbs(name.size() / 64 + 1);
  for (std::size_t bit = 0; bit <= name.size(); ++bit)
    limbs[bit / 64] |= Limb{bit == name.size() || name[name.size() - 1 - bit] == '1'} << bit % 64;
  return {std::move(limbs), false};
}

// Rows (denominator, constant, coefficients, basis, place).
class RegionRows {
 public:
  explicit RegionRows(std::size_t parameters) : width_(parameters + 3) {}

  // The row before those of a basis has their number, with itself, as its denominator.
  void start(const BasisName& name, std::size_t count) {
    basis_ = number_of(name), place_ = 0;
    Vector heading(width_ - 2);
    heading[0] = count;
    add(std::move(heading));
  }
  void add(Vector row) {
    row.push_back(basis_), row.push_back(place_++);
    for (BigInteger& entry : row) {
      bytes += sizeof entry + entry.magnitude().heap_bytes();
      entries_.push_back(std::move(entry));
    }
  }
  Table table() && { return {width_, std::move(entries_)}; }

  std::size_t bytes = 0;

 private:
  const std::size_t width_;
  Vector entries_;
  BigInteger basis_;
  long place_ = 0;
};

}  // namespace

RevisedDictionary Walk::take_dictionary() {
  const std::lock_guard lock(mutex_);
  if (idle_.empty()) return RevisedDictionary(lcp_.system);
  RevisedDictionary dictionary = std::move(idle_.back());
  idle_.pop_back();
  return dictionary;
}

Walk::Stretch Walk::run(std::vector<BasisName> open, double seconds, const Budget& budget) {
  const Budget slice(budget.control, 1, budget.bytes, seconds);
  RevisedDictionary dictionary = take_dictionary();
  CriticalRegion region(lcp_, noise_, budget);
  RegionRows rows(lcp_.system.parameters);
  // The bases below this place in `open` were given.
  std::size_t given = open.size();
  while (!open.empty()) {
    const BasisName name = std::move(open.back());
    open.pop_back();
    given = std::min(given, open.size());
    dictionary = lcp_.moved(std::move(dictionary), name, budget);
    region.describe(dictionary);
    if (const auto violated = region.violated_row()) return {{}, {}, violated};

    rows.start(name, 1 + lcp_.outputs.size() + region.facets().size());
    for (const Index output : lcp_.outputs) {
      budget.poll();
      Vector law = dictionary.law(output);
      law.insert(law.begin(), dictionary.determinant());
      divide_by_common_factor(law.data(), law.size());
      rows.add(std::move(law));
    }
    for (Vector facet : region.facets()) {
      facet.insert(facet.begin(), 1);
      rows.add(std::move(facet));
    }

    std::vector<BasisName> neighbours = region.neighbours();
    const std::lock_guard lock(mutex_);
    for (BasisName& neighbour : neighbours) {
      if (reached_.insert(neighbour).second) open.push_back(std::move(neighbour));
    }
    if (slice.is_spent() || rows.bytes > budget.bytes / kRowsShare) break;
  }
  for (std::size_t k = given; k < open.size(); ++k) rows.start(open[k], 0);
  const std::lock_guard lock(mutex_);
  idle_.push_back(std::move(dictionary));
  return {std::move(rows).table(), std::move(open), std::nullopt};
}

}  // namespace tone
