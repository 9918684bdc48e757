// The lattice's kernels transposed: they carry forward in time the price's derivative in each node's value, which is
// the chance of reaching it with the option held.
#pragma once

#include "simd/lattice_bands.hpp"
#include "simd/lattice_grid.hpp"

namespace gitamer::detail::GITAMER_ISA {

// The sums of two vectors' lanes, side by side.
GITAMER_INLINE void sum_both(Vec one, Vec other, double* sums) {
  const auto blocks = [&]<int Odd> {
    return xsimd::shuffle(one, other, xsimd::make_batch_constant<std::uint64_t, Blocks<1, Odd>, Vec::arch_type>());
  };
  double pairs[kLanes];
  store(pairs, blocks.template operator()<0>() + blocks.template operator()<1>());
  using Pair = xsimd::make_sized_batch_t<double, 2>;
  Pair sum = Pair::load_unaligned(pairs);
  for (int k = 2; k < kLanes; k += 2) sum += Pair::load_unaligned(pairs + k);
  sum.store_unaligned(sums);
}

struct StoppedLanes {
  Vec chance{0.0}, asset{0.0}, moment{0.0};

  GITAMER_INLINE void add(Vec more, Vec more_asset, Vec node) {
    chance += more;
    asset += more_asset;
    moment = mul_add(more_asset, node, moment);
  }
  GITAMER_INLINE Stopped sum() const {
    return {xsimd::reduce_add(chance), xsimd::reduce_add(asset), xsimd::reduce_add(moment)};
  }
};

// Passes chances on to their nodes' neighbours, in place, a vector at a time from the top.
class Spreading {
 public:
  explicit Spreading(double* top) : at_(top) {}

  GITAMER_INLINE void pass(Vec to_below, Vec to_here, Vec to_outer) {
    store(at_, stays_ + slid<kLanes - 1>(to_outer, up_));
    stays_ = to_here + slid<1>(to_below, down_);
    down_ = to_below, up_ = to_outer, at_ -= kLanes;
  }
  // By the plain stencil, down to a node. If all were so far, as much went down as up, and the slides share work.
  template <bool AllPlain>
  GITAMER_INLINE void pass_plainly(double* end) {
    for (; at_ != end; up_ = AllPlain ? down_ : up_) {
      const Vec chance = load(at_ - kLanes), side = kSide * chance;
      pass(side, (1 - 2 * kSide) * chance, side);
    }
    at_ = end;
  }
  GITAMER_INLINE void finish() {
    const Vec zero(0.0);
    store(at_, stays_ + slid<kLanes - 1>(zero, up_));
    store(at_ - kLanes, slid<1>(zero, down_));
  }

 private:
  double* at_;
  Vec down_{0.0}, stays_{0.0}, up_{0.0};  // of the vector there, with what it has had from its own above
};

// Where a step is the plain stencil, no path stops.
inline void retrace_steps(RetracedSteps& steps, const double* spots, double* chances) {
  using enum IrregularNodes::Share;
  using Lanes = Vec::batch_bool_type;
  const auto band_at = [bands = steps.bands](int numbers) { return reinterpret_cast<const Band*>(bands + numbers); };
  IrregularNodes irregular(band_at(0), spots, spots[steps.low + 1] / spots[steps.low]);
  const TapedStep *const end = steps.taped, *step = end + steps.count;
  const Band* band = band_at(step->bands_end);
  Stopped* stopped = steps.stopped + steps.count;
  const Vec zero(0.0);
  StoppedLanes now;
  Vec moment = zero;
  const auto close = [&] {
    sum_both(now.chance, now.asset, &stopped->chance);
    moment = mul_add(step->slope, now.moment, moment);
  };
  long low = steps.low;
  for (; step != end; --step, --stopped) {
    const long first = step->first;
    for (; low < first; low += kLanes) [[unlikely]] {
      const Vec chance = load(chances + low);
      now.add(chance, chance * load(spots + low), lane_index() + static_cast<double>(low));
      store(chances + low, zero);
    }
    low = first - kLanes;
    StoppedLanes before;
    Spreading spreading(chances + step->high);
    const Band* const last = band_at(step[-1].bands_end);
    spreading.pass_plainly<true>(chances + (band != last ? band[-1].node + kLanes : first));
    while (band != last) {
      const IrregularNodes::Shares shares = irregular.of(--band);
      const long at = band->node;
      const Vec chance = load(chances + at), spot = load(spots + at), node = lane_index() + static_cast<double>(at);
      const Vec exercised = where(Lanes::from_mask(band->exercised), chance, zero);
      const Vec held = chance - exercised, side = kSide * held;
      const Vec odd = where(Lanes::from_mask(band->irregular), chance, zero), odd_asset = odd * spot;
      now.add(mul_add(odd, shares[kNow], exercised), mul_add(odd_asset, shares[kAssetNow], exercised * spot), node);
      before.add(odd * shares[kBefore], odd_asset * shares[kAssetBefore], node);
      before.moment = mul_add(odd_asset, shares[kMomentBefore], before.moment);
      spreading.pass(mul_add(odd, shares[kBelow], side), mul_add(odd, shares[kHere], (1 - 2 * kSide) * held),
                     mul_add(odd, shares[kOuter], side));
      if (at == first) {
        low += kLanes * (band->exercised & 1);  // nothing goes below an exercised node
        break;
      }
      spreading.pass_plainly<false>(chances + (band != last ? band[-1].node + kLanes : first));
    }
    spreading.finish();
    close();
    now = before;
  }
  close();
  stopped->moment = xsimd::reduce_add(moment);
  steps.low = static_cast<int>(low);
  steps.high = step[1].high + kLanes;
}

// out[j] = the share of the chances at the nodes i of `from` that lattice_blur's weights take to j - i * stride.
inline void retrace_blur(const Grid& from, const double* chances, double variance, int radius, int stride,
                         const Grid& to, double* weights, double* out) {
  const int reach = padded(radius + kMaxLanes);
  Vec total(0.0);
  for (int j = -reach; j < reach; j += kLanes) {
    const Vec offset = lane_index() + j;
    const Vec weight = where(xsimd::abs(offset) <= Vec(radius), decay(offset * offset * (-0.5 / variance)), 0.0);
    store(weights + j, weight);
    total += weight;
  }
  const Vec scale(1 / xsimd::reduce_add(total));
  int first = from.low, last = first;
  for (int j = to.low; j < to.high; j += kMaxLanes) {
    while (first * stride < j - radius) ++first;
    while (last < from.high && last * stride < j + kMaxLanes + radius) ++last;
    Vec sums[kMaxLanes / kLanes];
    for (Vec& sum : sums) sum = Vec(0.0);
    const double* weight = weights + j - first * stride;
    for (long i = first; i < last; ++i, weight -= stride)
      for (int k = 0; k < kMaxLanes / kLanes; ++k) sums[k] = mul_add(chances[i], load(weight + k * kLanes), sums[k]);
    for (int k = 0; k < kMaxLanes / kLanes; ++k) store(out + j + k * kLanes, scale * sums[k]);
  }
}

// Sums stencils of chances on the nodes of a grid. Those that start at the same node modulo kStencil have a row of
// their own, shifted so that each is aligned: a load that overlaps a recent store in part would wait for it.
class StencilSums {
 public:
  static_assert(kMaxLanes % kStencil == 0);  // so that a window starts in the first row

  StencilSums(const Grid& grid, double* rows) : low_(grid.low), length_(grid.high - grid.low + kStencil), rows_(rows) {
    for (long j = 0; j < kStencil * length_; j += kLanes) store(rows + j, Vec(0.0));
    for (long shift = 0; shift < kStencil; ++shift) starts_[shift] = rows + shift * (length_ - 1) - low_;
  }

  // Where the stencil from a node is summed.
  GITAMER_INLINE double* of(long first) const { return starts_[first & (kStencil - 1)] + first; }

  void write(double* out) const {
    for (long j = 0; j < length_ - kStencil; j += kLanes) {
      const auto two = [&](long shift) {
        return load(rows_ + shift * (length_ - 1) + j) + load(rows_ + (shift + 1) * (length_ - 1) + j);
      };
      store(out + low_ + j, (two(0) + two(2)) + (two(4) + two(6)));
    }
  }

 private:
  long low_, length_;
  double *rows_, *starts_[kStencil];
};

// Leaves the chances that are held, and carries them to `out`. The values' slope is a difference of the eighth order,
// which a kink does not disturb, since the chances are smooth around it.
inline DropChances retrace_drop(const LatticeDrop& given, const RetracedDrop& taped, const double* spots,
                                double* chances, double* rows, double* out) {
  auto [from, until, places, values, held, least] = taped;
  const LatticeDrop drop = given;
  const auto negligible = [&](int i) {
    const Vec size = xsimd::abs(load(chances + i));
    return xsimd::all(mul_add(size, load(spots + i), size) < Vec(least));
  };
  while (until - from > kLanes && negligible(from)) from += kLanes;
  while (until - from > kLanes && negligible(until - kLanes)) until -= kLanes;
  const Grid to{drop.later.origin, drop.later.spacing,
                (static_cast<int>(std::floor(places[from])) - kStencil / 2) & -kMaxLanes,
                padded(static_cast<int>(std::floor(places[until - 1])) + 1 + kStencil / 2)};
  const int low = drop.earlier.low, high = drop.earlier.high;
  const StencilSums sums(to, rows);
  StoppedLanes exercised;
  Vec slope(0.0), earlier(0.0), later(0.0);
  for (int i = from; i < until; i += kLanes) {
    const Vec node = lane_index() + i, spot = load(spots + i), place = load(places + i);
    Vec chance = load(chances + i);
    if (held) {
      const Vec all = chance;
      store(chances + i, chance *= load(held + i));
      exercised.add(all - chance, (all - chance) * spot, node);
    }
    const auto odd = [at = values + i](int k) { return load(at + k) - load(at - k); };
    const Vec difference = mul_add(4.0 / 5, odd(1), -0.2 * odd(2)) + mul_add(4.0 / 105, odd(3), (-1.0 / 280) * odd(4));
    const auto inside = (node >= Vec(low + kStencil / 2)) & (node < Vec(high - kStencil / 2));
    const Vec moved = where(inside, chance * mul_add(difference, 1 / drop.earlier.spacing, drop.lost * spot), 0.0);
    const Vec per_spot = moved / (drop.kept * spot);
    slope += per_spot;
    earlier = mul_add(moved, node, earlier);
    later = mul_add(xsimd::fnma(per_spot, Vec(drop.cash), moved), place, later);

    Interpolation interpolation(place, chance);
    double* rows_of[kLanes];
    for (int lane = 0; lane < kLanes; ++lane) rows_of[lane] = sums.of(interpolation.first[lane]);
    for (int j = 0; j < kStencil; j += kLanes) {
      transpose(interpolation.weights + j);
      for (int lane = 0; lane < kLanes; ++lane)
        store(rows_of[lane] + j, load(rows_of[lane] + j) + interpolation.weights[j + lane]);
    }
  }
  sums.write(out);
  return {exercised.sum(),
          xsimd::reduce_add(slope),
          xsimd::reduce_add(earlier),
          xsimd::reduce_add(later),
          to,
          places[from] <= drop.later.low};
}

// The value was the payoff plus e^2 / (e + k), with k the carry and e the European time value without it. `shares` has
// e / (e + k), or is null if nobody exercises.
inline BlackChances retrace_black(const Grid& grid, const double* spots, Claim payoff, double strike, double variance,
                                  const double* shares, const double* chances) {
  const BlackPut put(payoff, strike, variance);
  StoppedLanes before, forward, held, in_put;
  Vec density(0.0);
  for (int i = grid.low; i < grid.high; i += kLanes) {
    const Vec node = lane_index() + i, spot = load(spots + i);
    Vec chance = load(chances + i);
    if (shares) {
      const Vec share = load(shares + i), stopped = chance * xsimd::fnma(share, share, Vec(1.0));
      const Vec carried = 2 * chance * share * (share - 1);
      before.add(stopped, stopped * spot, node);
      forward.add(carried, carried * spot, node);
      chance *= share * (2 - share);
    }
    held.add(chance, chance * spot, node);
    const BlackPut::Parts parts = put.at(place_of(grid, i), spot);
    in_put.add(chance * parts.cash, -chance * parts.asset, node);
    density = mul_add(chance, parts.density, density);
  }
  const Stopped sums = in_put.sum();
  return {before.sum(), forward.sum(), held.sum(), sums.chance, sums.asset, sums.moment, xsimd::reduce_add(density)};
}

}  // namespace gitamer::detail::GITAMER_ISA
