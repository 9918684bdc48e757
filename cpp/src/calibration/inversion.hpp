// A safeguarded secant method for matching a quote.
#pragma once

#include <algorithm>
#include <cmath>

#include "gitamer/price.hpp"

namespace gitamer::detail {

struct Mismatch {
  double residual;    // of the price, over the error allowed; it rises with x
  double straight;    // the same on a scale that is nearly linear in x, or NaN where there is none
  bool sound = true;  // the price met its tolerance
};

struct Inversion {
  double x = kNan;
  Status status = Status::kOk;
};

struct InversionSetup {
  double start, slope;  // a guess, and d(straight) / dx there
  double low, high;
  double precision;  // wanted in x, as far as the price's own error allows
  double stride;     // the first step toward a bound when the secant is of no use
};

// If there is no root, the status is kBelowMinimum or kAboveMaximum, by the bound that the search ran into.
template <class Function>
Inversion invert(Function mismatch, const InversionSetup& setup) {
  constexpr int kMaxSteps = 80, kSecantSteps = 8;             // after those, every other step bisects
  constexpr double kMatched = 0.4;                            // leaves room for the pricer's own error
  constexpr double kNearlyMatched = 30, kTrustedSecant = 50;  // for a last step that is not priced
  constexpr int kMostPolishing = 2;
  double low = setup.low, high = setup.high, x = std::clamp(setup.start, low, high), slope = setup.slope,
         stride = setup.stride;
  bool low_known = false, high_known = false;
  double x_before = kNan;
  Mismatch before{kNan, kNan};
  for (int step = 0, polishing = 0; step < kMaxSteps; ++step) {
    const Mismatch now = mismatch(x, step);
    if (!now.sound || std::isnan(now.residual)) break;
    const double size = std::abs(now.residual);
    if (x == (now.residual < 0 ? setup.high : setup.low))
      return {kNan, now.residual < 0 ? Status::kAboveMaximum : Status::kBelowMinimum};
    (now.residual < 0 ? low : high) = x;
    (now.residual < 0 ? low_known : high_known) = true;

    if (const double secant = (now.straight - before.straight) / (x - x_before); secant > 0) slope = secant;
    double next = x - now.straight / slope;
    const bool inside = next >= low && next <= high, settled = std::abs(next - x) < setup.precision;
    // The secant's slope is off in proportion to its length, and the last step leaves that share of the residual.
    const bool trusted = inside && settled && size * std::abs(x - x_before) < kTrustedSecant * setup.precision;
    if (step > 0 && size <= kMatched && (settled || !inside || polishing++ == kMostPolishing))
      return {trusted ? next : x};
    if (step > 1 && trusted && size < kNearlyMatched) return {next};
    if (!inside || (step >= kSecantSteps && step % 2 == 0)) {
      stride *= 2;
      next = now.residual < 0
                 ? (high_known ? (x + high) / 2 : std::min(x + stride, high))
                 : (low_known ? (x + low) / 2 : std::max(x - stride, std::min((x + low) / 2, low + stride / 16)));
      if (!low_known && now.residual > 0 && step >= kSecantSteps) next = low;
    } else if (!(now.residual < 0 ? high_known : low_known)) {
      next = std::clamp(next, x - 4 * stride, x + 4 * stride);
    }
    if (std::isfinite(now.straight)) x_before = x, before = now;
    x = next;
  }
  return {kNan, Status::kToleranceNotMet};
}

}  // namespace gitamer::detail
