// Results for rows that share a solve: units, limiting cases, retries and the extras.
#pragma once

#include <span>
#include <vector>

#include "gitamer/price.hpp"
#include "solvers/adaptive/today.hpp"

namespace gitamer::detail {

// A maturity below this, in years, is priced as zero: its variance would underflow.
inline constexpr double kInstant = 1e-200;

// Whether a checked row must be solved alone: its strike is zero, or lost in the rounding of its spot.
bool stands_alone(const Row& row, double tol);

// Sets the price and, if asked, the Greeks that a value in units of `strike` holds.
void report(const SpotValue& at_spot, const Market& market, double spot, double strike, bool greeks, Result& result);

void report_european(double european, Result& result);

// Holds a thread's scratch memory.
class Pricer {
 public:
  // The rows differ only in spot, or in strike if no cash is paid. They are cheapest in order of spot over strike.
  void price(std::span<const Row* const> rows, const Effort& effort, Extras extras, std::span<Result> results);

  Result price(const Row& row, const Effort& effort);

  // Any rows, up to FlatPricer::kMostRows. Flat ones are solved side by side, and of the rest, neighbours share
  // what they can.
  void price_each(std::span<const Row* const> rows, const Effort& effort, Extras extras, std::span<Result> results);

  // Solves and values, more finely if the first try misses. False if the last does too.
  bool value(const Problem& problem, const Effort& effort, std::span<const double> spots, std::vector<SpotValue>& out);

 private:
  Problem pose(std::span<const Row* const> rows, Effort& effort);
  void add_european(Problem problem, Effort effort, std::span<Result> results);
  void add_error(const Problem& problem, Effort effort, std::span<Result> results);

  Engine engine_;
  TodayValue today_;
  Solved solved_;
  std::vector<double> spots_, strikes_;
  std::vector<SpotValue> values_, doubted_;
};

}  // namespace gitamer::detail
