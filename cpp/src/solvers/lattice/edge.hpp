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

// The earlier grid's nodes that land beside an edge on the later one.
class Landing {
 public:
  // `places` has where each node of the grid lands. A put's density is smooth there, so that weights can cut it off.
  Landing(const LatticeEdge& edge, const Grid& grid, const double* places, bool put) : edge_(edge), places_(places) {
    const double *const first = places + grid.low, *const last = places + grid.high;
    const double middle = edge.node - 0.5 * edge.outward;
    from_ = std::upper_bound(first, last, middle - (kHalf - 0.5));
    to_ = std::lower_bound(from_, last, middle + (kHalf - 0.5));
    if (from_ == to_ || !put) return;
    const double boundary = edge.node + edge.outward * edge.pasting.boundary;
    const double* above = std::upper_bound(first, last, boundary);
    if (above - first < kHalf || last - above < kHalf) return;
    if (above[kHalf - 1] - above[-kHalf] > tuning::lattice_steps::kCoarsestCutoff * (kStencil - 1) ||
        above[-kHalf] == above[1 - kHalf])
      return;
    cut_ = above - kHalf;
    cutoff_weights((boundary - above[-1]) / (above[0] - above[-1]), weights_);
  }

  // A function that is smooth, but cut off at the edge, was interpolated as if it were not. Calls add(node, amount) to
  // sample it exactly instead, and to cut it off by weights on the earlier grid. It takes places as Pasting does.
  template <class Smooth, class Add>
  void mend(const Kernels& kernels, double* scratch, Smooth smooth, Add add) const {
    const int count = static_cast<int>(to_ - from_);
    if (count == 0) return;
    const auto outward = [&](double place) { return edge_.outward * (place - edge_.node); };
    double around[2 * kStencil + 1] = {};
    for (int k = 0; k <= kStencil; ++k) around[kStencil + edge_.outward * k] = smooth(k);
    std::fill(std::copy(from_, to_, scratch), scratch + padded(count), to_[-1]);
    kernels.lattice_sample(around + kStencil - edge_.node, count, scratch, scratch);
    for (int k = 0; k < count; ++k) {
      const double place = outward(from_[k]);
      add(from_ + k - places_, (place > edge_.pasting.boundary ? smooth(place) : 0) - scratch[k]);
    }
    for (int j = 0; cut_ && j < kStencil; ++j)
      add(cut_ + j - places_, edge_.outward * (weights_[j] - (j >= kHalf)) * smooth(outward(cut_[j])));
  }

 private:
  static constexpr int kHalf = kStencil / 2;

  const LatticeEdge& edge_;
  const double *places_, *from_, *to_;
  const double* cut_ = nullptr;  // the first place that has a weight
  double weights_[kStencil];
};

}  // namespace gitamer::detail
