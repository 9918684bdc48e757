// Puts with constant parameters and no dividend, as the kernels take them: one contract in each lane.
// The strike and the maturity are 1, so a put is its rate r T, its yield q T, its deviation vol sqrt(T) and its spot.
#pragma once

#include "math/rules.hpp"

namespace gitamer::detail {

// One time panel, the same for every contract: the time left is z^2, and the edge is a polynomial in z.
struct FlatScheme {
  // A quadrature point between a node and the maturity. Each node has as many as there are nodes.
  struct Point {
    double wait, root_wait, inverse_root, weight;  // `wait` is the time from the node
    double lagrange[kMaxNodes];
  };

  const Basis* basis;
  const GaussRule *today, *today_for_greeks;  // for the premium at the spot
  Point point[kMaxNodes][kMaxNodes];
};

struct FlatPuts {
  static constexpr int kRoom = 512;  // enough to fill the lanes of every scheme
  static constexpr int kShifts = 3;  // of the deviation, the rate and the yield, in the order of Tangent

  int count;
  double rate[kRoom], yield[kRoom], deviation[kRoom], spot[kRoom];

  // What can be told without the boundary.
  double x[kRoom];          // ln S
  double perpetual[kRoom];  // ln S below which the put is exercised at any maturity
  double carry[kRoom];      // the most that exercise earns near the boundary, or near the spot if that is deeper
  double chance[kRoom];     // a bound on that of getting there

  double premium_ratio[kRoom];            // carry x chance / the error allowed
  double steps[kRoom];                    // of Newton's method
  double edge[kRoom];                     // ln S of today's boundary
  double tail[kRoom];                     // its last Legendre terms, in deviations; infinite if it was not solved
  double value[kRoom], european[kRoom];   // as though the spot were held
  double slope[kRoom], convexity[kRoom];  // S delta and S^2 gamma
  double tangent[kShifts][kRoom];
};

}  // namespace gitamer::detail
