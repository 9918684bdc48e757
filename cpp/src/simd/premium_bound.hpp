// A bound on a small early-exercise premium (docs/method.md), with one point of its integral in each lane.
#pragma once

#include "simd/functions.hpp"

namespace gitamer::detail::GITAMER_ISA {

// The integral over y from 0 to `most` of the chance that the opposite option is worth less than y.
inline double bound_premium(const Gain* gains, int count) {
  // Gauss-Legendre in the root of y / most, near zero of which the chance falls slowly.
  constexpr double kShares[kMaxLanes] = {0.000394, 0.010336, 0.05628, 0.166695, 0.350129, 0.581812, 0.807003, 0.960684};
  constexpr double kWeights[kMaxLanes] = {0.00201,  0.022609, 0.074422, 0.148078,
                                          0.214606, 0.239285, 0.199772, 0.099219};
  // d deviations s out of the money, an option is worth at least s density(0) exp(-kLinear d - kSquare d^2), from
  // d = -1.6 to 7, and Black's formula takes from that at most a factor exp(-s d / 2 - s^2 / 8).
  constexpr double kLinear = 1.2533, kSquare = 0.4;
  Vec sum(0.0);
  for (const Gain* gain = gains; gain < gains + count; ++gain) {
    for (int i = 0; i < kMaxLanes; i += kLanes) {
      const Vec share = load(kShares + i), passed = gain->sweep * share;
      const Vec later = gain->later + passed, deviation = xsimd::sqrt(later);
      const Vec room = xsimd::log(deviation * (kInvSqrtTwoPi * gain->strike / gain->most) / share) - 0.125 * later;
      const Vec linear = mul_add(0.5, deviation, kLinear), square = mul_add(linear, linear, 4 * kSquare * room);
      const Vec depth = (xsimd::sqrt(xsimd::max(square, Vec(0.0))) - linear) * (0.5 / kSquare);
      const Vec far = mul_add(depth, deviation, mul_add(0.5, passed, gain->distance)) /
                      (gain->gear * xsimd::sqrt(gain->seen - passed));
      const Vec chance = where((far > Vec(0.0)) & (square > Vec(0.0)), normal_density(far) * signed_mills(far), 1.0);
      sum = mul_add(gain->most * load(kWeights + i), chance, sum);
    }
  }
  return xsimd::reduce_add(sum);
}

}  // namespace gitamer::detail::GITAMER_ISA
