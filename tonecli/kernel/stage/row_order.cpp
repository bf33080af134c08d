#include "stage/row_order.hpp"

#include <cmath>
#include <numeric>

namespace tone {
namespace {

// Choosing looks at every waiting row at every stage, which is quadratic in the rows. Past this many it costs
// more than it saves.
constexpr std::size_t kMostRowsToChoose = 128;
// A sample of this many rays gives the share on each side of a row to within a few percent.
constexpr std::size_t kSamples = 512;
// Rays and rows are scaled to at most 1, so a smaller slack is a rounded zero.
constexpr double kZeroSlack = 1e-12;
// The model of a stage's work: its logarithm rises by kPerColumn for each column in play, and falls by
// kPerRow for each row taken. Only the order that comes out matters. On k12a100, doubling the first or
// halving the second doubles the rays that the stages handle, and the opposite changes nothing.
constexpr double kPerColumn = 0.3, kPerRow = 0.6;
// The plans that the beam search keeps. Its own time grows with this. On weber-seifert, the stages handle 10%
// more rays with a width of 1, and 6% more with 8.
constexpr std::size_t kBeamWidth = 32;
// With fewer columns the stages are too quick to repay a beam search, and the order is greedy.
constexpr std::size_t kLeastBeamColumns = 48;
// So it is with more rows, as a plan's key has one bit of a word for each.
constexpr std::size_t kMostBeamRows = 64;

}  // namespace

// Without conditions, rows go by their pattern: neighbours in that order tend to close one face after
// another, which keeps degenerate cones small. With conditions, sparse rows go so that columns come into
// play late, and among rows that bring in no column the one with the fewest pairs goes first.
RowOrder::RowOrder(const Cone& cone, bool keep_order)
    : cone_(cone), waiting_(cone.rows.size()), is_used_(cone.columns) {
  std::iota(waiting_.begin(), waiting_.end(), 0);
  if (keep_order) return;
  const auto place = [&](std::size_t row) {
    return std::pair(!cone.is_equation[row], cone.pattern_rank[row]);
  };
  std::sort(waiting_.begin(), waiting_.end(),
            [&](std::size_t a, std::size_t b) { return place(a) < place(b); });
  if ((cone.conditions.empty() && !cone.is_network) || cone.rows.size() > kMostRowsToChoose) return;
  // The signs of eliminated variables wait for the equations that were kept.
  const bool has_equations = std::any_of(waiting_.begin(), waiting_.end(), [&](std::size_t row) {
    return cone.is_equation[row] && !cone.rows[row].empty();
  });
  const auto late = std::stable_partition(waiting_.begin(), waiting_.end(), [&](std::size_t row) {
    return !has_equations || cone.pattern_rank[row] >= 0;
  });
  late_rows_ = static_cast<std::size_t>(waiting_.end() - late);
  plan_for_late_columns();
  for (const auto& terms : cone.rows) {
    long bits = 0;
    for (const auto& term : terms) bits = std::max(bits, term.second.bits());
    auto& row = approximate_rows_.emplace_back();
    for (const auto& [column, value] : terms) row.emplace_back(column, value.scaled(-bits));
  }
}

// A beam search on a rough model: each column in play multiplies the work of a stage, and each row divides
// it.
void RowOrder::plan_for_late_columns() {
  const std::size_t rows = waiting_.size() - late_rows_;
  const SetOps<> ops{words_for(cone_.columns)};
  BitSets patterns(ops.words(), waiting_.size());
  for (std::size_t k = 0; k < waiting_.size(); ++k) {
    for (const auto& term : cone_.rows[k]) set_bit(patterns[k], term.first);
  }
  struct Plan {
    double log_work;
    std::vector<Word> used;
    // The rows taken, then those left.
    std::vector<std::size_t> order;
    // Equal for plans that took the same rows.
    Word key;
  };
  struct Step {
    double log_work;
    std::size_t plan, position;
  };
  const std::size_t width = cone_.columns < kLeastBeamColumns || rows > kMostBeamRows ? 1 : kBeamWidth;
  std::vector<Plan> plans{{-HUGE_VAL, std::vector<Word>(ops.words()), {waiting_.begin(), waiting_.end()}, 0}};
  for (std::size_t taken = 0; taken < rows; ++taken) {
    std::vector<Step> steps;
    for (std::size_t p = 0; p < plans.size(); ++p) {
      for (std::size_t i = taken; i < rows; ++i) {
        const auto columns =
            static_cast<double>(ops.union_size(plans[p].used.data(), patterns[plans[p].order[i]]));
        const double stage = kPerColumn * columns - kPerRow * static_cast<double>(taken),
                     before = plans[p].log_work;
        steps.push_back({std::max(stage, before) + std::log1p(std::exp(-std::abs(stage - before))), p, i});
      }
    }
    std::stable_sort(steps.begin(), steps.end(),
                     [](const Step& a, const Step& b) { return a.log_work < b.log_work; });
    std::vector<Plan> next;
    for (std::size_t s = 0; s < steps.size() && next.size() < width; ++s) {
      const Plan& parent = plans[steps[s].plan];
      const std::size_t row = parent.order[steps[s].position];
      const Word key = parent.key | Word{1} << row % 64;
      if (std::any_of(next.begin(), next.end(), [&](const Plan& plan) { return plan.key == key; })) continue;
      Plan& plan = next.emplace_back(Plan{steps[s].log_work, parent.used, parent.order, key});
      ops.unite(plan.used.data(), plan.used.data(), patterns[row]);
      const auto position = plan.order.begin() + static_cast<long>(steps[s].position);
      std::rotate(plan.order.begin() + static_cast<long>(taken), position, position + 1);
    }
    plans = std::move(next);
  }
  waiting_.assign(plans[0].order.begin(), plans[0].order.end());
}

// Judged on a sample of the rays, in floating point. Returns a position in `waiting_`.
std::size_t RowOrder::row_with_fewest_pairs(const Table& rays) const {
  std::vector<bool> allowed = is_used_;
  for (const auto& term : cone_.rows[waiting_[0]]) allowed[term.first] = true;
  const std::size_t count = rays.rows(), samples = std::min(count, kSamples), columns = cone_.columns;
  std::vector<double> sample(samples * columns);
  rays.read([&](const auto& entries) {
    for (std::size_t i = 0; i < samples; ++i) {
      const auto* const ray = &entries[i * count / samples * columns];
      long bits = 0;
      for (std::size_t j = 0; j < columns; ++j) bits = std::max(bits, ray[j].bits());
      for (std::size_t j = 0; j < columns; ++j)
        sample[i * columns + j] = ray[j].sign() ? ray[j].scaled(-bits) : 0;
    }
  });
  std::size_t best = 0, fewest = ~std::size_t{0};
  const std::size_t end = waiting_.size() - (waiting_.size() > late_rows_ ? late_rows_ : 0);
  for (std::size_t position = 0; position < end && fewest; ++position) {
    const Terms<double>& row = approximate_rows_[waiting_[position]];
    if (!std::all_of(row.begin(), row.end(), [&](const auto& term) { return allowed[term.first]; })) continue;
    std::size_t above = 0, below = 0;
    for (std::size_t i = 0; i < samples; ++i) {
      const double slack = evaluate(row, &sample[i * columns]);
      above += slack > kZeroSlack;
      below += slack < -kZeroSlack;
    }
    if (above * below < fewest) fewest = above * below, best = position;
  }
  return best;
}

std::size_t RowOrder::take_next(const Table& rays) {
  const std::size_t position = approximate_rows_.empty() ? 0 : row_with_fewest_pairs(rays);
  const std::size_t row = waiting_[position];
  for (const auto& term : cone_.rows[row]) is_used_[term.first] = true;
  waiting_.erase(waiting_.begin() + static_cast<long>(position));
  return row;
}

}  // namespace tone
