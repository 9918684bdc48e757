// A rate and a yield, for each unit of variance.
#pragma once

#include "math/numbers.hpp"
#include "model/row.hpp"

namespace gitamer::detail {

struct Pace {
  double rate, yield;

  static Pace today(const Market& market, double least_variance = 0) {
    const double variance = square(market.vol.just_after(0)) + least_variance;
    return {market.rate.just_after(0) / variance, market.yield.just_after(0) / variance};
  }

  // From zero, at an edge of the exercise region; both in strikes.
  double gamma_jump(double omega, double edge) const { return 2 * omega * (yield * edge - rate) / square(edge); }
};

}  // namespace gitamer::detail
