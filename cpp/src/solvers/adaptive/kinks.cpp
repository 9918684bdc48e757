#include "solvers/adaptive/kinks.hpp"

#include <algorithm>
#include <cmath>

namespace gitamer::detail {

void Kinks::add(const Kink& kink) {
  if (count_ == tuning::kinks::kKept) std::copy(kinks_.begin() + 2, kinks_.begin() + count_--, kinks_.begin() + 1);
  kinks_[count_++] = kink;
}

void Kinks::include(const Kink& kink) {
  lowest_ = {std::min(lowest_.x, kink.x), std::max(lowest_.variance, kink.variance)};
  highest_ = {std::max(highest_.x, kink.x), std::max(highest_.variance, kink.variance)};
}

void Kinks::add_kink(double x) {
  add({x, 0});
  include({x, 0});
}

void Kinks::cross_segment(const SolvedSegment& solved, double smoothness, bool below_cash) {
  const double variance = solved.segment->totals.variance, drift = solved.segment->drift(), omega = solved.omega;
  const auto cross = [&](Kink& kink) { kink = {kink.x - drift, kink.variance + variance}; };
  std::for_each_n(kinks_.begin(), count_, cross);
  for (Kink* kink : {&lowest_, &highest_, &main_}) cross(*kink);
  for (const TimePanel& panel : solved.panels)
    for (int edge = 0; edge < panel.edges; ++edge)
      for (const double level : {panel.lowest_level[edge], panel.highest_level[edge]})
        include({omega * level, variance - panel.begin});

  const Region& region = solved.region;
  edges_ = region.edges;
  for (int edge = 0; edge < region.edges; ++edge) {
    add({omega * region.depth[edge], smoothness});
    include({omega * region.depth[edge], 0});
  }
  if (region.open_ended()) end_at(omega * region.depth[region.edges - 1], omega);
  if (!region.empty() && !below_cash) {
    main_ = {omega * region.depth[0], 0};
    cash_since_main_ = 0;
  }
}

void Kinks::cross_drop(const Drop& drop) {
  if (!drop.any()) return;
  const auto cross = [&](Kink& kink) {
    const double spot = std::exp(kink.x);
    kink = {std::log(drop.before(spot)), kink.variance * square(spot / (spot + drop.cash))};
  };
  std::for_each_n(kinks_.begin(), count_, cross);
  cross(main_);
  cash_since_main_ = drop.before(cash_since_main_);
  // Cash raises every spot and narrows every kink; the extremes keep the cautious half of that.
  highest_.x = std::log(drop.before(std::exp(highest_.x)));
  if (lowest_.variance == 0)
    cross(lowest_);
  else
    lowest_.x -= std::log1p(-drop.proportion);
}

void Kinks::sharpen(const Drop& drop, bool reaches_zero) {
  for (; edges_ > 0; --edges_) kinks_[count_ - edges_].variance = 0;
  if (reaches_zero && drop.cash > 0) add_kink(std::log(drop.before(0)));
}

Range Kinks::curved_range(double deviations) const {
  const auto spread = [&](const Kink& kink) { return deviations * std::sqrt(kink.variance) + kink.variance / 2; };
  return {lowest_.x - spread(lowest_), highest_.x + spread(highest_)};
}

double Kinks::panel_width(double x, double width, double radius) const {
  double widest = kInfinity;
  for (int i = 0; i < count_; ++i) {
    const double deviation = std::sqrt(kinks_[i].variance), ahead = kinks_[i].x - x;
    if (deviation > 0 && ahead > -radius * deviation)
      widest = std::min(widest, std::max(ahead - radius * deviation, width * deviation));
  }
  return widest;
}

}  // namespace gitamer::detail
