// Prices one row on a lattice: plans it, runs it, and refines or declines it by what the run shows.
#pragma once

#include <span>

#include "solvers/lattice/lattice.hpp"
#include "solvers/problem.hpp"

namespace gitamer::detail {

// Holds a thread's scratch memory.
class LatticePricer {
 public:
  // Whether a checked row has stepped curves, in the range that the plans are calibrated for.
  static bool takes(const Row& row, const Effort& effort);

  // Is offered the rows at `places`, which it takes. It names itself in the diagnostics of those that it serves.
  void price(std::span<const Row* const> rows, std::span<const int> places, const Effort& effort,
             std::span<Result> results) {
    for (const int place : places) price(*rows[place], effort, results[place]);
  }

 private:
  void price(const Row& row, Effort effort, Result& result);
  bool solve(const Effort& effort, SpotValue& found, Diagnostics& report);
  bool refine_for_edges(const Effort& effort);
  bool add_tangents(const Row& row, const Effort& effort, SpotValue& found);
  bool run(const Effort& effort);

  Schedule schedule_, shifted_;
  Outline outline_;
  Plan plan_;
  Lattice lattice_;
};

}  // namespace gitamer::detail
