// An even grid in x = ln S less its drift, as the kernels take it, with one node in each lane. Values are discounted
// to today, so between ex-dates they solve the heat equation in the variance. E = e^x. Arrays over nodes may be
// indexed below zero.
#pragma once

namespace gitamer::detail {

inline constexpr int kStencil = 8;  // nodes that interpolate a value: half on each side

// slope E + constant.
struct Claim {
  double slope, constant;
};

// Node i is at origin + i spacing. The window [low, high) has multiples of kMaxLanes for its ends.
struct Grid {
  double origin, spacing;
  int low, high;
};

// From one grid to another over an ex-date, at which E becomes max(kept E - cash, 0).
struct LatticeDrop {
  Grid later, earlier;
  double kept, cash;
  double lowest, highest;        // E at the later window's ends
  double low_slope, high_slope;  // of the values in E, beyond those
  Claim gained;                  // added to the values, in E after the drop
  double lost;                   // and taken from them, times E before it
};

// Trinomial steps back in time, each of variance spacing^2 / 3. Entry 0 of each table is before the first step.
// Nodes count out of the money, so a call's are mirrored.
struct LatticeSteps {
  static constexpr int kMost = 256, kRoom = kMost + 16;  // steps in one call

  int count;
  int low, high;  // the window before the first step
  double omega;
  Claim forward;                                      // that the values leave out, as at no variance
  double low_base, high_base;                         // the window's ends, but for
  double spread;                                      // these nodes for each unit of deviation
  int exercisable;                                    // nodes from this one on never are
  int rippled;                                        // steps in which the values still hold the ripples of a kink
  double variance[kRoom], rate[kRoom], yield[kRoom];  // from today: v, R and Q

  // Results.
  double slope[kRoom], constant[kRoom];  // the payoff
  double lows[kRoom], highs[kRoom];      // the window
};

}  // namespace gitamer::detail
