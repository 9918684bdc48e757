// How near today's exercise boundary a slice's Greeks can be trusted. Its value is good to the tolerance there too.
#pragma once

#include "solvers/slices.hpp"

namespace gitamer::detail {

// In depth.
struct EdgeMargins {
  double shift = 0;   // how far off the edge itself may be, either way
  double unsure = 0;  // outside it, the width in which the Greeks may miss their allowance
};

// For a slice that is solved, with Greeks, from the depth `shallowest` to past its edge. `row` has its volatility.
EdgeMargins edge_margins(Slices& slices, int node, const Row& row, const Landmarks& marks, double shallowest,
                         const Effort& effort);

}  // namespace gitamer::detail
