#include "calibration/black.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace gitamer::detail {
namespace {

double normal_cdf(double d) { return std::erfc(-d / std::numbers::sqrt2) / 2; }

// The time value, over the smaller of the forward and the strike, for k = |ln(F / K)|. It rises from 0 to 1.
double time_value(double k, double deviation) {
  const double d = deviation / 2 - k / deviation;
  return normal_cdf(d) - std::exp(k) * normal_cdf(d - deviation);
}

}  // namespace

BlackProxy::BlackProxy(const Row& row, Clock& clock) : omega_(row.omega()), forward_(row.spot) {
  constexpr double kLeastForward = 0.01;  // of the spot, where the dividends would take it all
  clock.set(row.market, 0, row.option.maturity, 0);
  for (const ExDate& date : row.market.dividends) {
    if (date.time > row.option.maturity) break;
    const Totals totals = clock.at(date.time);
    forward_ = forward_ * (1 - date.proportion) - date.cash * std::exp(totals.yield - totals.rate);
  }
  forward_ = std::max(forward_, kLeastForward * row.spot) * std::exp(clock.whole().rate - clock.whole().yield);
  discount_ = std::exp(-clock.whole().rate);
  variance_ = clock.whole().variance;
}

double BlackProxy::price(double strike, double deviation) const {
  const double extra = deviation > 0 ? time_value(std::abs(std::log(forward_ / strike)), deviation) : 0;
  return discount_ * (std::max(omega_ * (forward_ - strike), 0.0) + std::min(forward_, strike) * extra);
}

// Newton's method on the logarithm, which is concave, so it converges from either side.
double BlackProxy::deviation(double strike, double price, double guess) const {
  constexpr int kMaxSteps = 40;
  constexpr double kPrecision = 1e-6;  // of the last step; the result has its square
  constexpr double kLeast = 1e-14;     // a time value below it is rounding
  const double target = (price / discount_ - std::max(omega_ * (forward_ - strike), 0.0)) / std::min(forward_, strike);
  if (!(target > kLeast) || target >= 1) return target >= 1 ? kInfinity : 0;
  const double k = std::abs(std::log(forward_ / strike));
  // The tail's leading term, and the at-the-money line.
  double deviation = std::max(k / std::sqrt(1 - 2 * std::log(target)), target / kInvSqrtTwoPi);
  if (guess > deviation && guess < kInfinity) deviation = guess;
  for (int step = 0; step < kMaxSteps; ++step) {
    const double value = time_value(k, deviation),
                 vega = kInvSqrtTwoPi * std::exp(-square(deviation / 2 - k / deviation) / 2);
    const double change = value > 0 ? std::log(target / value) * value / vega : deviation;
    deviation += std::clamp(change, -deviation / 2, deviation);
    if (std::abs(change) < kPrecision * deviation) break;
  }
  return deviation;
}

}  // namespace gitamer::detail
