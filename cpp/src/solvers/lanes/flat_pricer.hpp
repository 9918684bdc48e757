// Prices contracts with constant parameters and no dividend in their life, many at once. A call is the put with its
// spot and strike, and its rate and yield, exchanged. Each row takes the cheapest order that meets its tolerance, and
// its result does not depend on the rows beside it.
#pragma once

#include <span>
#include <vector>

#include "gitamer/price.hpp"
#include "solvers/lanes/flat_orders.hpp"
#include "solvers/problem.hpp"

namespace gitamer::detail {

// Holds a thread's scratch memory.
class FlatPricer {
 public:
  static constexpr std::size_t kMostRows = FlatPuts::kRoom;

  FlatPricer() {}  // leaves the arrays unset: a small batch touches few of their pages

  // Whether a checked row is of this kind, and in the range that the orders are calibrated for.
  static bool takes(const Row& row, const Effort& effort);

  // Takes up to kMostRows rows of any kind, and writes the results of those that it can serve.
  void price(std::span<const Row* const> rows, const Effort& effort, bool greeks, std::span<Result> results);
  bool served(std::size_t row) const { return served_[row]; }

 private:
  static constexpr int kEuropean = kOrderCount + 1, kUnserved = kOrderCount;  // queues beside the orders'

  const Row& contract(int put) const { return *rows_[place_[put]]; }
  void screen();
  double premium_ratio(int put) const;
  int first_queue(int put) const;
  void run(int queue);
  double excess(int put, int lane, const CollocationOrder& order) const;
  void write(int put, int lane, bool exercised);

  std::span<const Row* const> rows_;
  std::span<Result> results_;
  const Effort* effort_ = nullptr;
  bool greeks_ = false;
  FlatPuts all_, queued_;
  int place_[kMostRows];  // of each of all_, among the rows
  bool served_[kMostRows];
  std::vector<int> queues_[kOrderCount + 2];
};

}  // namespace gitamer::detail
