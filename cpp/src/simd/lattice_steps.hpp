// Trinomial steps with early exercise (docs/method.md). They work on time values, at nodes that count out of the money.
#pragma once

#include "simd/lattice_ghost.hpp"
#include "tuning/lattice.hpp"

namespace gitamer::detail::GITAMER_ISA {

constexpr double kSide = 1.0 / 6;  // the weight that matches five moments of the normal distribution

template <int By>
struct Slide {
  static constexpr std::uint64_t get(std::size_t lane, std::size_t) { return lane + By; }
};

// The lanes of two vectors in a row, from lane By on. A load across both would wait for their stores to finish.
template <int By>
GITAMER_INLINE Vec slid(Vec lower, Vec upper) {
  return xsimd::shuffle(lower, upper, xsimd::make_batch_constant<std::uint64_t, Slide<By>, Vec::arch_type>());
}

inline void tabulate_steps(LatticeSteps& steps) {
  const Vec low(steps.low), high(steps.high);
  for (int n = 0; n <= steps.count; n += kLanes) {
    const Vec variance = load(steps.variance + n), half = -0.5 * variance;
    store(steps.slope + n, steps.omega * exp_in_range(half - load(steps.yield + n)));
    store(steps.constant + n, -steps.omega * exp_in_range(-load(steps.rate + n)));
    const Vec reach = steps.spread * xsimd::sqrt(xsimd::max(variance, Vec(0.0)));
    store(steps.lows + n, xsimd::max(steps.low_base - reach, low));
    store(steps.highs + n, xsimd::min(steps.high_base + reach, high));
  }
}

// The derivatives of a vector of new time values: in the old ones below, here and outside, in the carry, and further
// in the carry's part that is proportional to E.
struct Band {
  static constexpr int kSize = 1 + 5 * kLanes;  // with its first node
  static_assert(kSize <= kBandNumbers * kLanes);
  Vec below, here, outer, carry, tilt;

  GITAMER_INLINE static Band plain() { return {kSide, 1 - 2 * kSide, kSide, -1.0, 0.0}; }
  // Moves a share of the way to another.
  GITAMER_INLINE void mix(Vec::batch_bool_type lanes, Vec share, const Band& other) {
    for (Vec Band::* part : {&Band::below, &Band::here, &Band::outer, &Band::carry, &Band::tilt})
      this->*part = where(lanes, mul_add(share, other.*part - this->*part, this->*part), this->*part);
  }
  // For a value that was `plain` by the stencil, and is `kept`. One that is still negative was lifted by the carry.
  GITAMER_INLINE void floor(Vec plain, Vec kept) {
    carry = where((kept < Vec(0.0)) & (kept != plain), 0.0, carry);
    for (Vec* part : {&below, &here, &outer, &carry, &tilt}) *part = where(kept == Vec(0.0), 0.0, *part);
  }
  GITAMER_INLINE static Band read(const double* from) {
    const auto part = [&](int k) { return load(from + 1 + k * kLanes); };
    return {part(0), part(1), part(2), part(3), part(4)};
  }
  GITAMER_INLINE void write(long node, double* to) const {
    *to++ = static_cast<double>(node);
    for (const Vec part : {below, here, outer, carry, tilt}) store(to, part), to += kLanes;
  }
};

// The node beyond each end of the window keeps its value, unless it is exercised.
template <bool Taped>
void take_steps(const LatticeSteps& steps, const double* spots, double* values) {
  namespace tuned = tuning::lattice_steps;
  constexpr double kUnbounded = 1e100;
  const double ratio = spots[steps.low + 1] / spots[steps.low];
  const double growth = 1 + kSide * (ratio - 1) * (ratio - 1) / ratio, gradient = (ratio - 1 / ratio) / 2;  // of E
  const long exercisable = steps.exercisable;
  long first = steps.low;  // all nodes below are exercised
  double* band_end = steps.bands;
  if (Taped) steps.taped[0] = {steps.low, steps.high, 0, steps.slope[0], steps.constant[0]};
  for (int n = 1; n <= steps.count; ++n) {
    const long low = static_cast<long>(steps.lows[n]) & -kLanes, high = static_cast<long>(steps.highs[n]);
    const double slope = steps.slope[n] - growth * steps.slope[n - 1];
    const double constant = steps.constant[n] - steps.constant[n - 1];
    const Vec carry_slope(slope), carry_constant(constant);
    const auto carry_at = [&](long i) { return mul_add(carry_slope, load(spots + i), carry_constant); };
    const auto earned = [&](long i) { return constant + slope * spots[i]; };
    if (first <= low || !(earned(low) > 0 && earned(first) > 0)) [[unlikely]]
      first = low;
    while (values[first] > earned(first) && first > low) [[unlikely]]
      first -= kLanes;
    while (values[first + kLanes] == 0 && first + kLanes < high && earned(first + kLanes) > 0 &&
           values[first - 1] == 0 && xsimd::all(load(values + first) == Vec(0.0))) [[unlikely]]
      first += kLanes;
    // Exercise earns no more than the carry, where a ripple that stands for a kink would be cut off.
    const Vec lift(n <= steps.rippled ? 1 : kUnbounded);
    long i = first;
    Vec below = load(values + i - kLanes), here = load(values + i);
    store(values + i - kLanes, xsimd::max(below - carry_at(i - kLanes), Vec(0.0)));
    for (const long last = exercisable < high ? exercisable : high; i < last; i += kLanes) {
      const Vec above = load(values + i + kLanes), carry = carry_at(i), outer = slid<1>(here, above);
      const Vec rest = mul_add(kSide, outer, xsimd::fms(Vec(1 - 2 * kSide), here, carry));
      Vec value = mul_add(kSide, slid<kLanes - 1>(below, here), rest);
      if (const auto near = xsimd::max(here, Vec(0.0)) < tuned::kWidestPasting * carry; xsimd::any(near)) {
        const Vec plain = value;
        value = xsimd::max(plain, xsimd::min(mul_add(lift, carry, plain), Vec(0.0)));
        Band band = Band::plain();
        if (const auto beside = near & (outer > carry); xsimd::any(beside)) {
          const Vec asset_carry = carry - carry_constant;
          const Ghost ghost(here, outer, carry, 6 * gradient * asset_carry);
          const Vec half = 0.5 * carry * ghost.depth, pasted = mul_add(half, ghost.depth, rest);
          value = where(beside, xsimd::max(value, pasted), value);
          if (Taped) {
            const Ghost::Slopes slopes = ghost.slopes();
            Band own{0.0, slopes.here + (1 - 2 * kSide), slopes.outer + kSide, 0.0, 6 * gradient * slopes.carry_slope};
            // The step is homogeneous of degree one.
            own.carry =
                3 * ghost.unit * (pasted - mul_add(own.here, here, mul_add(own.outer, outer, own.tilt * asset_carry)));
            // The larger of the ghost and the node below is taken. Mixing their derivatives keeps those continuous.
            const Vec sixth = half * ghost.depth;
            band.mix(beside & (sixth > Vec(0.0)),
                     sixth / mul_add(tuned::kBelowWeight, xsimd::max(plain - rest, Vec(0.0)), sixth), own);
          }
        }
        if (Taped) {
          band.floor(plain, value);
          band.write(i, band_end);
          band_end += Band::kSize;
        }
      }
      store(values + i, value);
      below = here;
      here = above;
    }
    for (; i < high; i += kLanes) {
      const Vec above = load(values + i + kLanes), sides = slid<kLanes - 1>(below, here) + slid<1>(here, above);
      store(values + i, mul_add(kSide, sides, xsimd::fms(Vec(1 - 2 * kSide), here, carry_at(i))));
      below = here;
      here = above;
    }
    store(values + i, here - mul_add(steps.slope[n] - steps.slope[n - 1], load(spots + i), carry_constant));
    if (Taped)
      steps.taped[n] = {static_cast<int>(first), static_cast<int>(i), static_cast<int>(band_end - steps.bands),
                        steps.slope[n], steps.constant[n]};
  }
}

// Takes the payoff at step n from the values, and puts it back.
inline void add_payoff(const LatticeSteps& steps, int n, double sign, const double* spots, double* values) {
  constexpr double kRounding = 1e-14;  // the square root of a time value would magnify it
  const Vec slope(sign *
                  (steps.slope[n] - (steps.omega > 0 ? steps.forward.slope * std::exp(-steps.variance[n] / 2) : 0)));
  const Vec constant(sign * (steps.constant[n] - steps.forward.constant));
  for (int i = (static_cast<int>(steps.lows[n]) & -kLanes) - kLanes; i < steps.highs[n] + kLanes; i += kLanes) {
    const Vec value = load(values + i) + mul_add(slope, load(spots + i), constant);
    store(values + i, where(xsimd::abs(value) < Vec(kRounding), 0.0, value));
  }
}

inline void lattice_steps(LatticeSteps& steps, const double* spots, double* values) {
  tabulate_steps(steps);
  steps.lows[0] = steps.low;
  steps.highs[0] = steps.high;
  add_payoff(steps, 0, -1, spots, values);
  (steps.taped ? take_steps<true> : take_steps<false>)(steps, spots, values);
  add_payoff(steps, steps.count, 1, spots, values);
}

}  // namespace gitamer::detail::GITAMER_ISA
