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

double BlackProxy::time_share(double strike, double price) const {
  return (price / discount_ - std::max(omega_ * (forward_ - strike), 0.0)) / std::min(forward_, strike);
}

void BlackInverter::ask(double moneyness, double time_share, double guess, double& deviation) {
  constexpr double kLeast = 1e-14;  // a time value below it is rounding
  deviation = time_share >= 1 ? kInfinity : 0;
  if (!(time_share > kLeast && time_share < 1)) return;
  moneyness_.push_back(moneyness);
  shares_.push_back(time_share);
  deviations_.push_back(guess);
  answers_.push_back(&deviation);
}

void BlackInverter::run(const Kernels& kernels) {
  const int count = static_cast<int>(answers_.size());
  for (auto* column : {&moneyness_, &shares_, &deviations_}) column->resize(padded(count), 0.5);
  kernels.black_deviation(count, moneyness_.data(), shares_.data(), deviations_.data());
  for (int i = 0; i < count; ++i) *answers_[i] = deviations_[i];
  for (auto* column : {&moneyness_, &shares_, &deviations_}) column->clear();
  answers_.clear();
}

}  // namespace gitamer::detail
