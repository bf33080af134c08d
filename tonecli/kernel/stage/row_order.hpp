// Which row the stage engine adds next. The order changes the time by orders of magnitude, never the answer.
#pragma once

#include <deque>

#include "search/cone.hpp"

namespace tone {

class RowOrder {
 public:
  RowOrder(const Cone& cone, bool keep_order);

  // The rows still to come.
  const std::deque<std::size_t>& waiting() const { return waiting_; }
  std::size_t take_next(const Table& rays);

 private:
  void plan_for_late_columns();
  std::size_t row_with_fewest_pairs(const Table& rays) const;

  const Cone& cone_;
  std::deque<std::size_t> waiting_;
  // So many at its end wait for all others.
  std::size_t late_rows_ = 0;
  // Empty where the order is fixed at the start.
  std::vector<Terms<double>> approximate_rows_;
  // The columns that the rows taken so far use.
  std::vector<bool> is_used_;
};

}  // namespace tone
