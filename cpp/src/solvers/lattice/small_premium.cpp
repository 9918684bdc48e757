#include "solvers/lattice/small_premium.hpp"

#include <algorithm>
#include <cmath>

#include "tuning/lattice.hpp"

namespace gitamer::detail {
namespace {

// Exercise must beat waiting for the period's end. It gains the carry until then, and loses the dividend and a call.
// The carry is taken at its fastest pace, so that it is linear in the variance.
Gain gain_of_put(const Schedule& schedule, const Schedule::Period& period, double middle) {
  double pace = 0;
  for (int k = period.first; k < period.last; ++k) {
    const Totals stretch = schedule.ticks[k + 1] - schedule.ticks[k];
    pace = std::max(pace, (stretch.rate + std::max(-stretch.yield, 0.0)) / stretch.variance);
  }
  const double variance = schedule.variance(period), discount = 1 - pace * variance;
  if (!(discount > 0)) return {.most = kInfinity};
  const double idle = discount * period.drop.cash / pace;
  return {.most = pace * (variance - idle),
          .strike = discount,
          .distance = middle - (period.drop.before(1) - 1) + idle / 2,
          .seen = schedule.end(period).variance - idle,
          .later = idle,
          .sweep = variance - idle};
}

// Exercise before an ex-date must beat waiting for the next. It gains the dividend less the carry, and loses a put.
// A place z in the log of the forward is one of at least (2 cash / (2 + cash) + z) / (1 + cash) in that of the spot.
Gain gain_of_call(const Schedule& schedule, int index, double middle, double highest) {
  const Schedule::Period& period = schedule.periods[index];
  const Totals ahead = schedule.end(schedule.periods[index + 1]) - schedule.end(period);
  const auto [share, kept] = stake_of_call(schedule, index);
  const double cash = period.drop.cash;
  return {.most = share * (share > 0 ? std::exp(highest) : 1) - kept,
          .strike = 1 - std::max(ahead.rate, 0.0),
          .distance = 2 * cash / (2 + cash) - (ahead.rate - ahead.yield) - (1 + cash) * middle,
          .gear = 1 + cash,
          .seen = schedule.end(period).variance,
          .later = ahead.variance};
}

}  // namespace

double SmallPremium::bound(const Kernels& kernels, const Schedule& schedule, const Outline& outline, double wanted) {
  const bool call = outline.omega > 0;
  gains_.clear();
  for (int j = static_cast<int>(outline.demands.size()) - 1; j >= 0; --j) {
    const Schedule::Period& period = schedule.periods[j];
    const Demand& demand = outline.demands[j];
    const Totals& end = schedule.end(period);
    if (period.released != 0 || end.rate < 0 || !demand.solvent || (call && demand.idle_share < 1)) return kInfinity;
    if (!demand.kinked && demand.idle_share == 1) continue;
    const double middle = outline.x + Schedule::drift(end) + demand.middle.low, deviation = std::sqrt(end.variance);
    Gain gain = call ? gain_of_call(schedule, j, middle, middle + outline.deviations * demand.geared + end.variance)
                     : gain_of_put(schedule, period, middle);
    if (gain.most <= 0) continue;
    gain.gear *= demand.geared / deviation;
    const double far = std::max(gain.distance, 0.0) / (gain.gear * deviation);
    if (!(gain.strike > 0 &&
          gain.most < tuning::small_premium::kHopeless * wanted * (far > 0 ? std::exp(square(far) / 2) : 1)))
      return kInfinity;
    gains_.push_back(gain);
  }
  return kernels.bound_premium(gains_.data(), static_cast<int>(gains_.size()));
}

}  // namespace gitamer::detail
