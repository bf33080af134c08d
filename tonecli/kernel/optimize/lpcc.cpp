#include "optimize/lpcc.hpp"

#include "arithmetic/checked.hpp"

namespace tone {
namespace {

double in_range(double value, int sign) {
  if (sign && !(1 / kLargest < std::abs(value) && std::abs(value) < kLargest)) throw Overflow{};
  return value;
}

double rounded(const std::optional<Rational>& value, int side) {
  if (!value) return side * HUGE_VAL;
  in_range(value->near(), value->sign());
  return value->rounded(side);
}

SparseRows::value_type in_doubles(const ExactRow& row) {
  SparseRows::value_type terms;
  for (const auto& [j, a] : row.terms) terms.emplace_back(j, in_range(quotient(a, row.denominator), 1));
  return terms;
}

}  // namespace

ExactRow ExactProgram::unknown(std::size_t k, int sign) const {
  ExactRow row = k < columns ? ExactRow{{{k, 1}}} : rows[k - columns];
  for (auto& [j, a] : row.terms) a = a * sign;
  return row;
}

Lpcc::Lpcc(ExactProgram given, ConvexProgram quadratic, std::vector<Zero> places,
           std::vector<Condition> factors)
    : exact(std::move(given)),
      program(std::move(quadratic)),
      zeros(std::move(places)),
      conditions(std::move(factors)),
      stated_size(exact.columns + exact.rows.size()) {
  is_linear = program.has_no_hessian() &&
              std::all_of(program.shifts.begin(), program.shifts.end(), std::logical_not{});
  for (const ExactRow& row : exact.rows) program.rows.push_back(in_doubles(row));
  program.slopes.resize(exact.columns);
  for (const auto& [j, slope] : in_doubles(exact.slopes)) program.slopes[j] = slope;
  program.constant = in_range(exact.constant.near(), exact.constant.sign());
  for (std::size_t k = 0; k < stated_size; ++k) {
    program.box.lower.push_back(rounded(exact.box.lower[k], -1));
    program.box.upper.push_back(rounded(exact.box.upper[k], 1));
  }
  program.scale();
  for (Zero& zero : zeros) {
    const double unit = program.units[zero.unknown];
    zero.lower = unit * rounded(zero.value, -1), zero.upper = unit * rounded(zero.value, 1);
  }
}

void Lpcc::set_bound(std::size_t k, int side, const Rational& value) {
  (side > 0 ? program.box.upper : program.box.lower)[k] = program.units[k] * rounded(value, side);
  exact.box.end(k, side) = value;
}

void Lpcc::add_row(ExactRow row) {
  program.add_row(in_doubles(row));
  exact.rows.push_back(std::move(row));
  exact.box.lower.emplace_back(), exact.box.upper.emplace_back();
}

void Lpcc::keep(const std::vector<std::size_t>& unknowns) {
  select(exact.rows, unknowns, exact.columns), select(program.rows, unknowns, exact.columns);
  select(exact.box.lower, unknowns), select(exact.box.upper, unknowns);
  for (Doubles* own : {&program.box.lower, &program.box.upper, &program.units, &program.shifts})
    select(*own, unknowns);
}

std::optional<Rational> Lpcc::span(std::size_t c) const {
  const Zero& zero = zeros[c];
  const std::optional<Rational>& far = exact.box.end(zero.unknown, zero.side);
  if (!far) return std::nullopt;
  const Rational way = *far - zero.value;
  return way.sign() == zero.side ? std::optional(way) : std::nullopt;
}

bool Lpcc::fix(std::size_t c, Box& box) const {
  double &lower = box.lower[zeros[c].unknown], &upper = box.upper[zeros[c].unknown];
  lower = std::max(lower, zeros[c].lower), upper = std::min(upper, zeros[c].upper);
  return lower <= upper;
}

// Where a zero lies outside the bounds, the face is empty, and any box holds it.
ExactBox Lpcc::exact_box(const std::string& states) const {
  ExactBox box = exact.box;
  for (std::size_t c = 0; c < zeros.size(); ++c) {
    if (states[c] == '0') box.lower[zeros[c].unknown] = box.upper[zeros[c].unknown] = zeros[c].value;
  }
  return box;
}

bool Lpcc::propagate_conditions(std::string& states) const {
  const auto is_open = [&](std::size_t c) { return states[c] == '.'; };
  for (const Condition& condition : conditions) {
    if (is_met(condition, states)) continue;
    const auto first = std::find_if(condition.begin(), condition.end(), is_open);
    if (first == condition.end()) return false;
    if (std::none_of(first + 1, condition.end(), is_open)) states[*first] = '0';
  }
  return true;
}

}  // namespace tone
