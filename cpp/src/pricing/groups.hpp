// Sorts rows into groups that can share one solve.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "model/row.hpp"

namespace gitamer::detail {

class Groups {
 public:
  // Takes the rows for which `wanted` is set. The groups depend on nothing but the rows and their order.
  void build(std::span<const Row> rows, std::span<const std::uint8_t> wanted, double tol);

  std::size_t size() const { return starts_.size() - 1; }
  std::span<const Row*> operator[](std::size_t group) {
    return std::span(members_).subspan(starts_[group], starts_[group + 1] - starts_[group]);
  }

 private:
  std::vector<const Row*> members_;
  std::vector<std::uint32_t> starts_, table_, group_of_, leaders_;
};

}  // namespace gitamer::detail
