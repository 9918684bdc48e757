// A bound on what early exercise adds to the European price, for rows in which that is within the tolerance.
#pragma once

#include <vector>

#include "solvers/lattice/plan.hpp"

namespace gitamer::detail {

// Holds scratch memory.
class SmallPremium {
 public:
  // Leaves out what the outline neglects. Infinite if the bound does not cover the row, or is sure to be above
  // `wanted`.
  double bound(const Kernels& kernels, const Schedule& schedule, const Outline& outline, double wanted);

 private:
  std::vector<Gain> gains_;
};

}  // namespace gitamer::detail
