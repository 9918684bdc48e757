#pragma once

#include <memory>
#include <span>
#include <vector>

#include "gitamer/price.hpp"

namespace gitamer {

/// Which side of an ex-date is meant.
enum class Side { kAfter, kBefore };

/// Spots at which exercise is optimal: 0 or infinity where open-ended, NaN if there are none.
struct Interval {
  double lower = kNan, upper = kNan;
};

/// One contract, solved once for all spots and times. Immutable, cheap to copy and safe to share between threads.
class Solution {
 public:
  Solution(const Option& option, const Model& model, const Settings& settings = {});

  Status status() const;
  /// Today's prices, with the Greeks if asked for.
  std::vector<Result> price(std::span<const double> spots, bool greeks = false) const;
  /// At a time from 0 to maturity. Where there are several intervals, the one nearest the strike.
  Interval exercise_region(double time, Side side = Side::kAfter) const;

 private:
  struct State;
  std::shared_ptr<const State> state_;
};

}  // namespace gitamer
