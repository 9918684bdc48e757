#include "solvers/results.hpp"

#include <algorithm>

#include "solvers/problem.hpp"

namespace gitamer::detail {

double gap_in_greeks(const SpotValue& one, const SpotValue& other) {
  return std::max(std::abs(one.delta - other.delta) / kDeltaError,
                  std::abs(one.gamma - other.gamma) / (kGammaError * std::max(one.gamma, 1.0)));
}

void write_value(const SpotValue& at_spot, const Market& market, double spot, double strike, bool greeks,
                 Result& result) {
  result.price = at_spot.exercised ? at_spot.delta * (spot - strike) : strike * at_spot.value;
  if (!greeks) return;
  result.delta = at_spot.delta;
  result.gamma = at_spot.gamma / strike;
  result.vega = strike * at_spot.tangent[kVega];
  result.rho = strike * at_spot.tangent[kRho];
  result.yield_rho = strike * at_spot.tangent[kYieldRho];
  result.cash_rho = at_spot.tangent[kCashRho];
  // The pricing equation, which holds wherever the option is held.
  const double rate = market.rate.just_after(0), yield = market.yield.just_after(0), vol = market.vol.just_after(0);
  const double diffusion = result.gamma * spot * spot * square(vol) / 2;
  result.theta = at_spot.exercised ? 0 : rate * result.price - (rate - yield) * spot * result.delta - diffusion;
}

void write_european(double european, Result& result) {
  result.european = std::min(european, result.price);
  result.premium = result.price - result.european;
}

void write_miss(const char* reason, Result& result) {
  if (result.status == Status::kOk) result.diagnostics.reason = reason;
  result.status = Status::kToleranceNotMet;
}

}  // namespace gitamer::detail
