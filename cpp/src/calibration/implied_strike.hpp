// Implied strikes, with exactly the model that prices.
#pragma once

#include <span>
#include <vector>

#include "batch/pricer.hpp"
#include "calibration/quoted.hpp"
#include "solvers/forward/forward_march.hpp"

namespace gitamer::detail {

// Holds a thread's scratch memory.
class StrikeInverter {
 public:
  // The rows differ only in their quotes.
  void run(std::span<Quoted> quotes, const Effort& effort, Pricer& pricer);

 private:
  enum class Shared { kNothing, kSolve, kDensity };

  // Prepares what the rows can share, for quotes from `lowest` to `highest`.
  void share(const Row& row, double lowest, double highest, const Effort& effort, Pricer& pricer);
  Implied find(Row& row, double quote, const Effort& effort, Pricer& pricer);
  Result price(const Row& row, const Effort& effort, Pricer& pricer);

  Clock clock_;
  Shared shared_ = Shared::kNothing;
  Solved solved_;
  TodayValue today_;
  std::vector<SpotValue> values_;
  ForwardMarch march_;
};

}  // namespace gitamer::detail
