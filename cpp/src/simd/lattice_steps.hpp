// Trinomial steps with early exercise (docs/method.md).
#pragma once

#include "simd/functions.hpp"
#include "tuning/lattice.hpp"

namespace gitamer::detail::GITAMER_ISA {

constexpr double kSide = 1.0 / 6;  // the weight that matches five moments of the normal distribution

GITAMER_INLINE Vec second_difference(const double* at) { return mul_add(load(at), -2.0, load(at - 1) + load(at + 1)); }
GITAMER_INLINE Vec diffused(const double* at) {
  return mul_add(load(at - 1) + load(at + 1), kSide, (1 - 2 * kSide) * load(at));
}

// What exercise adds in one step, at a node u spacings from the boundary. By smooth pasting the time value there is
// 3 k u^2, where k is the step's carry. But the stencil sees zero beyond the boundary, and what it holds, plus k / 2,
// is `held` = k (5 u^2 / 2 + u). So k (1 - u)^2 / 2 is missing, whatever the boundary's place between the nodes.
// A boundary that moves has a steeper value beside it, which shows in the neighbour's `diffusion`, k for one at rest.
// A travelling wave has the same u at a larger scale than k. With no diffusion, nothing is missing.
GITAMER_INLINE Vec pasting_premium(Vec held, Vec carry, Vec diffusion) {
  namespace tuned = tuning::lattice_steps;
  constexpr double kClear = 3.5;                                 // held over k at u = 1
  constexpr double kTop = 1.9488, kBottom[] = {9.1624, 1.0545};  // a ratio that gives 1 - u to 1e-3
  const Vec scale = xsimd::min(mul_add(tuned::kSlowWave, diffusion, (1 - tuned::kSlowWave) * carry),
                               mul_add(tuned::kFastWave, diffusion, tuned::kFastWaveBase * carry));
  const Vec t = xsimd::max(held, Vec(0.0));
  const Vec rest = xsimd::max(xsimd::fms(Vec(kClear), scale, t), Vec(0.0)) * mul_add(kTop, t, scale) /
                   mul_add(scale, mul_add(kBottom[0], t, kClear * scale), kBottom[1] * t * t);
  return xsimd::min(0.5 * carry, diffusion) * (rest * rest);
}

inline void tabulate_steps(LatticeSteps& steps) {
  const Vec low(steps.grid.low), high(steps.grid.high);
  for (int n = 0; n <= steps.count; n += kLanes) {
    const Vec variance = load(steps.variance + n), half = -0.5 * variance;
    Vec slope = steps.omega * exp_in_range(half - load(steps.yield + n));
    if (steps.forward.slope != 0) slope -= steps.forward.slope * exp_in_range(half);
    store(steps.slope + n, slope);
    store(steps.constant + n, -steps.omega * exp_in_range(-load(steps.rate + n)) - steps.forward.constant);
    const Vec deviation = xsimd::sqrt(xsimd::max(variance, Vec(0.0)));
    store(steps.low + n, xsimd::max(mul_add(steps.low_root, deviation, steps.low_base), low));
    store(steps.high + n, xsimd::min(mul_add(steps.high_root, deviation, steps.high_base), high));
  }
}

// The values end in `values` after an even count of steps, else in `spare`. Both must hold two nodes beyond each end
// of the window, which stay as they are.
inline void lattice_steps(LatticeSteps& steps, const double* spots, double* values, double* spare) {
  namespace tuned = tuning::lattice_steps;
  tabulate_steps(steps);
  const double ratio = spots[steps.grid.low + 1] / spots[steps.grid.low];
  const double curvature = (ratio - 1) * (ratio - 1) / ratio, growth = 1 + kSide * curvature;  // of E
  const double inward = 1 + steps.omega * tuned::kCarryInset * steps.grid.spacing;
  const long first_exercisable = steps.first_exercisable, last_exercisable = steps.last_exercisable;
  long exercised = steps.grid.low;  // a put is exercised at all nodes below, so only the top of those is kept up
  long low = steps.grid.low;
  for (int n = 1; n <= steps.count; ++n) {
    low = static_cast<long>(steps.low[n]) & -kLanes;
    const long high = static_cast<long>(steps.high[n]), last = last_exercisable < high ? last_exercisable : high;
    const double loss_slope = steps.slope[n] - growth * steps.slope[n - 1];
    const double loss_constant = steps.constant[n] - steps.constant[n - 1];
    const Vec slope(steps.slope[n]), constant(steps.constant[n]);
    const Vec carry_slope(inward * loss_slope), carry_constant(loss_constant);
    long i = low;
    if (exercised - kLanes > low && loss_constant > 0 && loss_constant + loss_slope * spots[exercised] > 0) {
      i = exercised - kLanes;
      for (const long j : {i - 2 * kLanes, i - kLanes}) store(spare + j, mul_add(slope, load(spots + j), constant));
    } else if (exercised - kLanes > low) {  // it has stopped paying
      for (long j = low - kLanes; j < exercised; j += kLanes)
        store(values + j, mul_add(steps.slope[n - 1], load(spots + j), steps.constant[n - 1]));
    }
    exercised = i;
    for (; i < first_exercisable && i < high; i += kLanes) store(spare + i, diffused(values + i));
    const bool rippled = n <= steps.rippled;
    for (; i < last; i += kLanes) {
      const Vec spot = load(spots + i), next = diffused(values + i), payoff = mul_add(slope, spot, constant);
      const Vec carry = mul_add(carry_slope, spot, carry_constant), held = mul_add(0.5, carry, next - payoff);
      // Exercise earns no more than the carry, so a ripple that stands for a kink is not cut off.
      Vec value = xsimd::max(next, rippled ? xsimd::min(payoff, next + carry) : payoff);
      const auto near = held < tuned::kWidestPasting * carry, beside = near & (held > -0.25 * carry);
      if (xsimd::any(beside)) {
        const Vec bent(curvature * steps.slope[n - 1]);
        const Vec diffusion =
            kSide * xsimd::max(xsimd::fnma(bent, load(spots + i - 1), second_difference(values + i - 1)),
                               xsimd::fnma(bent, load(spots + i + 1), second_difference(values + i + 1)));
        const Vec at_edge = mul_add((1 - inward) * loss_slope, spot, held);
        value = where(beside, xsimd::max(value, next + pasting_premium(at_edge, carry, diffusion)), value);
      } else if (i == exercised && xsimd::all(near)) {
        exercised += steps.omega < 0 ? kLanes : 0;
      }
      store(spare + i, value);
    }
    for (; i < high; i += kLanes) store(spare + i, diffused(values + i));
    double* const written = spare;
    spare = values;
    values = written;
  }
  for (long j = low - kLanes; exercised > low && j < exercised; j += kLanes)
    store(values + j, mul_add(steps.slope[steps.count], load(spots + j), steps.constant[steps.count]));
}

}  // namespace gitamer::detail::GITAMER_ISA
