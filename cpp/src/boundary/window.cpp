#include "boundary/window.hpp"

#include <algorithm>
#include <cmath>

namespace gitamer::detail {

void TruncationWindow::chart(const Kernels& kernels, std::span<const Segment> segments, const Spec& spec,
                             std::vector<TruncationWindow>& windows) {
  const double floor = std::log(spec.least_spot);
  TruncationWindow window{};
  std::fill_n(window.low_, kPaths, std::log(spec.lowest_spot));
  std::fill_n(window.high_, kPaths, std::log(spec.highest_spot));
  window.spacing_ = spec.deviations / (kPaths - 1);
  window.forward_ = window.high_[0];
  double rate = 0, yield = 0;
  windows.clear();
  for (const Segment& segment : segments) {
    window.variance_before_ = segment.variance_before;
    window.deviation_before_ = std::sqrt(segment.variance_before);
    window.variance_ = segment.totals.variance;
    const double spread =
        window.variance_ / (std::sqrt(window.variance_before_ + window.variance_) + window.deviation_before_);
    const double width = spec.deviations * spread + window.variance_ / 2;
    window.lowest_ = std::max(window.low_[kPaths - 1] - width, floor - std::max(segment.drift(), 0.0));
    window.highest_ = std::max(window.high_[kPaths - 1] + width, window.lowest_);
    // Negative rates or yields magnify a later error.
    window.tol_ = std::min(rate, yield) < 0 ? spec.tol * std::exp(std::min(rate, yield)) : spec.tol;
    windows.push_back(window);
    if (&segment == &segments.back()) break;

    double paths[padded(2 * kPaths)] = {};
    for (int k = 0; k < kPaths; ++k) {
      const double move = k * window.spacing_ * spread + window.variance_ / 2;
      paths[k] = window.low_[k] - move + segment.drift();
      paths[kPaths + k] = window.high_[k] + move + segment.drift();
    }
    kernels.exp(2 * kPaths, paths, paths);
    for (double& spot : paths) spot = std::max(segment.drop.after(spot), spec.least_spot);
    kernels.log(2 * kPaths, paths, paths);
    std::copy_n(paths, kPaths, window.low_);
    std::copy_n(paths + kPaths, kPaths, window.high_);
    window.forward_ += segment.drift();
    rate += segment.totals.rate;
    yield += segment.totals.yield;
  }
}

// A call whose boundary is B has a premium below forward / B, and further out the time value is lost in rounding.
double TruncationWindow::deepest(double omega) const {
  return omega < 0 ? -lowest_
                   : std::min(highest_, std::max(forward_, 0.0) - std::log(std::min(tol_, tuning::window::kLoosest)));
}

double TruncationWindow::allowed(double low, double high, double age) const {
  const double elapsed = std::max(variance_ - age, 0.0);
  const double spread = spacing_ * (std::sqrt(variance_before_ + elapsed) - deviation_before_);
  // The deviations at which a path meets x, given each path's distance beyond it.
  const auto deviations = [&](auto beyond) {
    if (beyond(0) >= 0) return 0.0;
    for (int k = 1; k < kPaths; ++k)
      if (beyond(k) >= 0) return spacing_ * (k - beyond(k) / (beyond(k) - beyond(k - 1)));
    return spacing_ * (kPaths - 1);
  };
  const double below = deviations([&](int k) { return high - (low_[k] - k * spread - elapsed / 2); });
  const double above = deviations([&](int k) { return (high_[k] + k * spread + elapsed / 2) - low; });
  // The true density is the share measure's times forward / S.
  const double relief = square(std::max(below, above)) / 2 + std::max(low - forward_, 0.0);
  const double allowed = relief > 0 ? tol_ * std::exp(relief) : tol_;
  return allowed <= tuning::window::kLoosest
             ? allowed
             : std::min(allowed, tuning::window::kLoosest * std::exp(std::max(low, 0.0)));
}

}  // namespace gitamer::detail
