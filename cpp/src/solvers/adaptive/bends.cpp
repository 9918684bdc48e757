#include "solvers/adaptive/bends.hpp"

#include <algorithm>
#include <cmath>

namespace gitamer::detail {

void Bends::add(const Bend& bend) {
  if (count_ == kKept) std::copy(bends_.begin() + 2, bends_.begin() + count_--, bends_.begin() + 1);
  bends_[count_++] = bend;
}

void Bends::include(const Bend& bend) {
  lowest_ = {std::min(lowest_.x, bend.x), std::max(lowest_.variance, bend.variance)};
  highest_ = {std::max(highest_.x, bend.x), std::max(highest_.variance, bend.variance)};
}

void Bends::add_kink(double x) {
  add({x, 0});
  include({x, 0});
}

void Bends::cross_segment(const SolvedSegment& solved, double smoothness, bool below_cash) {
  const double variance = solved.segment->totals.variance, drift = solved.segment->drift(), omega = solved.omega;
  const auto cross = [&](Bend& bend) { bend = {bend.x - drift, bend.variance + variance}; };
  std::for_each_n(bends_.begin(), count_, cross);
  for (Bend* bend : {&lowest_, &highest_, &main_}) cross(*bend);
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

void Bends::cross_drop(const Drop& drop) {
  if (!drop.any()) return;
  const auto cross = [&](Bend& bend) {
    const double spot = std::exp(bend.x);
    bend = {std::log(drop.before(spot)), bend.variance * square(spot / (spot + drop.cash))};
  };
  std::for_each_n(bends_.begin(), count_, cross);
  cross(main_);
  cash_since_main_ = drop.before(cash_since_main_);
  // Cash raises every spot and narrows every bend; the extremes keep the cautious half of that.
  highest_.x = std::log(drop.before(std::exp(highest_.x)));
  if (lowest_.variance == 0)
    cross(lowest_);
  else
    lowest_.x -= std::log1p(-drop.proportion);
}

void Bends::sharpen(const Drop& drop, bool reaches_zero) {
  for (; edges_ > 0; --edges_) bends_[count_ - edges_].variance = 0;
  if (reaches_zero && drop.cash > 0) add_kink(std::log(drop.before(0)));
}

Range Bends::curved_range(double deviations) const {
  const auto spread = [&](const Bend& bend) { return deviations * std::sqrt(bend.variance) + bend.variance / 2; };
  return {lowest_.x - spread(lowest_), highest_.x + spread(highest_)};
}

double Bends::panel_width(double x, double width, double reach) const {
  double widest = kInfinity;
  for (int i = 0; i < count_; ++i) {
    const double deviation = std::sqrt(bends_[i].variance), ahead = bends_[i].x - x;
    if (deviation > 0 && ahead > -reach * deviation)
      widest = std::min(widest, std::max(ahead - reach * deviation, width * deviation));
  }
  return widest;
}

}  // namespace gitamer::detail
