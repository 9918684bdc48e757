// Black's implied deviation, with one quote in each lane.
#pragma once

#include "simd/functions.hpp"

namespace gitamer::detail::GITAMER_ISA {

// Halley's method on the logarithm of the time value Phi(d) - exp(k) Phi(d - v), with d = v / 2 - k / v.
// It is concave, so the steps converge from either side. A lane stops once it has converged.
inline void black_deviation(int count, const double* moneyness, const double* time_value, double* deviation) {
  constexpr int kMaxSteps = 40;
  constexpr double kPrecision = 1e-4;  // of the last step; the result has its cube
  for (int i = 0; i < count; i += kLanes) {
    const Vec k = load(moneyness + i), target = load(time_value + i);
    // The tail's leading term and the at-the-money line are both too low.
    const Vec least = xsimd::max(k / xsimd::sqrt(1 - 2 * xsimd::log(target)), target / kInvSqrtTwoPi);
    Vec v = xsimd::max(load(deviation + i), least);
    auto done = !first_lanes(count - i);
    for (int step = 0; step < kMaxSteps && !xsimd::all(done); ++step) {
      const Vec ratio = k / v, d = 0.5 * v - ratio, vega = normal_density(d);
      const Vec value = scaled_cdf(d, 1.0, vega) - vega * signed_mills(v - d);
      const Vec slope = vega / value, newton = xsimd::log(target / value) / slope;
      const Vec damping = xsimd::max(1 - 0.5 * newton * (d * (0.5 + ratio / v) + slope), Vec(0.5));
      const Vec change = where(value > Vec(0.0), xsimd::clip(newton / damping, -0.5 * v, v), v);
      v = where(done, v, v + change);
      done = done | (xsimd::abs(change) < kPrecision * v);
    }
    store(deviation + i, v);
  }
}

}  // namespace gitamer::detail::GITAMER_ISA
