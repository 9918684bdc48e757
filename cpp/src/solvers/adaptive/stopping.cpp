#include "solvers/adaptive/stopping.hpp"

#include <algorithm>
#include <cmath>

#include "tuning/adaptive.hpp"

namespace gitamer::detail {
namespace {

namespace tuned = tuning::stopping;

}  // namespace

void StoppingPass::run(const Solved& solved, double spot, Stopping& stopping) {
  solved_ = &solved;
  stopping_ = &stopping;
  omega_ = solved.problem.omega;
  discount_ = 1;
  now_ = {0, 1, 0, 0, 0};
  stopping.moments.clear();
  stopping.payouts.clear();
  stopping.cash.clear();
  stopping.early = 0;
  const double x = std::log(spot);
  if (solved.segments[0].region.contains(omega_ * x)) return stop(0, 1, true);
  plan_stopping(solved, x, steps_);
  survivors_.start(*solved.effort.kernels, x);
  for (std::size_t i = 0, opened = 0; i < steps_.size(); ++i) {
    const int segment = steps_[i].segment;
    const bool first = i == 0 || steps_[i - 1].segment != segment;
    if (first) opened = stopping.moments.size(), open_segment(segment);
    take_step(i, !first ? steps_[i - 1].region : solved.problem.american ? solved.segments[segment].region : Region{});
    if (i + 1 == steps_.size() || steps_[i + 1].segment != segment) round_off(opened), close_segment(steps_[i]);
  }
}

void StoppingPass::stop(double time, double mass, bool after_drop, bool early) {
  if (mass == 0) return;
  stopping_->payouts.push_back({time, mass, after_drop});
  now_.held -= mass;
  if (early) stopping_->early += mass;
}

// Sums the terms afresh, since a drop changes them.
void StoppingPass::open_segment(int index) {
  const SolvedSegment& segment = solved_->segments[index];
  const double expected = now_.rho;
  now_ = {segment.segment->start, now_.held, 0, 0, 0};
  const std::vector<double>& x = survivors_.x;
  if (!x.empty()) {
    const double tol = solved_->windows[index].tol();
    const QuadratureGoal goal{tuned::kQuadratureShare * tol, tuning::today::kSlopeWeight,
                              tuning::today::kCurvatureWeight};
    value_.bind(*solved_->effort.kernels, segment);
    value_.sample_start(x, {&goal, 1}, {Detail::kCurvature, tuning::today::kGroup, tol, 0}, samples_);
  }
  const bool paid = index > 0 && solved_->segments[index - 1].segment->drop.cash > 0;
  for (std::size_t i = 0; i < x.size(); ++i) {
    const double weight = discount_ * survivors_.mass[i], slope = samples_.slope[i];
    now_.rho += weight * (slope - samples_.value[i]);
    now_.yield_rho -= weight * slope;
    now_.variance_sensitivity += weight * (samples_.curvature[i] - slope) / 2;
    if (paid) stopping_->cash.back().rho -= weight * slope * std::exp(-x[i]);
  }
  if (index > 0 && !paid) balance(expected - now_.rho);
  stopping_->moments.push_back(now_);
}

// Rho's term is the discounted strike that is still to change hands, so what is left over of it was paid unseen.
void StoppingPass::balance(double left_over) {
  stopping_->payouts.push_back({now_.time, omega_ * left_over / discount_, true});
}

// At maturity it is all that is in the money.
Region StoppingPass::region_after(int segment) const {
  return segment + 1 < std::ssize(solved_->timeline.segments()) ? solved_->segments[segment + 1].region
                                                                : Region{1, {0}};
}

void StoppingPass::find_cuts(const StoppingStep& step, bool last) {
  cuts_.clear();
  for (int edge = 0; edge < step.region.edges; ++edge) cuts_.push_back(omega_ * step.region.depth[edge]);
  if (last) {
    const SolvedSegment& segment = solved_->segments[step.segment];
    const Region later = region_after(step.segment);
    for (int edge = 0; edge < later.edges; ++edge)
      cuts_.push_back(std::log(segment.segment->drop.before(std::exp(omega_ * later.depth[edge]))));
    for (const SpotPanel& panel : segment.terminal.panels())
      if (panel.exercised && segment.segment->drop.any()) cuts_.insert(cuts_.end(), {panel.low, panel.high});
  }
  std::ranges::sort(cuts_);
}

// Where the edges do not pair up they stand still, and the new region then takes what is inside it.
void StoppingPass::take_step(std::size_t index, const Region& from) {
  const StoppingStep &step = steps_[index], &next = steps_[std::min(index + 1, steps_.size() - 1)];
  const Totals& totals = step.totals;
  const double variance = std::max(totals.variance, step.least);
  const double resolution = std::sqrt(std::min(variance, std::max(next.totals.variance, next.least)));
  find_cuts(step, &next == &step || next.segment != step.segment);
  const std::vector<Range> before = held_in(from, omega_),
                           after = from.edges == step.region.edges ? held_in(step.region, omega_) : before;
  const double drift = totals.rate - totals.yield - variance / 2, time = step.end_time - totals.time / 2;
  const double discount = discount_ * std::exp(-totals.rate / 2);
  const auto absorb = [&](double mass, double x, bool at_edge) {
    const double spot = std::exp(x), weight = omega_ * discount * mass;
    now_.rho -= weight;
    now_.yield_rho += weight * spot;
    if (at_edge) now_.variance_sensitivity -= weight * (totals.yield * spot - totals.rate) / variance;
    return mass;
  };
  double stopped = 0;
  for (const auto [mass, x] : survivors_.diffuse({drift, variance, before, after, cuts_, resolution}))
    stopped += absorb(mass, x, true);
  survivors_.filter([&](double x, double mass) {
    const bool inside = step.region.contains(omega_ * x);
    if (inside) stopped += absorb(mass, x, false);
    return !inside;
  });
  stop(time, stopped, true);
  discount_ *= std::exp(-totals.rate);
  now_.time = step.end_time;
  stopping_->moments.push_back(now_);
}

// Puts a moment in the middle of each step of a segment, so that the straight lines have a parabola's area. Its
// curvature is the geometric mean of those at the step's ends, which suits the power laws beside an edge.
void StoppingPass::round_off(std::size_t first) {
  using Moment = Stopping::Moment;
  std::vector<Moment>& moments = stopping_->moments;
  const std::vector<Moment> ends(moments.begin() + first, moments.end());
  moments.resize(first + 1);
  for (std::size_t i = 1; i < ends.size(); ++i) {
    const double length = ends[i].time - ends[i - 1].time;
    Moment middle{ends[i].time - length / 2, 0, 0, 0, 0};
    for (const auto term : {&Moment::held, &Moment::rho, &Moment::yield_rho, &Moment::variance_sensitivity}) {
      const auto slope = [&](std::size_t k) {
        return (ends[k].*term - ends[k - 1].*term) / (ends[k].time - ends[k - 1].time);
      };
      const auto curvature = [&](std::size_t k) {
        return 2 * (slope(k + 1) - slope(k)) / (ends[k + 1].time - ends[k - 1].time);
      };
      const double before = i > 1 ? curvature(i - 1) : 0, after = i + 1 < ends.size() ? curvature(i) : before;
      const double mean = before * after > 0 ? std::copysign(std::sqrt(before * after), before) : 0;
      middle.*term = (ends[i].*term + ends[i - 1].*term) / 2 - (std::isfinite(mean) ? mean * square(length) / 6 : 0);
    }
    moments.insert(moments.end(), {middle, ends[i]});
  }
}

void StoppingPass::close_segment(const StoppingStep& step) {
  const SolvedSegment& segment = solved_->segments[step.segment];
  const Drop& drop = segment.segment->drop;
  const Region later = region_after(step.segment);
  const bool at_maturity = step.segment + 1 == std::ssize(solved_->timeline.segments());
  const double least = drop.cash > 0 ? tuned::kAbsorbed * std::exp(step.median) : 0;
  double ahead = 0, behind = 0, ruined = 0;
  survivors_.filter([&](double& x, double mass) {
    if (drop.any()) {
      if (std::ranges::lower_bound(segment.terminal.panels(), x, {}, &SpotPanel::high)->exercised)
        return ahead += mass, false;
      const double spot = drop.after(std::exp(x));
      if (spot <= least) return ruined += mass, false;
      x = std::log(spot);
    }
    return later.contains(omega_ * x) ? (behind += mass, false) : true;
  });
  const double time = segment.segment->end;
  stop(time, ahead, false);
  stop(time, behind + (omega_ < 0 && solved_->problem.american ? ruined : 0), true, !at_maturity);
  now_.time = time;
  now_.rho -= omega_ * discount_ * (ahead + drop.gain * behind);
  discount_ *= drop.gain;
  if (drop.cash > 0) stopping_->cash.push_back({time, -omega_ * discount_ * behind});
  if (!at_maturity || drop.cash > 0) return;
  balance(now_.rho);
  // A late payment is discounted so far that the left-over says little about its chance.
  if (!step.region.empty() && discount_ > tuned::kLeastDiscount) stopping_->early += stopping_->payouts.back().chance;
}

}  // namespace gitamer::detail
