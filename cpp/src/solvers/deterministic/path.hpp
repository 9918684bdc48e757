// With no variance, or no spot, the path is known, and the value is the best payoff along it.
#pragma once

#include <span>
#include <vector>

#include "solvers/budget.hpp"
#include "solvers/results.hpp"

namespace gitamer::detail {

// Holds a thread's scratch memory.
class PathSolver {
 public:
  // Whether a checked row has no spot, or too little variance to matter.
  static bool takes(const Row& row, const Effort& effort);

  // Values the spots, in strikes.
  Diagnostics solve(const Problem& problem, const Effort& effort, std::span<const double> spots,
                    std::vector<SpotValue>& out);

 private:
  Timeline timeline_;
};

}  // namespace gitamer::detail
