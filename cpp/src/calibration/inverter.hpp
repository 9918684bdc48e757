// Implied volatilities and strikes, with exactly the model that prices.
#pragma once

#include "calibration/black.hpp"
#include "calibration/inversion.hpp"
#include "gitamer/implied.hpp"
#include "pricing/batch.hpp"
#include "pricing/forward_march.hpp"
#include "pricing/pricer.hpp"

namespace gitamer::detail {

// Holds a thread's scratch memory. Rows are checked, unexpired, and have a finite quote.
class Inverter {
 public:
  // The row's vol is 1 if it is flat. On success the row holds the answer.
  Implied vol(Row& row, double quote, const Effort& effort);

  // Prepares what the rows of one expiry can share, for quotes from `lowest` to `highest`.
  void share_strikes(const Row& row, double lowest, double highest, std::size_t count, const Effort& effort);
  Implied strike(Row& row, double quote, const Effort& effort);

  Result price(const Row& row, const Effort& effort);

 private:
  enum class Shared { kNothing, kSolve, kDensity };

  Result price_at_strike(const Row& row, const Effort& effort);

  Pricer pricer_;
  Clock clock_;
  Shared shared_ = Shared::kNothing;
  Engine engine_;
  Solved solved_;
  TodayValue today_;
  std::vector<Valuation> valuations_;
  ForwardMarch march_;
};

// `write` is called once for each row, from any thread.
void implied_batch(Unknown unknown, const Batch& batch, const std::function<double(std::size_t row)>& quote,
                   const Settings& settings, bool european,
                   const std::function<void(std::size_t row, const Implied&)>& write);

}  // namespace gitamer::detail
