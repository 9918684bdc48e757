// Newton's method on the Volterra equation w(t, B(t)) = 0, at the Radau nodes of one time panel.
#pragma once

#include "boundary/segment_value.hpp"

namespace gitamer::detail {

class Collocation {
 public:
  // The probes hold the nodes, edge by edge, with a guess of each depth. On success they hold the solution, and
  // the panel its polynomials. `allowed` is the error allowed in the time value, by edge. Residuals
  // within `noise` count as zero.
  bool solve(SegmentValue& value, std::span<const double> allowed, double noise, TimePanel& panel, Probe& probe);

  // Finds how the edges just solved move with each parameter: the Jacobian times their shift cancels the
  // derivative of w at fixed edges. `panel` is not yet among the value's panels.
  void solve_tangents(SegmentValue& value, double allowed, TimePanel& panel, Probe& probe);

  // Sets the panel's polynomials and summaries from the probes.
  static void record(const SegmentValue& value, const Probe& probe, TimePanel& panel);

  int steps = 0;  // a running count, for diagnostics

 private:
  static constexpr int kStride = kMaxProbes + kMaxLanes;

  void prepare(SegmentValue& value, double allowed, Detail detail, const TimePanel& panel, Probe& probe);
  void place_grid(const SegmentValue& value, double allowed, const TimePanel& panel, const Probe& probe);
  void linearize(const SegmentValue& value, const TimePanel& panel, bool for_shifts, Probe& probe);
  void hold_at_zero_carry(const Probe& probe, double omega, int node, double residual);
  double* side(int index) { return matrix_ + (size_ + index) * stride_; }

  OwnGrid grid_{};
  int size_ = 0, stride_ = 0;
  double matrix_[(kMaxProbes + kTangents) * kStride] = {};
};

}  // namespace gitamer::detail
