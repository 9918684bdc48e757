#include "solvers/lattice/lattice_pricer.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "tuning/lattice.hpp"

namespace gitamer::detail {
namespace {

namespace range = tuning::lattice_range;
namespace tuned = tuning::lattice_check;

Effort within_range(Effort effort) {
  effort.tol = std::min(effort.tol, effort.greeks ? range::kLoosestForGreeks : range::kLoosest);
  return effort;
}

}  // namespace

bool LatticePricer::takes(const Row& row, const Effort& effort) {
  return PlannedLattice::takes(row, effort, range::kMostVariance);
}

void LatticePricer::price(const Row& row, const Effort& requested, Result& result) {
  const Effort effort = within_range(requested);
  const double strike = row.option.strike, spot = row.spot / strike;
  const bool american = row.option.style == Style::kAmerican;
  Lattice::Reading reading;
  if (!solve(row, effort, reading, result.diagnostics)) return;
  SpotValue& found = reading.found;
  double european = found.value;
  if (effort.greeks) {
    if (!found.exercised) {
      retrace(effort, reading);
      retrace_.write_tangents(found);
      if (!std::ranges::all_of(found.tangent, [](double tangent) { return std::isfinite(tangent); })) return;
    }
    if (planned_.outline.exercises()) {
      if (!planned_.draw({row.omega(), spot, false}, effort.tol) || !planned_.run(effort)) return;
      european = planned_.lattice.value();
    }
  }
  found.value = std::max({found.value, american ? row.omega() * (spot - 1) : 0, 0.0});
  write_value(found, row.market, row.spot, strike, effort.greeks, result);
  if (effort.greeks) write_european(strike * std::max(european, 0.0), result);
  result.diagnostics.route = Route::kLattice;
}

bool LatticePricer::trace(const Row& row, const Effort& requested, Stopping& stopping, double& delta) {
  const Effort effort = within_range(requested);
  Lattice::Reading reading;
  Diagnostics report;
  if (!solve(row, effort, reading, report)) return false;
  delta = reading.found.delta;
  if (reading.found.exercised) {
    stopping = {.moments = {}, .payouts = {{0, 1, true}}, .cash = {}, .early = 1};
    return true;
  }
  retrace(effort, reading);
  retrace_.write_stopping(stopping);
  return true;
}

// A fit beside an edge must also agree with the reading of a coarser lattice.
bool LatticePricer::solve(const Row& row, const Effort& effort, Lattice::Reading& reading, Diagnostics& report) {
  const Outline::Terms terms{row.omega(), row.spot / row.option.strike, row.option.style == Style::kAmerican,
                             effort.greeks};
  if (!planned_.open(row, effort.greeks, range::kMostVariance) || !planned_.draw(terms, effort.tol)) return false;
  for (int tries = 0; tries <= tuned::kMostRetries; ++tries) {
    report.retries += tries > 0;
    if (!planned_.run(effort, effort.greeks ? &tape_ : nullptr)) return false;
    report.panels = 0;
    for (const Plan::Part& part : planned_.plan.parts) {
      report.panels += part.idle < part.steps;
      report.iterations += part.steps - part.idle;
    }
    if (planned_.refine_for_edges(effort, tuned::kGammaEdgeError)) continue;
    const SpotValue coarser = std::exchange(reading, planned_.lattice.today()).found;
    if (!reading.fitted || (reading.doubt <= tuned::kFitAgreement * effort.tol &&
                            gap_in_greeks(reading.found, coarser) <= tuned::kLatticeAgreement * effort.tol))
      return true;
    planned_.outline.demands[0].steps = tuned::kFinerInDoubt * planned_.plan.parts[0].steps;
  }
  return false;
}

void LatticePricer::retrace(const Effort& effort, const Lattice::Reading& reading) {
  retrace_.run(*effort.kernels, planned_.schedule, planned_.outline, planned_.plan, tape_, reading.seeds);
}

}  // namespace gitamer::detail
