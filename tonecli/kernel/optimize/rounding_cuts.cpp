#include "optimize/rounding_cuts.hpp"

#include <map>

namespace tone {
namespace {

// A sum has up to so many rows, and starts from so many for each factor. Storage needs the rows of half a
// day.
constexpr std::size_t kMostRows = 12, kMostStarts = 3;
// Longer sums give dense cuts, which are seldom deep.
constexpr std::size_t kMostTerms = 100;
// A right side nearer to a whole number than this gives a cut that is weak, or has huge coefficients.
constexpr double kLeastFraction = 0.02;
// Doubles find the whole part only of numbers below this.
constexpr double kLargestQuotient = 1e9;
// The machine operations for one term of a cut in doubles.
constexpr double kTermWork = 500;

// What the derivation needs of doubles and of exact numbers alike.
double near(double value) { return value; }
double near(const Rational& value) { return value.near(); }
double whole_part(double value) { return std::floor(value); }
Rational whole_part(const Rational& value) {
  const Rational nearest = Rational::of(std::round(value.near()));
  return value < nearest ? nearest - Rational(1) : nearest;
}
template <class Number>
Number as(const Rational& value) {
  if constexpr (std::is_same_v<Number, double>) {
    return value.near();
  } else {
    return value;
  }
}

}  // namespace

template <class Number>
struct RoundingCuts::Form {
  std::map<std::size_t, Number> terms;
  Number constant{};

  void add(std::size_t k, const Number& value) { terms[k] = terms[k] + value; }
  // Adds the factor times (unknown - start).
  void add(std::size_t k, const Number& factor, const Number& start) {
    add(k, factor), constant = constant - factor * start;
  }
};

RoundingCuts::RoundingCuts(const Lpcc& model, Relaxation& relaxation)
    : model_(model),
      relaxation_(relaxation),
      binaries_(model.conditions.size()),
      switches_(model.stated_size),
      holders_(model.stated_size) {
  for (std::size_t t = 0; t < binaries_.size(); ++t) {
    const Condition& pair = model.conditions[t];
    if (pair.size() != 2 || !model.span(pair[0]) || !model.span(pair[1])) continue;
    const bool is_first = share(pair[0]) < share(pair[1]);
    const std::size_t minor = pair[!is_first], major = pair[is_first];
    binaries_[t] = {minor, major, share(minor) / (share(minor) + share(major) + kTolerance)};
    for (const std::size_t c : {major, minor}) switches_[model.zeros[c].unknown] = {t, c};
  }
  const std::size_t n = model.exact.columns;
  for (std::size_t k = n; k < model.stated_size; ++k) {
    if (model.program.rows[k - n].size() > kMostTerms) continue;
    holders_[k].push_back(k);
    for (const auto& [j, a] : model.program.rows[k - n]) holders_[j].push_back(k);
  }
  for (std::vector<std::size_t>& rows : holders_)
    std::stable_sort(rows.begin(), rows.end(),
                     [&](std::size_t a, std::size_t b) { return slack(a) < slack(b); });
}

// The scaled distance from the nearest bound, where a small one counts as none.
double RoundingCuts::slack(std::size_t k) const {
  const double value = relaxation_.pivoting.value(k);
  const double distance = std::min(value - model_.program.box.lower[k], model_.program.box.upper[k] - value);
  return distance > kTolerance ? distance : 0;
}

// A row less its own unknown is zero, and so is the sum.
template <class Number>
void RoundingCuts::add_row(Form<Number>& sum, const Step& step) const {
  const auto [k, cancelled] = step;
  const ExactRow& row = model_.exact.rows[k - model_.exact.columns];
  Number factor = as<Number>(BigInteger(1));
  for (const auto& [j, a] : row.terms) {
    if (j == cancelled) factor = Number{} - sum.terms[j] / as<Number>(a);
  }
  sum.add(k, Number{} - factor * as<Number>(row.denominator));
  for (const auto& [j, a] : row.terms) sum.add(j, factor * as<Number>(a));
  sum.terms.erase(cancelled);
}

// Cancels the continuous column that is furthest from its bounds, as that weakens the cut most.
std::optional<RoundingCuts::Step> RoundingCuts::next_step(const Form<double>& sum,
                                                          const std::vector<Step>& steps) const {
  std::optional<Step> best;
  for (const auto& [j, a] : sum.terms) {
    if (j >= model_.exact.columns || switches_[j] || !(slack(j) > (best ? slack(best->second) : 0))) continue;
    for (const std::size_t k : holders_[j]) {
      if (std::any_of(steps.begin(), steps.end(), [&](const Step& step) { return step.first == k; }))
        continue;
      best = {k, j};
      break;
    }
  }
  return best;
}

// The sum times the sign is written as a'y + g's <= b, with binaries y and distances s from bounds, and
// divided by the coefficient of the condition's binary. The result is a form that is at most zero at every
// solution.
template <class Number>
std::optional<RoundingCuts::Form<Number>> RoundingCuts::rounded(const Form<Number>& sum, int sign,
                                                                std::size_t condition) const {
  const Number zero{}, one = as<Number>(BigInteger(1));
  const auto range_of = [&](std::size_t c) {
    const Zero& own = model_.zeros[c];
    const Number start = as<Number>(own.value);
    return std::pair(start, as<Number>(*model_.exact.box.end(own.unknown, own.side)) - start);
  };
  // The terms a'y - b; and those of g's that have a negative g, in the unknowns and in the binaries.
  Form<Number> whole, negative, negative_binaries;
  for (const auto& [k, unsigned_value] : sum.terms) {
    const Number a = sign > 0 ? unsigned_value : zero - unsigned_value;
    if (!(a < zero || zero < a)) continue;
    if (switches_[k]) {
      const auto [t, c] = *switches_[k];
      const bool is_minor = c == binaries_[t]->minor;
      if (2 * share(c) > (is_minor ? binaries_[t]->value : 1 - binaries_[t]->value) + kTolerance) {
        // The unknown is start + span (y - s), or the same with 1 - y.
        const auto [start, span] = range_of(c);
        const Number rate = is_minor ? a * span : zero - a * span,
                     constant = a * (is_minor ? start : start + span);
        whole.add(t, rate), whole.constant = whole.constant + constant;
        if (zero < a * span) negative_binaries.add(t, zero - rate), negative.add(k, a, constant / a);
        continue;
      }
    }
    const Box& box = model_.program.box;
    const int side = relaxation_.nearest_side(k);
    const std::optional<Rational>& end = model_.exact.box.end(k, side);
    if (!end) return std::nullopt;
    whole.constant = whole.constant + a * as<Number>(*end);
    if ((zero < a) == (side > 0) && (box.lower[k] < box.upper[k])) negative.add(k, a, as<Number>(*end));
  }
  const Number own = whole.terms[condition], divisor = own < zero ? zero - own : own;
  const auto is_moderate = [&](const Number& value) {
    return std::abs(near(value)) < kLargestQuotient * near(divisor);
  };
  if (!is_moderate(whole.constant)) return std::nullopt;
  const Number right = zero - whole.constant / divisor, fraction = right - whole_part(right);
  if (!(std::abs(near(fraction) - 0.5) < 0.5 - kLeastFraction)) return std::nullopt;
  // The cut times the divisor and one less the fraction, which leaves the distances as they are.
  const Number step = divisor * (one - fraction);
  Form<Number> cut = std::move(negative);
  cut.constant = cut.constant - step * whole_part(right);
  for (const auto& [t, a] : whole.terms) {
    if (!is_moderate(a)) return std::nullopt;
    const Number floor = whole_part(a / divisor), excess = a - divisor * (floor + fraction);
    const Number rate = step * floor + (zero < excess ? excess : zero) + negative_binaries.terms[t];
    // The binary lies between the minor factor's share and one less the major one's.
    const bool is_rising = zero < rate;
    const std::size_t c = is_rising ? binaries_[t]->minor : binaries_[t]->major;
    const auto [start, span] = range_of(c);
    cut.add(model_.zeros[c].unknown, is_rising ? rate / span : zero - rate / span,
            is_rising ? start : start + span);
  }
  return cut;
}

std::optional<Cut> RoundingCuts::deepest(std::size_t condition) {
  if (!binaries_[condition]) return std::nullopt;
  std::vector<Step> best;
  int best_sign = 0;
  double best_depth = 0;
  std::vector<std::size_t> starts;
  for (const std::size_t c : model_.conditions[condition]) {
    const std::vector<std::size_t>& rows = holders_[model_.zeros[c].unknown];
    for (std::size_t i = 0; i < std::min(rows.size(), kMostStarts); ++i) {
      if (std::find(starts.begin(), starts.end(), rows[i]) == starts.end()) starts.push_back(rows[i]);
    }
  }
  for (const std::size_t first : starts) {
    Form<double> sum;
    std::vector<Step> steps;
    for (std::optional<Step> step = Step{first, SIZE_MAX};
         step && steps.size() < kMostRows && sum.terms.size() < kMostTerms; step = next_step(sum, steps)) {
      add_row(sum, *step), steps.push_back(*step);
      for (const int sign : {1, -1}) {
        relaxation_.pivoting.charge(kTermWork * static_cast<double>(sum.terms.size()));
        const std::optional<Form<double>> cut = rounded(sum, sign, condition);
        if (!cut) continue;
        double excess = cut->constant, squares = 0;
        for (const auto& [k, a] : cut->terms) {
          const double scaled = a / model_.program.units[k];
          excess += scaled * relaxation_.pivoting.value(k), squares += scaled * scaled;
        }
        if (excess > best_depth * std::sqrt(squares))
          best = steps, best_sign = sign, best_depth = excess / std::sqrt(squares);
      }
    }
  }
  if (best_depth < kTolerance) return std::nullopt;
  Form<Rational> sum;
  for (const Step& step : best) add_row(sum, step);
  const std::optional<Form<Rational>> cut = rounded(sum, best_sign, condition);
  if (!cut) return std::nullopt;
  std::vector<Rational> coefficients(model_.stated_size);
  for (const auto& [k, a] : cut->terms) coefficients[k] = Rational() - a;
  return short_cut(model_, coefficients, cut->constant);
}

}  // namespace tone
