// How far the march through a segment has got.
#pragma once

#include "boundary/region.hpp"
#include "boundary/window.hpp"

namespace gitamer::detail {

struct Front {
  const Piece* piece = nullptr;
  const TruncationWindow* window = nullptr;
  double omega = 0;
  double limit = 0;   // the level of the window's deep end, where edges open
  double margin = 0;  // beyond it, in which they are still followed
  double age = 0;
  Region region;
  bool fresh = false;  // no panel has been solved since the region opened

  double limit_at(double at) const { return limit + omega * piece->drift(at); }
  // The error allowed somewhere between two depths.
  double allowed(double near, double far, double at) const {
    const double drift = piece->drift(at);
    const auto [low, high] = std::minmax({omega * near - drift, omega * far - drift});
    return window->allowed(low, high, at);
  }
  // The carry can vanish at the very ends of a piece, so this looks just inside.
  Eligible eligible(double at) const {
    constexpr double kInset = 1e-9;
    const double inset = kInset * (piece->end - piece->begin);
    return Eligible::of(omega, *piece, std::min(std::max(at, piece->begin + inset), piece->end - inset));
  }
  // Whether exercise earns anything within the window.
  bool earns(double at) const {
    const Eligible bounds = eligible(at);
    return bounds.near < std::min(bounds.far, limit_at(at));
  }

  // Keeps the region where exercise can pay, and forgets edges that the spots cannot reach. False if there is no
  // room for a new far edge.
  bool trim();
  // The age before `stop`, if any, at which negative carry enters the window, and a far edge with it.
  double far_edge_enters(double stop) const;
  // The last age up to `to` at which exercise earns, or `to` if there is none after `from`.
  double last_earning(double from, double to) const;
};

}  // namespace gitamer::detail
