#include "reverse/reverse_search.hpp"

namespace tone {
namespace {

// The clock is read after about so many machine operations.
constexpr std::size_t kWorkPerPoll = 200'000;

class ReverseSearch {
 public:
  ReverseSearch(const Root& root, std::size_t most_bytes, const Budget& budget)
      : root_(root), length_(root.carried), most_bytes_(most_bytes), budget_(budget) {
    report_.rays = Table(length_);
  }

  ReverseReport run(std::vector<Face> subtrees) {
    report_.subtrees = std::move(subtrees);
    while (!report_.subtrees.empty() && !is_spent_) {
      const Face subtree = std::move(report_.subtrees.back());
      report_.subtrees.pop_back();
      search(go_to(subtree.states), subtree.share);
    }
    return std::move(report_);
  }

 private:
  struct Child {
    Index row, column;
    double share;
  };
  struct Level {
    Vertex vertex;
    std::vector<Child> children;
  };

  // The levels before the returned one hold the way from the root, which need not be feasible.
  std::size_t go_to(const std::string& states) {
    if (levels_.empty()) levels_.emplace_back();
    levels_[0].vertex.share(*root_.vertex);
    const Vertex& root = *root_.vertex;
    std::size_t depth = 0;
    for (Index row = 0; row < root.rows(); ++row) {
      if (states.at(root.basic[row]) != Face::kZero) continue;
      const Vertex& vertex = levels_[depth].vertex;
      Index column = 1;
      while (column < vertex.columns() &&
             (states.at(vertex.nonbasic[column]) == Face::kZero || !vertex[column].sign(row)))
        ++column;
      if (column == vertex.columns()) break;
      step(depth++, row, column);
    }
    if (basis_of(levels_[depth].vertex) != states) throw std::invalid_argument("the face is no basis");
    return depth;
  }

  void step(std::size_t depth, Index row, Index column) {
    if (levels_.size() == depth + 1) levels_.emplace_back();
    const Vertex& from = levels_[depth].vertex;
    levels_[depth + 1].vertex.pivot_from(from, row, column, pivot_);
    work_ += from.columns() * from[0].length() * from[0].limbs() * from[0].limbs();
  }

  void search(const std::size_t top, double share) {
    // A path can be long where the simplex method is slow. Past this depth, subtrees are started anew.
    const std::size_t deepest = top + budget_.bytes / 2 / levels_[top].vertex.bytes();
    std::size_t depth = top;
    for (visit(levels_[top], share); !is_spent_ && depth <= deepest;) {
      auto& children = levels_[depth].children;
      if (children.empty()) {
        if (depth-- == top) return;
        continue;
      }
      const Child child = children.back();
      children.pop_back();
      step(depth++, child.row, child.column);
      visit(levels_[depth], child.share);
    }
    for (std::size_t i = top; i <= depth; ++i) {
      const Vertex& vertex = levels_[i].vertex;
      for (const Child& child : levels_[i].children) {
        Face& subtree = report_.subtrees.emplace_back(Face{basis_of(vertex), child.share});
        std::swap(subtree.states[vertex.basic[child.row]], subtree.states[vertex.nonbasic[child.column]]);
      }
    }
  }

  void visit(Level& level, double share) {
    Vertex& vertex = level.vertex;
    vertex.look_at_values();
    ++report_.bases;
    if (vertex.is_first_basis()) report(vertex);
    level.children.clear();
    double total = 1;
    for (Index column = 1; column < vertex.columns(); ++column) {
      if (vertex[column].sign(vertex.rows()) <= 0) continue;
      const Index row = vertex.leaving_row(column);
      if (const auto lower = lower_columns(vertex, row, column)) {
        // In a cube, that is the size of the subtree.
        total += level.children.emplace_back(Child{row, column, std::ldexp(1.0, std::min(*lower, 60))}).share;
      }
    }
    for (Child& child : level.children) child.share *= share / total;
    if (work_ > kWorkPerPoll) {
      report_.work += work_;
      budget_.charge(std::exchange(work_, 0));
      is_spent_ = budget_.is_spent() || report_.rays.rows() * report_.rays.bytes_per_row() > most_bytes_;
    }
  }

  // If the least-index rule would take this pivot back: the number of columns that it passes over first.
  std::optional<int> lower_columns(const Vertex& vertex, Index row, Index column) const {
    int count = 0;
    for (Index j = 1; j < vertex.columns(); ++j) {
      if (j == column || vertex.nonbasic[j] > vertex.basic[row]) continue;
      if (sign_of_minor(vertex[column], vertex[j], vertex.rows(), row) < 0) return std::nullopt;
      ++count;
    }
    return count;
  }

  void report(const Vertex& vertex) {
    const Column& values = vertex[0];
    bool is_point = root_.first_row == vertex.nonbasic[0];
    for (Index i = 0; i < vertex.rows() && !is_point && root_.first_row != Vertex::kNone; ++i)
      is_point = vertex.basic[i] == root_.first_row && values.sign(i);
    ++(is_point ? report_.points : report_.directions);
    if (!length_) return;
    const auto append = [&](auto& ray, const auto& entry) {
      ray.clear();
      for (std::size_t k = 1; k <= length_; ++k) ray.emplace_back(entry(vertex.rows() + k));
      divide_by_common_factor(ray.data(), length_);
      report_.rays.append(ray.data());
    };
    if (values.has_words()) return append(short_ray_, [&](std::size_t i) { return values.word(i); });
    append(long_ray_, [&](std::size_t i) { return values.at(i); });
  }

  const Root& root_;
  const std::size_t length_, most_bytes_;
  const Budget& budget_;
  // A deque, as a vertex shares columns with those before it.
  std::deque<Level> levels_;
  Pivot pivot_;
  std::vector<Checked<std::int64_t>> short_ray_;
  std::vector<BigInteger> long_ray_;
  std::size_t work_ = 0;
  bool is_spent_ = false;
  ReverseReport report_;
};

}  // namespace

std::string basis_of(const Vertex& vertex) {
  std::string states(vertex.rows() + vertex.columns(), Face::kOpen);
  for (std::size_t j = 1; j < vertex.columns(); ++j) states[vertex.nonbasic[j]] = Face::kZero;
  return states;
}

ReverseReport run_reverse_search(const Root& root, std::vector<Face> subtrees, std::size_t most_bytes,
                                 const Budget& budget) {
  return root.vertex ? ReverseSearch(root, most_bytes, budget).run(std::move(subtrees)) : ReverseReport();
}

}  // namespace tone
