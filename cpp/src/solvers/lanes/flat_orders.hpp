// The schemes that flat puts are solved on, from the cheapest to the finest, and the error that each leaves.
#pragma once

#include <iterator>

#include "simd/flat_puts.hpp"

namespace gitamer::detail {

// A price is off by at most carry x chance x share x the larger of its own Legendre tail and the usual one. The
// figures are calibrated on random contracts (bench/sweep.py) to leave the worst error near half the tolerance.
struct CollocationOrder {
  int nodes;
  double usual_tail, share;
};

inline constexpr CollocationOrder kOrders[] = {{4, 4e-2, 0.08},   {5, 1e-2, 0.04},    {6, 5e-3, 0.03},
                                               {7, 2.7e-3, 0.02}, {8, 1.5e-3, 0.018}, {10, 6e-4, 0.013},
                                               {12, 3e-4, 0.009}, {16, 1e-4, 0.006}};
inline constexpr int kOrderCount = std::size(kOrders);

// Tabulated on first use.
const FlatScheme& scheme_of(int order);

}  // namespace gitamer::detail
