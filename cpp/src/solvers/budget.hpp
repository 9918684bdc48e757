// How a solve's tolerance is shared out before it starts.
#pragma once

#include "model/timeline.hpp"
#include "solvers/problem.hpp"

namespace gitamer::detail {

struct Budget {
  Budget(const Market& market, double maturity, const Effort& effort);

  TimelineSpec timeline(const Problem& problem, const Effort& effort) const;

  double variance;        // at the highest vol
  double tol;             // to work to
  double cautious_tol;    // less what a negative rate or yield can magnify
  double least_variance;  // in all: too little to move a price
};

}  // namespace gitamer::detail
