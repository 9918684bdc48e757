// The flat yield at which the put and call volatilities of an expiry meet.
#pragma once

#include <functional>
#include <vector>

#include "batch/batch.hpp"

namespace gitamer::detail {

struct Borrow {
  Status status = Status::kOk;
  double yield = kNan, vol = kNan;
};

// The rows of a batch, in C order: strikes, nearest the spot first; a call and a put; expiries. A strike that an expiry
// lacks has NaN for its quotes.
struct PairedQuotes {
  Batch batch;
  std::function<double(std::size_t row)> quote;
  std::size_t expiries;
};

// For each expiry, makes the median gap zero over the first `pairs` strikes at which both kinds have a volatility.
std::vector<Borrow> implied_borrows(const PairedQuotes& quotes, std::size_t pairs, const Settings& settings);

}  // namespace gitamer::detail
