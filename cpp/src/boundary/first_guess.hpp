// A first guess of each edge at each node, from an equation of its own.
//
// With no exercise inside the panel, the time value w is too low by what that exercise would earn. That is about
// the carry so far times the share of the time spent inside the region, which is known for an edge that has moved
// like a square root. The root of the sum is bracketed, so it also tells when an edge has ceased to exist.
#pragma once

#include "boundary/front.hpp"
#include "boundary/segment_value.hpp"

namespace gitamer::detail {

struct GuessSetup {
  const Front* front;
  const TimePanel* panel;           // its ages, nodes and edges are set
  double noise;                     // a time value this small counts as zero
  double heading;                   // the depth that the last edge is heading for, or infinity
  bool jumped;                      // the region has just opened all at once
  double found_inside = kInfinity;  // a depth to start the first edge from instead
  double hump[kMaxEdges / 2] = {};  // the depth at which the time value is highest, in each gap between intervals
};

// Why an edge has no root: the interval inside it is gone, or the gap outside it.
enum class Loss { kNone, kInterval, kGap };

struct GuessOutcome {
  int nodes_found;       // the leading nodes at which every edge exists
  Loss loss[kMaxEdges];  // at the next node

  // Whether the interval or gap that starts at an edge is gone, as either of its ends can tell.
  bool loses(int edge, Loss what) const {
    return loss[edge] == what || (edge + 1 < kMaxEdges && loss[edge + 1] == what);
  }
  // What is left of a region after these losses.
  Region survivors(const Region& region) const;
};

// The probes hold the nodes' ages, edge by edge, and receive the depths.
GuessOutcome guess_edges(SegmentValue& value, const GuessSetup& setup, Probe& probe);

// Where the carry's zero runs into the region, or the drift sweeps paths across it, the edge sits at that zero and
// hardly feels the time value.
// Chasing the last of the residual would throw it far off, so this much is ignored.
double ignored_noise(const Front& front, const TimePanel& panel, double allowed);

}  // namespace gitamer::detail
