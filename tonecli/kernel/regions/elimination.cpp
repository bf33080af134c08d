#include "regions/elimination.hpp"

#include <numeric>

namespace tone {
namespace {

class Elimination {
 public:
  Elimination(const MixedLcp& mixed, const Budget& budget)
      : mixed_(mixed), budget_(budget), dictionary_(mixed.system), partner_(mixed.system.coordinates()) {
    for (const auto& [a, b] : mixed.pairs)
      factors_.push_back(a), factors_.push_back(b), partner_[a] = b, partner_[b] = a;
    for (auto j = static_cast<Index>(mixed.system.parameters); j < mixed.system.columns; ++j) {
      if (!partner_[j]) free_.push_back(j);
    }
    lcp_.domain.emplace_back(mixed.system.parameters)[0] = 1;
  }

  std::variant<ParametricLcp, Fault> run() && {
    for (const Index equation : mixed_.equations) solve(equation);
    for (const Index unknown : free_) {
      if (!is_basic(unknown)) enter(unknown, [](Index) { return true; });
    }
    const auto basic = std::count_if(factors_.begin(), factors_.end(), [&](Index k) { return is_basic(k); });
    if (const long surplus = basic - static_cast<long>(mixed_.pairs.size()))
      return surplus < 0 ? Fault::kTooFewEquations : Fault::kTooManyEquations;
    // If a pair of nonbasic factors moves no pair of basic ones, raising one and lowering the other
    // contradicts monotonicity.
    const auto is_spare = [&](Index k) { return is_basic(k) && is_basic(partner_[k]); };
    for (const auto& [a, b] : mixed_.pairs) {
      if (!is_basic(a) && !is_basic(b) && !enter(b, is_spare) && !enter(a, is_spare))
        return Fault::kNotMonotone;
    }
    condense();
    return std::move(lcp_);
  }

 private:
  bool is_basic(Index coordinate) const { return dictionary_.is_basic(coordinate); }

  // An unknown in no pair, or else a factor, that moves the basic coordinate.
  std::optional<Index> mover(Index coordinate) const {
    budget_.poll();
    const Vector row = dictionary_.row(coordinate);
    const auto is_in_row = [&](Index j) { return row[j].sign(); };
    const std::optional<Index> unknown = first_of(free_, is_in_row);
    return unknown ? unknown : first_of(factors_, is_in_row);
  }

  // Whether it took the place of a factor that `may_leave`.
  template <class Test>
  bool enter(Index entering, const Test& may_leave) {
    budget_.poll();
    const Vector column = dictionary_.solution({{entering, 1}});
    const auto leaving =
        first_of(factors_, [&](Index k) { return may_leave(k) && dictionary_.value(k, column).sign(); });
    if (leaving) dictionary_ = dictionary_.pivoted(*leaving, entering, budget_);
    return leaving.has_value();
  }

  void solve(Index equation) {
    if (const auto entering = mover(equation)) {
      dictionary_ = dictionary_.pivoted(equation, *entering, budget_);
      return;
    }
    Vector row = dictionary_.law(equation);
    add_to_domain(row);
    for (BigInteger& entry : row) entry = -entry;
    add_to_domain(std::move(row));
  }

  void add_to_domain(Vector row) {
    if (std::none_of(row.begin(), row.end(), [](const BigInteger& entry) { return entry.sign(); })) return;
    divide_by_common_factor(row.data(), row.size());
    lcp_.domain.push_back(std::move(row));
  }

  // Writes out the tableau. No later pivot then carries the equations along, however many states they define.
  void condense() {
    const std::size_t parameters = mixed_.system.parameters, columns = parameters + mixed_.pairs.size();
    Indices nonbasic(parameters), kept;
    std::iota(nonbasic.begin(), nonbasic.end(), 0);
    const auto keep = [&](Index coordinate) {
      kept.push_back(coordinate);
      return static_cast<Index>(columns + kept.size() - 1);
    };
    for (const auto& [a, b] : mixed_.pairs) {
      const auto column = static_cast<Index>(nonbasic.size()), row = keep(is_basic(a) ? a : b);
      nonbasic.push_back(is_basic(a) ? b : a);
      lcp_.pairs.push_back(is_basic(a) ? std::array{row, column} : std::array{column, row});
    }
    for (const Index output : mixed_.outputs) lcp_.outputs.push_back(keep(output));
    for (Index place = 0; place < mixed_.others.size(); ++place) {
      if (const Index other = mixed_.others[place]; is_basic(other) && !mover(other)) {
        add_to_domain(dictionary_.law(other));
      } else {
        lcp_.unpaired.emplace_back(keep(other), place);
      }
    }
    std::vector<Terms<BigInteger>> rows(kept.size());
    for (std::size_t j = 0, bytes = 0; j < columns; ++j) {
      budget_.poll();
      const Vector column = dictionary_.solution({{nonbasic[j], 1}});
      for (std::size_t i = 0; i < kept.size(); ++i) {
        BigInteger entry = dictionary_.value(kept[i], column);
        if (!entry.sign()) continue;
        // The system holds each entry twice, and its rows have room to spare.
        budget_.require(bytes += 3 * (sizeof entry + entry.magnitude().heap_bytes()));
        rows[i].emplace_back(j, std::move(entry));
      }
    }
    lcp_.system = {parameters, columns, std::move(rows), dictionary_.determinant()};
  }

  const MixedLcp& mixed_;
  const Budget& budget_;
  RevisedDictionary dictionary_;
  Indices partner_, factors_, free_;
  ParametricLcp lcp_;
};

}  // namespace

std::variant<ParametricLcp, Fault> standard_form(const MixedLcp& mixed, const Budget& budget) {
  return Elimination(mixed, budget).run();
}

}  // namespace tone
