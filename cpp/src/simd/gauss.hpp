// The inner loops of the Fast Gauss Transform and of the direct sum.
#pragma once

#include "simd/functions.hpp"

namespace gitamer::detail::GITAMER_ISA {

inline void gauss_direct(int sources, const double* source, const double* weight, int targets, const double* target,
                         double scale, double* sums) {
  for (int i = 0; i < targets; i += kLanes) {
    const Vec x = load(target + i);
    Vec sum(0.0);
    for (int j = 0; j < sources; ++j) {
      const Vec distance = (x - source[j]) * scale;
      sum = mul_add(weight[j], decay(-distance * distance), sum);
    }
    store(sums + i, load(sums + i) + where(first_lanes(targets - i), sum, 0.0));
  }
}

inline void gauss_moments(int count, const double* offset, const double* weight, int order, double* moments) {
  constexpr int kChains = 4;  // independent products, to hide the multiplier's latency
  Vec sums[kMaxHermiteOrder];
  for (int k = 0; k < order; ++k) sums[k] = 0.0;
  for (int i = 0; i < count; i += kChains * kLanes) {
    Vec x[kChains], term[kChains];
    for (int c = 0; c < kChains; ++c) {
      const int at = i + c * kLanes;
      x[c] = at < count ? load(offset + at) : Vec(0.0);
      term[c] = at < count ? where(first_lanes(count - at), load(weight + at), 0.0) : Vec(0.0);
    }
    for (int k = 0; k < order; ++k) {
      sums[k] += (term[0] + term[1]) + (term[2] + term[3]);
      for (int c = 0; c < kChains; ++c) term[c] *= x[c];
    }
  }
  for (int k = 0; k < order; ++k) moments[k] = xsimd::reduce_add(sums[k]);
}

inline void gauss_translate(const double* moments, const double* hermite, int order, double* taylor) {
  for (int k = 0; k < order; k += kLanes) {
    Vec sum(0.0);
    for (int j = 0; j < order; ++j) sum = mul_add(moments[j], load(hermite + j + k), sum);
    store(taylor + k, load(taylor + k) + sum);
  }
}

}  // namespace gitamer::detail::GITAMER_ISA
