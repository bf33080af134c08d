// The floating-point side of the search by bound. It drops a face only by a rigorous bound, and hands
// every face that it cannot drop or split to its caller, who computes exactly.
#pragma once

#include <optional>
#include <string>
#include <tuple>
#include <utility>

#include "optimize/pivoting.hpp"

namespace tone {

// A coordinate of the system is zero where this unknown has a value between these two.
using Zero = std::tuple<std::size_t, double, double>;

class Descent {
 public:
  // A face: its states ('0', '+' or '.'), a lower bound on its cost, its share of the search, and, once they
  // are narrowed, the two limits of each column that sags.
  using Node = std::tuple<std::string, double, double, Doubles>;
  // A face for the caller; and, if it seems to hold a better solution, a part that meets every condition.
  using Doubt = std::pair<Node, std::optional<std::string>>;

  Descent(ConvexProgram program, std::vector<Zero> zeros, std::vector<std::vector<std::size_t>> conditions,
          double noise);

  // Works on the open faces until one is in doubt, none is left or the time is spent.
  // No solution that costs more than `ceiling` matters.
  std::optional<Doubt> run(double ceiling, const Budget& budget);

  std::vector<Node> open;
  std::size_t nodes = 0;

 private:
  using Condition = std::vector<std::size_t>;
  // What holding a coordinate at zero has cost so far, for each unit of its distance from there.
  struct History {
    double sum = 0, count = 0;
  };
  // The split that the face on top of `open` came from.
  struct Origin {
    std::size_t coordinate;
    double distance, cost;
  };

  // Where to part the range of the column that sags most; how much that one does, and all together.
  struct Cut {
    std::size_t index = 0;
    double place = 0, depth = 0, total = 0;
  };

  std::optional<Doubt> visit(Node node, const std::optional<Origin>& origin);
  bool confine(const std::string& states, const Doubles& limits);
  double relaxed_cost() const;
  Cut deepest_sag() const;
  Doubles narrowed_limits(bool is_proved) const;
  Pivoting::Verdict solve();
  double prove(Pivoting::Verdict verdict);
  bool exclude_costly(std::string& states) const;
  bool propagate(std::string& states) const;
  void learn(const Origin& origin, Pivoting::Verdict verdict);
  double expected_rise(std::size_t coordinate) const;
  std::vector<const Condition*> broken(const std::string& states) const;
  double merit(const std::string& states, const Condition& condition) const;
  const Condition& choose(const Node& node, std::vector<const Condition*> candidates, double cost);
  std::string nearest_leaf(std::string states) const;
  void split(const Node& node, Condition factors, double cost);
  void split(const Node& node, const Cut& cut);

  ConvexProgram program_;
  std::vector<Zero> zeros_;
  const std::vector<Condition> conditions_;
  std::vector<std::size_t> sagging_;
  // Sags this small are left to the caller.
  double shallow_ = 0;
  Pivoting pivoting_;
  Certificate certificate_{program_};
  const Control* control_ = nullptr;
  // Costs are scaled here, but not in a Node.
  double ceiling_ = HUGE_VAL;
  Box box_;
  Doubles margins_, point_, distances_;
  std::vector<History> histories_;
  History overall_;
  std::optional<Origin> origin_;
};

}  // namespace tone
