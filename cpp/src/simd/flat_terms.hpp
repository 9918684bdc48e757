// The terms of a flat put's value, with one contract in each lane. A level l, a time u ahead, adds
//   side [y S exp(-q u) Phi(side d+) - p exp(-r u) Phi(side d-)].
// The strike has y = p = 1, and a point of the edge its weight times q and r. On side -1 the terms sum to the put's
// value, and on side +1 to its time value.
#pragma once

#include "simd/flat_puts.hpp"
#include "simd/functions.hpp"

namespace gitamer::detail::GITAMER_ISA {

constexpr int kShifts = FlatPuts::kShifts;

// out[i] = the sum over j of entry(i, j) in[j]. Several sums run at once, to hide the latency, so `out` and the
// entries must reach to a multiple of their number.
template <class Entry>
GITAMER_INLINE void multiply(int count, Entry entry, const Vec* in, Vec* out) {
  constexpr int kAtOnce = 4;
  static_assert(kMaxNodes % kAtOnce == 0);
  for (int i = 0; i < count; i += kAtOnce) {
    Vec sums[kAtOnce] = {0.0, 0.0, 0.0, 0.0};
    for (int j = 0; j < count; ++j)
      for (int k = 0; k < kAtOnce; ++k) sums[k] = mul_add(entry(i + k, j), in[j], sums[k]);
    for (int k = 0; k < kAtOnce; ++k) out[i + k] = sums[k];
  }
}

struct FlatMarket {
  Vec rate, yield, deviation, inverse;
  Vec drift;  // of ln S

  GITAMER_INLINE FlatMarket(const FlatPuts& puts, int at)
      : rate(load(puts.rate + at)),
        yield(load(puts.yield + at)),
        deviation(load(puts.deviation + at)),
        inverse(1 / deviation),
        drift(rate - yield - 0.5 * deviation * deviation) {}
};

struct FlatTerm {
  Vec wait, deviation, inverse, cash_d;
  Vec cash, share, cash_density, share_density;  // discounted, and the share's times S

  GITAMER_INLINE FlatTerm(const FlatMarket& market, double side, Vec above_level, Vec time, Vec root_time,
                          Vec inverse_root, Vec discount, Vec discounted_spot)
      : wait(time),
        deviation(market.deviation * root_time),
        inverse(market.inverse * inverse_root),
        cash_d(mul_add(market.drift, wait, above_level) * inverse) {
    const Vec share_d = cash_d + deviation;
    cash_density = discount * normal_density(cash_d);
    share_density = discounted_spot * normal_density(share_d);
    cash = side * scaled_cdf(side * cash_d, discount, cash_density);
    share = side * scaled_cdf(side * share_d, discounted_spot, share_density);
  }
};

// Derivatives are at a fixed edge. `convexity` is the second in ln S less the first.
template <bool Greeks>
struct FlatSum {
  Vec value = 0.0, slope = 0.0, convexity = 0.0, tangent[kShifts] = {0.0, 0.0, 0.0};

  // Returns minus the derivative in the level.
  GITAMER_INLINE Vec add(const FlatMarket& market, const FlatTerm& term, Vec on_cash, Vec on_share) {
    const Vec cash = on_cash * term.cash, share = on_share * term.share, cash_density = on_cash * term.cash_density;
    const Vec edge = (on_share * term.share_density - cash_density) * term.inverse;
    value += share - cash;
    slope += share + edge;
    if constexpr (Greeks) {
      const Vec curved = (cash_density - edge * term.cash_d) * term.inverse;
      convexity += curved;
      tangent[kVega] += curved * term.wait * market.deviation;
      tangent[kRho] += term.wait * (edge + cash);
      tangent[kYieldRho] -= term.wait * (edge + share);
    }
    return edge;
  }

  GITAMER_INLINE Vec add_flow(const FlatMarket& market, const FlatTerm& term, Vec weight) {
    if constexpr (Greeks) {
      tangent[kRho] -= weight * term.cash;
      tangent[kYieldRho] += weight * term.share;
    }
    return add(market, term, weight * market.rate, weight * market.yield);
  }
};

}  // namespace gitamer::detail::GITAMER_ISA
