#include "solvers/lattice/lattice_pricer.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "tuning/lattice.hpp"

namespace gitamer::detail {
namespace {

namespace range = tuning::lattice_range;
namespace tuned = tuning::lattice_check;

// The part of the calibrated range that needs the running integrals.
bool in_range(const Schedule& schedule, double spot, bool greeks) {
  const double variance = schedule.ticks.back().variance;
  const auto drifts = [&](const Totals& tick) {
    return square(tick.rate - tick.yield) > square(range::kMostDrift) * variance;
  };
  const auto plunges = [&](const Schedule::Period& period) { return period.drop.cash > range::kMostCash * spot; };
  const double least_first = std::max(range::kLeastFirstShare * variance, greeks ? range::kLeastFirstForGreeks : 0);
  return variance <= range::kMostVariance && variance >= square(range::kLeastVol) * schedule.ticks.back().time &&
         schedule.end(schedule.periods[0]).variance >= least_first && std::ranges::none_of(schedule.ticks, drifts) &&
         std::ranges::none_of(schedule.periods, plunges);
}

}  // namespace

bool LatticePricer::takes(const Row& row, const Effort& effort) {
  const Market& market = row.market;
  if (effort.tol < range::kTightest || effort.boundary_nodes || effort.space_nodes || effort.fgt_order) return false;
  const bool pays = market.pays_by(row.option.maturity), american = row.option.style == Style::kAmerican;
  // With no dividend, the adaptive engine is as fast on flat parameters, and exact for a European.
  if (!pays && !(american && (market.rate.shape || market.yield.shape || market.vol.shape))) return false;
  if (!market.rate.stepped() || !market.yield.stepped() || !market.vol.stepped()) return false;
  const double maturity = row.option.maturity, ratio = row.spot / row.option.strike;
  const Range vol = market.vol.range(maturity), rate = market.rate.range(maturity),
              yield = market.yield.range(maturity);
  // Its Greeks are sharper too, and cost no more, unless a negative yield gives a put's region two edges.
  if (effort.greeks && !(pays && american && row.option.kind == Kind::kPut && yield.low < 0)) return false;
  return square(vol.low) * maturity >= range::kLeastVariance && square(vol.low) * maturity <= range::kMostVariance &&
         vol.high <= range::kMostVolRatio * vol.low &&
         std::max({-rate.low, rate.high, -yield.low, yield.high}) <= range::kMostRate &&
         ratio < range::kMostSpotRatio && ratio * range::kMostSpotRatio > 1;
}

void LatticePricer::price(const Row& row, Effort effort, Result& result) {
  effort.tol = std::min(effort.tol, effort.greeks ? range::kLoosestForGreeks : range::kLoosest);
  const double strike = row.option.strike, spot = row.spot / strike;
  const bool american = row.option.style == Style::kAmerican;
  schedule_.build(row);
  if (!in_range(schedule_, spot, effort.greeks)) return;
  SpotValue found;
  if (!outline_.draw(schedule_, {row.omega(), spot, american, effort.greeks}, effort.tol) ||
      !solve(effort, found, result.diagnostics))
    return;
  if (effort.greeks) {
    if (!found.exercised && !add_tangents(row, effort, found)) return;
    if (!outline_.draw(schedule_, {row.omega(), spot, false}, effort.tol) || !run(effort)) return;
  }
  found.value = std::max({found.value, american ? row.omega() * (spot - 1) : 0, 0.0});
  write_value(found, row.market, row.spot, strike, effort.greeks, result);
  if (effort.greeks) write_european(strike * std::max(lattice_.value(), 0.0), result);
  result.diagnostics.route = Route::kLattice;
}

bool LatticePricer::run(const Effort& effort) {
  if (!plan_.lay_out(schedule_, outline_)) return false;
  lattice_.run(*effort.kernels, schedule_, outline_, plan_);
  return std::isfinite(lattice_.value());
}

// A fit beside an edge must also agree with the reading of a coarser lattice.
bool LatticePricer::solve(const Effort& effort, SpotValue& found, Diagnostics& report) {
  for (int tries = 0; tries <= tuned::kMostRetries; ++tries) {
    report.retries += tries > 0;
    if (!run(effort)) return false;
    report.panels = 0;
    for (const Plan::Part& part : plan_.parts) {
      report.panels += part.idle < part.steps;
      report.iterations += part.steps - part.idle;
    }
    if (refine_for_edges(effort)) continue;
    const Lattice::Reading reading = lattice_.today();
    const SpotValue coarser = std::exchange(found, reading.found);
    if (!reading.fitted || (reading.doubt <= tuned::kFitAgreement * effort.tol &&
                            gap_in_greeks(found, coarser) <= tuned::kLatticeAgreement * effort.tol))
      return true;
    outline_.demands[0].steps = tuned::kFinerInDoubt * plan_.parts[0].steps;
  }
  return false;
}

// The plan allows for errors at the boundary as a wide density averages them. Where the spot is sure to be beside an
// edge at a period's start, the error there is a share of a step's carry. True if that calls for more steps.
bool LatticePricer::refine_for_edges(const Effort& effort) {
  bool refined = false;
  for (const Lattice::Sighting& edge : lattice_.sightings()) {
    const Plan::Part& part = plan_.parts[edge.period];
    const double blur = schedule_.start(schedule_.periods[edge.period]).variance / square(part.spacing);
    const double distance = edge.node - outline_.demands[edge.period].middle / part.spacing;
    const double sharpness = 1 / (1 + blur);
    const double chance = std::exp(-square(distance) / (2 * (blur + tuned::kEdgeWidth)));
    double excess = tuned::kEdgeError * edge.carry * sharpness * chance / effort.tol;
    if (effort.greeks && edge.period > 0) {
      const double jump = 6 * edge.carry / square(part.spacing * std::exp(outline_.x));  // in gamma
      excess = std::max(excess, std::pow(tuned::kGammaEdgeError * std::min(jump, 1.0) * sharpness *
                                             std::sqrt(sharpness) * chance / (kGammaError * effort.tol),
                                         2.0 / 3));
    }
    if (excess <= 1) continue;
    double& steps = outline_.demands[edge.period].steps;
    steps = std::max(steps, tuned::kRefineMargin * excess * part.steps);
    refined = true;
  }
  return refined;
}

// By differences on the plan that was kept, whose price is smooth in the parameters.
bool LatticePricer::add_tangents(const Row& row, const Effort& effort, SpotValue& found) {
  // The price has rare jumps of a small share of tol, as an edge passes a node. A shift this small meets one in about a
  // million rows, and its rounding is 1e-6 of a strike.
  constexpr double kShift = 1e-8;
  for (const Tangent parameter : {kVega, kRho, kYieldRho, kCashRho}) {
    if (parameter == kCashRho && !row.market.pays_cash_by(row.option.maturity)) continue;
    shifted_.shift(schedule_, parameter, kShift);
    lattice_.run(*effort.kernels, shifted_, outline_, plan_);
    const Lattice::Reading moved = lattice_.today();
    if (!std::isfinite(moved.doubt) || moved.found.exercised) return false;
    found.tangent[parameter] = (moved.found.value - found.value) / kShift;
  }
  return true;
}

}  // namespace gitamer::detail
