// Arrays over a lattice's nodes.
#pragma once

#include <algorithm>
#include <cstdint>
#include <initializer_list>
#include <utility>
#include <vector>

#include "simd/kernels.hpp"

namespace gitamer::detail {

// The first place from here on at which vectors are aligned. It is less than kMaxLanes further.
inline double* aligned(double* from) {
  return from + -reinterpret_cast<std::uintptr_t>(from) % (kMaxLanes * sizeof(double)) / sizeof(double);
}

class NodeArrays {
 public:
  // Points each array at its node 0, aligned for vectors, with `nodes` on either side.
  void share_out(int nodes, std::initializer_list<double**> arrays) {
    const std::size_t each = 2 * nodes;
    if (memory_.size() < arrays.size() * each + kMaxLanes) memory_.resize(arrays.size() * each + kMaxLanes);
    double* next = aligned(memory_.data());
    for (double** array : arrays) *array = std::exchange(next, next + each) + nodes;
  }

 private:
  std::vector<double> memory_;
};

// Node i becomes node -1 - i, with a vector beyond each end.
inline void mirror(Grid& grid, std::initializer_list<double*> arrays) {
  const int reach = std::max(-grid.low, grid.high) + kMaxLanes;
  for (double* array : arrays) std::reverse(array - reach, array + reach);
  grid.high = -std::exchange(grid.low, -grid.high);
}

}  // namespace gitamer::detail
