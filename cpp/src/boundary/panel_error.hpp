// The error that a solved panel leaves in the value, judged by its edges' last Legendre terms.
//
// An edge off by e moves a value by carry x span x e x (the density that a path has there). The terms oscillate, so
// nearly all of that cancels. The shares are calibrated on random contracts (bench/sweep.py) to leave the worst
// error near half the tolerance.
#pragma once

#include "boundary/premium_ratio.hpp"

namespace gitamer::detail {

struct PanelError {
  double ratio = 0;     // over the error allowed
  bool rough = false;   // more nodes would gain little
  bool at_end = false;  // because of something near the panel's end
};

// The probes hold the panel's nodes. `gamma_tol` is as in MarchSetup.
PanelError panel_error(const Front& front, const Segment& segment, const TimePanel& panel, const Probe& probe,
                       const PremiumRatio& premium, double gamma_tol);

// Whether an edge lies where the carry is negative, for long enough to matter. No true edge does: an earlier error,
// allowed in an unlikely place, has led it astray.
bool exercises_at_a_loss(const Front& front, const TimePanel& panel, const Probe& probe, const PremiumRatio& premium);

// Whether an edge's derivatives in the parameters may be mostly noise, as when its Jacobian is nearly singular.
bool shifts_look_noisy(const Front& front, const TimePanel& panel, const Probe& probe, const PremiumRatio& premium);

// Whether the edges sweep past so fast that exercise within the panel adds nothing at them. The guess is then exact.
bool outruns_diffusion(const Front& front, const TimePanel& panel, const Probe& probe, const PremiumRatio& premium);

}  // namespace gitamer::detail
