// Flat contracts, side by side: constants that were fitted or chosen by trial. Derived ones stay beside their formulas.
// After changing one, measure speed by `python bench/compare.py`, and misses by `python bench/sweep.py --family flat`.
#pragma once

#include <cstddef>
#include <cstdint>

namespace gitamer::detail::tuning {

// Which rows are taken, and their error estimates. solvers/lanes/flat_pricer.cpp
namespace flat_range {
// -- Larger is faster, and less accurate.
inline constexpr double kEuropeanPremium = 0.5;  // the premium is at most 0.7 of the premium ratio
// -- Larger is more accurate, and slower.
// In excess.
inline constexpr double kEdgeError = 2;  // times the tail: within it, the spot could be on either side
// In excess: nothing cancels in the Greeks of a spot beside the edge. These shares fall with its distance from there.
inline constexpr double kDeltaShare = 0.5, kDeltaFall = 5, kGammaShare = 8, kGammaFall = 10;
// In excess.
inline constexpr double kLeastDistance = 3e-3;  // deviations, below which gamma's quadrature is too coarse
// -- Fastest near these values; either way costs steps or retries.
inline constexpr double kFinerForGreeks = 2;  // they start this much finer, at which most pass
// -- Wider takes more rows, beyond those that the estimates were fitted on.
// The calibrated range. Rates and yields are times the maturity.
inline constexpr double kLeastVariance = 1e-8, kMostVariance = 4, kMostAccrual = 1, kMostSpotRatio = 1e3;
inline constexpr double kMostDrift = 3;  // deviations: beyond it the boundary levels off too early for one panel
}  // namespace flat_range

// Quadrature points. solvers/lanes/flat_orders.cpp
namespace flat_scheme {
// -- Larger is more accurate, and slower.
// In tabulate.
inline constexpr int kMoreForGreeks = 8;  // points: gamma's integrand peaks at the spot's distance from the edge
}  // namespace flat_scheme

// The first guess, and Newton's method. simd/flat_boundary.hpp
namespace flat_boundary {
// -- Larger is faster, and less accurate.
// In solve.
inline constexpr double kQuadraticZone = 0.1;  // deviations, within which the next step is about the square of this one
inline constexpr double kResidualShare = 0.3;  // of the error allowed, for that square; a third of it is left
// -- Fastest near these values; either way costs steps or retries.
// In solve.
inline constexpr double kLongestStep = 0.5;  // deviations: a longer one could find a false root inside the region
// In guess.
inline constexpr int kSteps = 2;
// In guess: the start is c deviations from the strike, with c^2 near -ln(carry^2), and 0.64 from the carry's zero.
inline constexpr double kScale = 100, kLeastCarry = 0.3, kLeastSquare = 0.8, kCarryLead = 0.64;
// -- Larger lets a hard row run longer before it gives up.
// In solve.
inline constexpr int kMaxSteps = 6;  // two or three are the rule
}  // namespace flat_boundary

// Today's value. simd/flat_value.hpp
namespace flat_value {
// -- Larger is more accurate, and slower.
// In screen_flat.
inline constexpr double kSwept = 3;  // deviations, over which the carry is taken
// -- Fastest near these values; either way costs steps or retries.
// In add_flat_premium.
inline constexpr double kSoon = 0.4, kLater = 1 - kSoon * kSoon;  // the two parts then need as many points
// In value_flat_to: the scales that the quadrature resolves end at a share of the spot's distance from the edge, or
// where the step there is worth nothing. For gamma it is always worth something.
inline constexpr double kWidthShare = 0.3, kWidthAtUnitPremium = 10, kLeastWidth = 1e-3;
}  // namespace flat_value

}  // namespace gitamer::detail::tuning
