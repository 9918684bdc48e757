// An edge of the exercise region just after an ex-date, and how the grid before the ex-date samples it.
#pragma once

#include <algorithm>

#include "solvers/lattice/kinks.hpp"
#include "tuning/lattice.hpp"

namespace gitamer::detail {

struct LatticeEdge {
  int node, outward;  // the first node that is held, and the sign of the way to the others
  Pasting pasting;
};

// The earlier grid's nodes, and where each lands on the later one.
struct Landing {
  const Kernels& kernels;
  const Grid& grid;
  const double* places;
  double* scratch;
  bool put;  // whose density is smooth there

  // A function that is smooth, but cut off at the edge, was interpolated as if it were not. Calls add(node, amount) to
  // sample it exactly instead, and to cut it off by weights on the earlier grid. It takes places as Pasting does.
  template <class Smooth, class Add>
  void mend(const LatticeEdge& edge, Smooth smooth, Add add) const {
    constexpr int kAround = kStencil, kHalf = kStencil / 2;
    const auto outward = [&](double place) { return edge.outward * (place - edge.node); };
    double around[2 * kAround + 1];
    for (int k = -kAround; k <= kAround; ++k)
      around[kAround + k] = edge.outward * k >= 0 ? smooth(edge.outward * k) : 0;
    const double *const first = places + grid.low, *const last = places + grid.high;
    const double middle = edge.node - 0.5 * edge.outward;
    const double *from = std::upper_bound(first, last, middle - (kHalf - 0.5)),
                 *to = std::lower_bound(from, last, middle + (kHalf - 0.5));
    const int count = static_cast<int>(to - from);
    if (count == 0) return;
    std::fill(std::copy(from, to, scratch), scratch + padded(count), to[-1]);
    kernels.lattice_sample(around + kAround - edge.node, count, scratch, scratch);
    for (int k = 0; k < count; ++k) {
      const double place = outward(from[k]);
      add(from + k - places, (place > edge.pasting.boundary ? smooth(place) : 0) - scratch[k]);
    }
    if (!put) return;
    const double boundary = edge.node + edge.outward * edge.pasting.boundary;
    const double* above = std::upper_bound(first, last, boundary);
    if (above - first < kHalf || last - above < kHalf) return;
    if (above[kHalf - 1] - above[-kHalf] > tuning::lattice_steps::kCoarsestCutoff * (kStencil - 1) ||
        above[-kHalf] == above[1 - kHalf])
      return;
    double weights[kStencil];
    cutoff_weights((boundary - above[-1]) / (above[0] - above[-1]), weights);
    for (int j = 0; j < kStencil; ++j)
      add(above - places - kHalf + j, edge.outward * (weights[j] - (j >= kHalf)) * smooth(outward(above[j - kHalf])));
  }
};

}  // namespace gitamer::detail
