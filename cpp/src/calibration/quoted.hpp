// Quotes on their way through an inversion.
#pragma once

#include <functional>

#include "gitamer/implied.hpp"
#include "pricing/batch.hpp"

namespace gitamer::detail {

// A checked and unexpired row with a finite quote. Once the unknown is found, the row holds it.
struct Quoted {
  Row row;
  double quote;
  Implied found{};
};

// `write` is called once for each row, from any thread.
void implied_batch(Unknown unknown, const Batch& batch, const std::function<double(std::size_t row)>& quote,
                   const Settings& settings, bool european,
                   const std::function<void(std::size_t row, const Implied&)>& write);

}  // namespace gitamer::detail
