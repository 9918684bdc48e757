// Today's value of flat puts, with one contract in each lane.
#pragma once

#include "simd/flat_boundary.hpp"
#include "tuning/flat.hpp"

namespace gitamer::detail::GITAMER_ISA {

inline void screen_flat(FlatPuts& puts) {
  for (int i = 0; i < puts.count; i += kLanes) {
    const FlatMarket market(puts, i);
    const Vec spot = load(puts.spot + i), x = xsimd::log(spot), fall = xsimd::max(-market.drift, Vec(0.0));
    const Vec yield_flow = xsimd::min(market.yield * spot, xsimd::min(market.yield, market.rate)) /
                           (1 + tuning::flat_value::kSwept * market.deviation + fall);
    // The boundary never passes its last value, which is always this many deviations away.
    const Vec distance = xsimd::max(x - fall - last_edge(market), Vec(0.0)) * market.inverse;
    store(puts.x + i, x);
    store(puts.perpetual + i, perpetual_edge(market));
    store(puts.carry + i, market.rate - where(market.yield > Vec(0.0), yield_flow, market.yield));
    store(puts.chance + i, decay(-0.5 * distance * distance));
  }
}

// The edge, or one of its shifts, as a polynomial in 2 z - 1.
struct FlatCurve {
  Vec coefficient[kMaxNodes];

  void fit(const Basis& basis, const Vec* values) {
    const Vec base = values[basis.count / 2];
    Vec departure[kMaxNodes];
    for (int j = 0; j < basis.count; ++j) departure[j] = values[j] - base;
    multiply(basis.count, [&](int k, int j) { return basis.monomials[j][k]; }, departure, coefficient);
    coefficient[0] += base;
  }

  GITAMER_INLINE Vec at(int terms, Vec place) const {
    // Even and odd powers apart, which halves the latency. A coefficient past the last is zero.
    const Vec squared = place * place;
    Vec even(0.0), odd(0.0);
    for (int k = (terms - 1) / 2 * 2; k >= 0; k -= 2) {
      even = mul_add(even, squared, coefficient[k]);
      odd = mul_add(odd, squared, coefficient[k + 1]);
    }
    return mul_add(odd, place, even);
  }
};

// As Basis::Tail::size.
GITAMER_INLINE Vec legendre_tail(const Basis& basis, const Vec* values) {
  Vec last(0.0), before(0.0);
  for (int j = 0; j < basis.count; ++j) {
    last = mul_add(basis.legendre[0][j], values[j] - values[0], last);
    before = mul_add(basis.legendre[1][j], values[j] - values[0], before);
  }
  return xsimd::max(xsimd::abs(last), kTypicalDecay * xsimd::abs(before));
}

// In y = sqrt(1 - z), the integrand has a step as near to 0 as the spot is to the edge. So up to
// tuning::flat_value::kSoon, y = width sinh(k t) spreads the points evenly over the scales from there on. The rest is
// smooth in z.
template <bool Greeks>
void add_flat_premium(const FlatScheme& scheme, const FlatMarket& market, const FlatCurve* curves, Vec x, Vec spot,
                      Vec width, FlatSum<Greeks>& sum) {
  const GaussRule &soon = Greeks ? *scheme.today_for_greeks : *scheme.today, &later = *scheme.today;
  const int terms = scheme.basis->count, count = soon.count + later.count;
  Vec left[2 * kMaxGaussPoints], weight[2 * kMaxGaussPoints];  // 1 - z, and dz
  const Vec ratio = tuning::flat_value::kSoon / width,
            steepness = xsimd::log(ratio + xsimd::sqrt(mul_add(ratio, ratio, 1.0)));
  for (int j = 0; j < soon.count; ++j) {
    const Vec rising = exp_in_range(soon.node[j] * steepness), falling = 1 / rising;
    const Vec y = 0.5 * width * (rising - falling);
    left[j] = y * y;
    weight[j] = soon.weight[j] * steepness * width * (rising + falling) * y;
  }
  for (int j = 0; j < later.count; ++j) {
    left[soon.count + j] = 1 - tuning::flat_value::kLater * later.node[j];
    weight[soon.count + j] = tuning::flat_value::kLater * later.weight[j];
  }
  Vec above[2 * kMaxGaussPoints], root[2 * kMaxGaussPoints], inverse[2 * kMaxGaussPoints];
  for (int j = 0; j < count; ++j) {
    above[j] = x - curves[0].at(terms, 1 - 2 * left[j]);
    root[j] = xsimd::sqrt(left[j] * (2 - left[j]));
    inverse[j] = 1 / root[j];
  }
  for (int j = 0; j < count; ++j) {
    const Vec wait = left[j] * (2 - left[j]), place = 1 - 2 * left[j];
    const FlatTerm term(market, -1, above[j], wait, root[j], inverse[j], exp_in_range(-market.rate * wait),
                        spot * exp_in_range(-market.yield * wait));
    const Vec pull = sum.add_flow(market, term, (place + 1) * weight[j]);
    for (int t = 0; Greeks && t < kShifts; ++t) sum.tangent[t] -= pull * curves[1 + t].at(terms, place);
  }
}

template <bool Greeks>
void value_flat_to(const FlatScheme* scheme, FlatPuts& puts) {
  FlatBoundary boundary;
  FlatCurve curves[1 + kShifts];
  for (int i = 0; i < puts.count; i += kLanes) {
    const FlatMarket market(puts, i);
    const Vec x = load(puts.x + i), spot = load(puts.spot + i);
    FlatSum<Greeks> sum;
    sum.add(market, {market, -1, x, 1.0, 1.0, 1.0, exp_in_range(-market.rate), spot * exp_in_range(-market.yield)}, 1.0,
            1.0);
    store(puts.european + i, sum.value);
    if (scheme) {
      const Basis& basis = *scheme->basis;
      const Vec premium_ratio = load(puts.premium_ratio + i);
      boundary.solve(*scheme, market, premium_ratio, Greeks);
      curves[0].fit(basis, boundary.edge);
      for (int t = 0; Greeks && t < kShifts; ++t) curves[1 + t].fit(basis, boundary.shift[t]);
      const Vec edge = boundary.edge[basis.count - 1];
      store(puts.steps + i, boundary.steps);
      store(puts.edge + i, edge);
      store(puts.tail + i, where(boundary.solved, legendre_tail(basis, boundary.edge) * market.inverse, kInfinity));
      const Vec width = xsimd::max(tuning::flat_value::kWidthShare * (x - edge) * market.inverse,
                                   Greeks ? Vec(tuning::flat_value::kLeastWidth)
                                          : tuning::flat_value::kWidthAtUnitPremium / xsimd::sqrt(premium_ratio));
      add_flat_premium(*scheme, market, curves, x, spot, xsimd::min(width, Vec(1.0)), sum);
    }
    store(puts.value + i, sum.value);
    if constexpr (Greeks) {
      store(puts.slope + i, sum.slope);
      store(puts.convexity + i, sum.convexity);
      for (int t = 0; t < kShifts; ++t) store(puts.tangent[t] + i, sum.tangent[t]);
    }
  }
}

inline void value_flat(const FlatScheme* scheme, bool greeks, FlatPuts& puts) {
  greeks ? value_flat_to<true>(scheme, puts) : value_flat_to<false>(scheme, puts);
}

}  // namespace gitamer::detail::GITAMER_ISA
