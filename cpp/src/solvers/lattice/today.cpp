// Today's value, delta and gamma from a lattice that has run.
#include <algorithm>
#include <cmath>

#include "solvers/lattice/lattice.hpp"
#include "tuning/lattice.hpp"

namespace gitamer::detail {
namespace {

namespace tuned = tuning::lattice_check;

}  // namespace

double Lattice::value() const { return values_[0] + forward_.slope * spots_[0] + forward_.constant; }

double Lattice::time_value(int node) const {
  const double omega = outline_->omega;
  return values_[node] - ((omega - forward_.slope) * spots_[node] - omega - forward_.constant);
}

SpotValue Lattice::exercised() const { return {outline_->omega * (spots_[0] - 1), outline_->omega, 0, {}, true}; }

// From the time value's derivatives in nodes.
SpotValue Lattice::held(double value, double slope, double curvature) const {
  const double spot = spots_[0], h = grid_.spacing;
  return {value, outline_->omega + slope / (h * spot), (curvature / h - slope) / (h * square(spot))};
}

Lattice::Reading Lattice::today() const {
  const bool exercises = part_.idle < part_.steps && time_value(0) <= kExercised;
  if (!outline_->greeks) return {exercises ? exercised() : SpotValue{value()}};
  for (const Sighting& edge : sightings_) {
    const double distance = outline_->omega * edge.node;  // from the edge out to the spot
    if (edge.period == 0 && distance <= tuned::kFitWithin && distance >= (exercises ? -1 : -tuned::kFitWithin))
      return beside_edge(distance);
  }
  if (exercises) return {exercised()};
  // Differences of the sixth order.
  const auto odd = [&](int k) { return time_value(k) - time_value(-k); };
  const auto even = [&](int k) { return time_value(k) + time_value(-k) - 2 * time_value(0); };
  return {held(value(), (45 * odd(1) - 9 * odd(2) + odd(3)) / 60, (270 * even(1) - 27 * even(2) + 2 * even(3)) / 180)};
}

// The nodes beside the edge are too rough for derivatives. Two fits from further out give them, and the doubt.
Lattice::Reading Lattice::beside_edge(double distance) const {
  const int outward = outline_->omega > 0 ? -1 : 1;
  const Reading unsure{{}, true, kInfinity};
  if (edges_.size() != 1 || edges_[0].outward != outward) return unsure;
  const Totals now = schedule_->ticks[1];
  const auto half_curvature = [&](double place) {
    const double carry = now.yield * spots_[0] * std::exp(outward * grid_.spacing * place) - now.rate;
    return outline_->omega * carry * square(grid_.spacing) / now.variance;
  };
  SpotValue fits[2];
  for (int k = 0; k < 2; ++k) {
    const int first = static_cast<int>(std::ceil(tuned::kFitFrom - distance)) + k;
    double values[PastingFit::kNodes];
    for (int j = 0; j < PastingFit::kNodes; ++j) values[j] = time_value(outward * (first + j));
    const PastingFit fit(values, first, -distance, half_curvature);
    if (!(std::abs(fit.boundary) > tuned::kOnEdge)) return unsure;
    const auto [value, slope, curvature] = fit.at_zero();
    fits[k] = fit.boundary > 0 ? exercised() : held(exercised().value + value, outward * slope, curvature);
  }
  return {fits[0], true, gap_in_greeks(fits[0], fits[1])};
}

}  // namespace gitamer::detail
