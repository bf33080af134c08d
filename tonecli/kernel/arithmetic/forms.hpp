// Linear forms applied to every row of a table.
#pragma once

#include <any>

#include "arithmetic/table.hpp"

namespace tone {

// Exact forms, with a copy in the width that was last asked for.
class Forms {
 public:
  explicit Forms(std::vector<Terms<BigInteger>> exact) : exact_(std::move(exact)) {}

  std::size_t size() const { return exact_.size(); }
  const std::vector<Terms<BigInteger>>& exact() const { return exact_; }

  template <class Integer>
  const std::vector<Terms<Integer>>& as() {
    using Converted = std::vector<Terms<Integer>>;
    if (!std::any_cast<Converted>(&converted_)) {
      Converted forms(size());
      for (std::size_t k = 0; k < size(); ++k) {
        for (const auto& [column, value] : exact_[k]) forms[k].emplace_back(column, convert<Integer>(value));
      }
      converted_ = std::move(forms);
    }
    return *std::any_cast<Converted>(&converted_);
  }

  // For each row, the values of the forms, divided by their common factor.
  Table map(Table rows) {
    return rows.compute([&](const auto& entries) {
      using Integer = IntegerOf<decltype(entries)>;
      const auto& forms = as<Integer>();
      const std::size_t count = rows.rows();
      std::vector<Integer> images(count * size());
      for (std::size_t i = 0; i < count; ++i) {
        Integer* const image = images.data() + i * size();
        for (std::size_t k = 0; k < size(); ++k)
          image[k] = evaluate(forms[k], entries.data() + i * rows.columns());
        divide_by_common_factor(image, size());
      }
      return Table(size(), std::move(images));
    });
  }

 private:
  std::vector<Terms<BigInteger>> exact_;
  std::any converted_;
};

}  // namespace tone
