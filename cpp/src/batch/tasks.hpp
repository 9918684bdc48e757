// Cuts a block of rows into the tasks that threads take in turn. The tasks depend on nothing but the rows.
#pragma once

#include <span>
#include <vector>

#include "batch/groups.hpp"
#include "solvers/problem.hpp"

namespace gitamer::detail {

enum class Route {
  kLadder,        // rows that share a boundary
  kSideBySide,    // flat rows, each in a lane of its own
  kEuropeanGrid,  // rows that share a density
};

struct Task {
  Route route;
  std::span<const Row*> rows;
};

// Holds scratch memory, which the tasks point into.
class TaskPlanner {
 public:
  std::span<const Task> for_prices(std::span<const Row> rows, std::span<std::uint8_t> wanted, const Effort& effort,
                                   bool prices_only);
  // For quotes whose volatility is unknown, so that none shares a solve.
  std::span<const Task> for_vols(std::span<const Row> rows, std::span<const std::uint8_t> wanted, const Effort& effort);
  std::span<const Task> for_strikes(std::span<const Row> rows, std::span<const std::uint8_t> wanted,
                                    const Effort& effort);

 private:
  void clear();
  void add_flat();

  Groups groups_, grids_;
  std::vector<const Row*> flat_, others_;
  std::vector<Task> tasks_;
};

}  // namespace gitamer::detail
