#include <cmath>

#include "calibration/inverter.hpp"

namespace gitamer::detail {
namespace {

constexpr double kHighestVol = 20;        // root mean square; the limit on total variance may come first
constexpr double kPrecision = 1e-4;       // of the last step, relative; the answer has about its square
constexpr double kFirstTolerance = 3e-5;  // the first price only has to point the way
// Beyond this share of the spot in cash, the firm may go broke, and volatility can then cheapen a put.
constexpr double kRuinousCash = 0.15;

double cash_paid(const Row& row) {
  double cash = 0;
  for (const ExDate& date : row.market.dividends) cash += date.time <= row.option.maturity ? date.cash : 0;
  return cash;
}

}  // namespace

Result Inverter::price(const Row& row, const Effort& effort) {
  const Row* const rows[] = {&row};
  Result result;
  pricer_.price(rows, effort, {}, {&result, 1});
  return result;
}

Implied Inverter::vol(Row& row, double quote, const Effort& effort) {
  const double strike = row.option.strike, maturity = row.option.maturity, root_time = std::sqrt(maturity);
  const double allowed = effort.tol * (strike > 0 ? strike : row.spot);
  const BlackProxy proxy(row, clock_);
  const Term shape = row.market.vol;
  const double unit = std::sqrt(proxy.variance() / maturity);
  const auto set_vol = [&](double vol) {
    const double scale = unit > 0 ? vol / unit : 0;
    row.market.vol = {shape.level * scale, shape.shape, shape.scale * scale};
  };
  const auto price_at = [&](double vol, const Effort& at) {
    set_vol(vol);
    return price(row, at);
  };
  const double lowest = price_at(0, effort).price;
  if (std::abs(quote - lowest) <= allowed) return {.status = Status::kAtIntrinsic};
  if (unit == 0 || strike == 0 || row.spot == 0)
    return {.status = quote < lowest ? Status::kBelowMinimum : Status::kAboveMaximum};
  const double highest = std::min(kHighestVol, std::sqrt(kMaxVariance / maturity) * unit / shape.range(maturity).high);
  const auto answer = [&](const Inversion& found) {
    set_vol(found.x);
    return Implied{.value = found.x, .status = found.status};
  };

  if (quote < lowest) {
    constexpr double kLeastTried = 0.05, kRatio = 1.4;
    for (double vol = kLeastTried; row.omega() < 0 && cash_paid(row) > kRuinousCash * row.spot && vol < highest;
         vol *= kRatio) {
      if (!(price_at(vol, effort).price < quote - allowed)) continue;
      const auto falling = [&](double at, int) {
        const Result result = price_at(at, effort);
        return Mismatch{(quote - result.price) / allowed, quote - result.price, result.status == Status::kOk};
      };
      return answer(invert(falling, {vol / kRatio, (lowest - quote) / vol, 0, vol, kPrecision * vol, vol / 4}));
    }
    return {.status = Status::kBelowMinimum};
  }

  // Black's vol g of a price is nearly linear in the true one. But an American's price stays at its lowest up to some
  // vol and leaves it quadratically, so the root is sought in sqrt(g^2 - g_lowest^2).
  const double floor = proxy.deviation(strike, lowest, 0), target = proxy.deviation(strike, quote, 0);
  const bool black = target > floor && target < kInfinity;
  const auto straighten = [&](double price) {
    if (!black) return std::sqrt((price - lowest) / strike);
    return std::sqrt(square(price == quote ? target : proxy.deviation(strike, price, target)) - square(floor));
  };
  const double goal = straighten(quote), start = (black ? target : 1) / root_time;
  Effort first = effort;
  first.tol = std::max(effort.tol, std::min(kFirstTolerance, (quote - lowest) / strike / 100));
  const auto mismatch = [&](double vol, int step) {
    const Result result = price_at(vol, step == 0 ? first : effort);
    const double straight = result.price > lowest + allowed / 100 ? straighten(result.price) - goal : kNan;
    return Mismatch{(result.price - quote) / allowed, std::isfinite(straight) ? straight : kNan,
                    result.status == Status::kOk};
  };
  const double slope = black ? root_time * target / goal : goal / start;
  return answer(invert(mismatch, {start, slope, 0, highest, kPrecision * start, start / 8}));
}

}  // namespace gitamer::detail
