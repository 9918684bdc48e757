// A piecewise function against a Gaussian, with one Gaussian in each lane. Lines are exact. A polynomial is
// integrated exactly by truncated moments where the Gaussian is narrow, and by its own nodes where it is wide.
#pragma once

#include "simd/functions.hpp"

namespace gitamer::detail::GITAMER_ISA {

// A Gaussian is wide if its deviation exceeds this many mean node spacings. The nodes then integrate it to 1e-12,
// while the moment recurrence would amplify rounding by more.
constexpr double kWideGaussian = 4;

struct Gaussian {
  Vec mean, deviation, inverse, forward;
};

// The mass below a panel's edge is step - tail; they are kept apart so that far tails do not cancel.
struct Cut {
  Vec step, tail, share_step, share_tail, density, spot_density;
};

GITAMER_INLINE Cut cut_at(const Gaussian& gaussian, const SpotPanel& panel, bool with_share) {
  const Vec d = (panel.high - gaussian.mean) * gaussian.inverse, density = normal_density(d);
  Cut cut{step(d, 1.0), density * signed_mills(d), 0.0, 0.0, density * gaussian.inverse, 0.0};
  if (with_share) {
    const Vec share_d = d - gaussian.deviation;
    cut.share_step = step(share_d, gaussian.forward);
    cut.share_tail = panel.high_spot * density * signed_mills(share_d);
    cut.spot_density = panel.high_spot * cut.density;
  }
  return cut;
}

template <Detail Level>
struct Sums {
  static constexpr int kRows = Level == Detail::kTangents ? 1 + kTangents : 1;
  Vec row[1 + kTangents] = {0.0, 0.0, 0.0, 0.0, 0.0}, slope = 0.0, curvature = 0.0;

  GITAMER_INLINE void add_line(const SpotPanel& panel, const Cut& low, const Cut& high) {
    const Vec mass = (high.step - low.step) + (low.tail - high.tail);
    const Vec share = (high.share_step - low.share_step) + (low.share_tail - high.share_tail);
    for (int r = 0; r < kRows; ++r) row[r] += panel.coefficient[r][0] * mass + panel.coefficient[r][1] * share;
    slope += panel.coefficient[0][1] * share;
    curvature += panel.coefficient[0][1] * (share + low.spot_density - high.spot_density);
  }

  // With G_k the k-th moment on [-1, 1] and G'_k its derivative in the mean m:
  //   G'_k = k G_(k-1) - [y^k N(y)],   G_(k+1) = m G_k + s^2 G'_k.
  GITAMER_INLINE void add_by_moments(const SpotPanel& panel, int terms, const Gaussian& gaussian, const Cut& low,
                                     const Cut& high, Vec::batch_bool_type lanes) {
    const double half = (panel.high - panel.low) / 2, scale = 1 / half;
    const Vec mean = where(lanes, (gaussian.mean - (panel.low + half)) * scale, 0.0);
    const Vec spread = where(lanes, gaussian.deviation * scale, 0.0), variance = spread * spread;
    const Vec ends[2] = {where(lanes, half * (low.density - high.density), 0.0),
                         where(lanes, -half * (low.density + high.density), 0.0)};
    Vec moment = where(lanes, (high.step - low.step) + (low.tail - high.tail), 0.0);
    Vec before(0.0), change_before(0.0), first(0.0), second(0.0);
#pragma GCC unroll 16
    for (int k = 0; k < kMaxNodes; ++k) {
      if (k == terms) break;
      for (int r = 0; r < kRows; ++r) row[r] = mul_add(panel.coefficient[r][k], moment, row[r]);
      const Vec derived = static_cast<double>(k) * before;
      if constexpr (Level >= Detail::kSlope) first = mul_add(panel.coefficient[0][k], derived, first);
      if constexpr (Level >= Detail::kCurvature) second = mul_add(k * panel.coefficient[0][k], change_before, second);
      change_before = derived + ends[k & 1];
      before = moment;
      moment = mul_add(mean, moment, variance * change_before);
    }
    slope = mul_add(first, scale, slope);
    curvature = mul_add(second, scale * scale, curvature);
  }

  GITAMER_INLINE void add_by_nodes(const SpotPanel& panel, const Basis& basis, const Gaussian& gaussian,
                                   Vec::batch_bool_type lanes) {
    const double half = (panel.high - panel.low) / 2;
    const Vec centre = (panel.low + half - gaussian.mean) * gaussian.inverse, width = half * gaussian.inverse;
    const Vec height = where(lanes, kInvSqrtTwoPi * width, 0.0);
    for (int j = 0; j < basis.count; ++j) {
      const Vec d = mul_add(basis.node[j], width, centre), mass = basis.weight[j] * height * decay(-0.5 * d * d);
      for (int r = 0; r < kRows; ++r) row[r] = mul_add(panel.sample[r][j], mass, row[r]);
      if constexpr (Level >= Detail::kSlope) slope = mul_add(panel.sample_slope[j], mass, slope);
      if constexpr (Level >= Detail::kCurvature) curvature += panel.sample_slope[j] * mass * d * gaussian.inverse;
    }
  }
};

template <Detail Level>
void convolve_to(const SpotPanel* panels, int panel_count, const Basis& basis, int count, const double* mean,
                 const double* variance, const Expectations& out) {
  constexpr double kOutOfReach = 8;  // deviations: the mass beyond is 6e-16
  for (int i = 0; i < count; i += kLanes) {
    const Vec spread = xsimd::max(load(variance + i), Vec(kLeastVariance)), deviation = xsimd::sqrt(spread);
    const Gaussian gaussian{load(mean + i), deviation, 1 / deviation, exp_clamped(load(mean + i) + 0.5 * spread)};
    const Vec lowest = gaussian.mean - kOutOfReach * deviation;
    const Vec highest = gaussian.mean + spread + kOutOfReach * deviation;
    Sums<Level> sums;
    int p = 0;
    while (xsimd::all(Vec(panels[p].high) < lowest)) ++p;
    // A line may run on past an edge that is out of reach. A polynomial would grow too fast.
    Cut low = panels[p].linear ? Cut{0.0, 0.0, 0.0, 0.0, 0.0, 0.0} : cut_at(gaussian, panels[p - 1], false);
    for (;; ++p) {
      const SpotPanel& panel = panels[p];
      const bool last = p + 1 == panel_count || xsimd::all(Vec(panel.high) > highest);
      const Cut high = last && panel.linear ? Cut{1.0, 0.0, gaussian.forward, 0.0, 0.0, 0.0}
                                            : cut_at(gaussian, panel, panel.linear || panels[p + 1].linear);
      if (panel.linear) {
        sums.add_line(panel, low, high);
      } else {
        const auto wide = deviation > Vec(kWideGaussian * (panel.high - panel.low) / basis.count);
        if (!xsimd::all(wide)) sums.add_by_moments(panel, basis.count, gaussian, low, high, !wide);
        if (xsimd::any(wide)) sums.add_by_nodes(panel, basis, gaussian, wide);
      }
      if (last) break;
      low = high;
    }
    store(out.value + i, sums.row[0]);
    if constexpr (Level >= Detail::kSlope) store(out.slope + i, sums.slope);
    if constexpr (Level >= Detail::kCurvature) store(out.curvature + i, sums.curvature);
    if constexpr (Level == Detail::kTangents)
      for (int t = 0; t < kTangents; ++t) store(out.tangent[t] + i, sums.row[1 + t]);
  }
}

inline void convolve(const SpotPanel* panels, int panel_count, const Basis& basis, int count, const double* mean,
                     const double* variance, Detail detail, const Expectations& out) {
  switch (detail) {
    case Detail::kValue:
      return convolve_to<Detail::kValue>(panels, panel_count, basis, count, mean, variance, out);
    case Detail::kSlope:
      return convolve_to<Detail::kSlope>(panels, panel_count, basis, count, mean, variance, out);
    case Detail::kCurvature:
      return convolve_to<Detail::kCurvature>(panels, panel_count, basis, count, mean, variance, out);
    case Detail::kTangents:
      return convolve_to<Detail::kTangents>(panels, panel_count, basis, count, mean, variance, out);
  }
}

}  // namespace gitamer::detail::GITAMER_ISA
