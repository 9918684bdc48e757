// The derivatives of trinomial steps beside an edge. Few of a band's nodes are irregular, so those of many steps are
// packed together first, to fill whole vectors.
#pragma once

#include <bit>

#include "simd/lattice_steps.hpp"

namespace gitamer::detail::GITAMER_ISA {

// The derivatives of new time values that are held: in the old ones below, here and outside, in the carry, and further
// in the carry's part that is proportional to E.
struct StepSlopes {
  Vec below{kSide}, here{1 - 2 * kSide}, outer{kSide}, carry{-1.0}, tilt{0.0};

  // `gradient` is that of E, from node to node.
  GITAMER_INLINE StepSlopes(Vec old_below, Vec old, Vec old_outer, Vec earned, Vec asset_carry, double gradient) {
    const Vec zero(0.0);
    const Ghost ghost(old, old_outer, earned, 6 * gradient * asset_carry);
    const Ghost::Slopes slopes = ghost.slopes();
    const Vec rest = all_but_below(old, old_outer, earned), sixth = 0.5 * earned * ghost.depth * ghost.depth;
    const auto beside = near_edge(old, earned) & (old_outer > earned), mixed = beside & (sixth > zero);
    // The larger of the ghost and the node below is taken. Mixing their derivatives keeps those continuous.
    const Vec share = sixth / mul_add(tuning::lattice_steps::kBelowWeight * kSide, xsimd::max(old_below, zero), sixth);
    const auto mix = [&](Vec& part, Vec other) { part = where(mixed, mul_add(share, other - part, part), part); };
    const Vec in_here = slopes.here + (1 - 2 * kSide), in_outer = slopes.outer + kSide;
    const Vec in_tilt = 6 * gradient * slopes.carry_slope, pasted = sixth + rest;
    mix(below, zero), mix(here, in_here), mix(outer, in_outer), mix(tilt, in_tilt);
    // The step is homogeneous of degree one.
    mix(carry, 3 * ghost.unit * (pasted - mul_add(in_here, old, mul_add(in_outer, old_outer, in_tilt * asset_carry))));
    // A value that is still negative was lifted by the carry.
    const Vec lifted = mul_add(kSide, old_below, rest) + earned;
    carry = where(where(beside, xsimd::max(lifted, pasted), lifted) < zero, zero, carry);
  }
};

// From the first lane of a mask that is set to the last.
struct Runs {
  unsigned char first[1 << kLanes] = {}, length[1 << kLanes] = {};
};
constexpr Runs kRuns = [] {
  Runs runs;
  for (unsigned mask = 1; mask < 1 << kLanes; ++mask) {
    runs.first[mask] = std::countr_zero(mask);
    runs.length[mask] = std::bit_width(mask >> runs.first[mask]);
  }
  return runs;
}();

// What a chance at each irregular node passes on beyond the plain stencil's shares, and what stops there.
class IrregularNodes {
 public:
  // A step gave the value less the payoff, from that of the step before and the carry, which is the payoff less the
  // stencil's mean of the one before. So a share is paid the payoff now, and a share is paid the one before. Their
  // parts in E are over the node's own E, and the last is their moment about the node.
  enum Share { kBelow, kHere, kOuter, kNow, kAssetNow, kBefore, kAssetBefore, kMomentBefore, kShares };

  // Of a band's lanes. They are finite, and meaningless, at its other nodes.
  struct Shares {
    const double* first;
    GITAMER_INLINE Vec operator[](Share share) const { return load(first + share * kRow); }
  };

  // `ratio` is that of E from node to node.
  IrregularNodes(const Band* bands, const double* spots, double ratio) : bands_(bands), spots_(spots), ratio_(ratio) {}

  // Bands are asked for in turn, from the last to the first.
  GITAMER_INLINE Shares of(const Band* band) {
    if (next_ == places_end_) [[unlikely]]
      pack(band + 1);
    return {*next_++};
  }

 private:
  static constexpr int kMostBands = 64, kMostNodes = 128;  // enough to fill the pipeline, and stay in the first cache
  static constexpr int kRow = kMostNodes + 2 * kLanes;

  // Takes the bands back from `end`, as many as there is room for.
  [[gnu::noinline]] void pack(const Band* end) {
    // Most runs fit a pair, and wider stores would overlap.
    const auto pair = [](const double* from) { return Pair::load_unaligned(from); };
    const Band* const first = end - bands_ > kMostBands ? end - kMostBands : bands_;
    const double *const spots = spots_, **place = next_ = places_;
    double* to = rows_ + kLanes;
    for (const Band* band = end; band > first && to <= rows_ + kMostNodes;) {
      const long lane = kRuns.first[(--band)->irregular], length = kRuns.length[band->irregular];
      const double *const old = band->old + lane, *const spot = spots + band->node + lane;
      const Claim carry = band->carry;
      const auto copy = [&](long k) {
        const Pair asset_carry = carry.slope * pair(spot + k);
        const Pair inputs[] = {pair(old + k), pair(old + k + 1), pair(old + k + 2), asset_carry + carry.constant,
                               asset_carry};
        for (int row = 0; const Pair input : inputs) input.store_unaligned(to + k + kRow * row++);
      };
      copy(0);
      for (long k = Pair::size; k < length; k += Pair::size) [[unlikely]]
        copy(k);
      *place++ = to - lane;
      to += length;
    }
    places_end_ = place;
    const long count = to - (rows_ + kLanes);
    put(count, {0.0, 0.0, 0.0, 1.0, 0.0});
    find_shares(count);
  }

  template <int Count>
  GITAMER_INLINE void put(long at, const Vec (&lanes)[Count]) {
#pragma GCC unroll 8
    for (int k = 0; k < Count; ++k) store(rows_ + kLanes + at + k * kRow, lanes[k]);
  }

  GITAMER_INLINE void find_shares(long count) {
    const double ratio = ratio_, inverse = 1 / ratio, growth = 1 + kSide * (ratio + inverse - 2);
    for (long at = 0; at < count; at += kLanes) {
      const auto input = [&](int k) { return load(rows_ + kLanes + at + k * kRow); };
      const StepSlopes in(input(0), input(1), input(2), input(3), input(4), (ratio - inverse) / 2);
      const Vec lower = mul_add(kSide, in.carry, in.below) * inverse,
                upper = mul_add(kSide, in.carry, in.outer) * ratio;
      const Vec middle = mul_add(growth, in.tilt, mul_add(1 - 2 * kSide, in.carry, in.here));
      put(at, {in.below - kSide, in.here - (1 - 2 * kSide), in.outer - kSide, 1 + in.carry, 1 + in.carry + in.tilt,
               -(in.below + in.here + in.outer + in.carry), -(lower + middle + upper), lower - upper});
    }
    for (const long margin : {-long{kLanes}, count}) put(margin, {0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0});
  }

  alignas(Vec) double rows_[kShares * kRow];
  const double *places_[kMostBands], **next_ = nullptr, **places_end_ = nullptr;  // of each band's lane 0
  const Band* bands_;
  const double* spots_;
  double ratio_;
};

}  // namespace gitamer::detail::GITAMER_ISA
