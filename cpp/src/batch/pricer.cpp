#include "batch/pricer.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "batch/groups.hpp"
#include "batch/parallel.hpp"
#include "solvers/lanes/flat_pricer.hpp"
#include "tuning/adaptive.hpp"

namespace gitamer::detail {
namespace {

namespace tuned = tuning::check;

// A call's value is rounded by about this share of the spot, over a chain of convolutions.
constexpr double kSpotRounding = 1e-14;
// A zero strike is priced as this share of the tolerance, which is then a fraction of the spot.
constexpr double kZeroStrikeShare = 0.01;
// Ratios to the strike are capped here, where no price can tell, so that exp(ln S + window) stays finite.
constexpr double kLargestRatio = 1e100;

Result without_time_value(const Row& row, Extras extras) {
  const double payoff = row.omega() * (row.spot - row.option.strike);
  Result result;
  result.price = std::max(payoff, 0.0) + 0.0;
  if (extras.error) result.error = 0;
  if (!extras.greeks) return result;
  result.delta = payoff > 0 ? row.omega() : 0;
  result.gamma = result.theta = result.vega = result.rho = result.yield_rho = result.cash_rho = result.premium = 0;
  result.european = result.price;
  return result;
}

bool tangents_agree(const SpotValue& one, const SpotValue& other, double tol) {
  const double allowed = std::max(tuned::kTimesTolerance * tol, tuned::kLeast);
  return std::ranges::equal(one.tangent, other.tangent, [&](double a, double b) {
    return std::abs(a - b) <= allowed * std::max(std::abs(a), 1.0);
  });
}

}  // namespace

bool stands_alone(const Row& row, double tol) {
  return row.option.strike == 0 ||
         (row.option.kind == Kind::kCall && kSpotRounding * row.spot > tol * row.option.strike);
}

void report(const SpotValue& at_spot, const Market& market, double spot, double strike, bool greeks, Result& result) {
  result.price = at_spot.exercised ? at_spot.delta * (spot - strike) : strike * at_spot.value;
  if (!greeks) return;
  result.delta = at_spot.delta;
  result.gamma = at_spot.gamma / strike;
  result.vega = strike * at_spot.tangent[kVega];
  result.rho = strike * at_spot.tangent[kRho];
  result.yield_rho = strike * at_spot.tangent[kYieldRho];
  result.cash_rho = at_spot.tangent[kCashRho];
  // The pricing equation, which holds wherever the option is held.
  const double rate = market.rate.just_after(0), yield = market.yield.just_after(0), vol = market.vol.just_after(0);
  const double diffusion = result.gamma * spot * spot * square(vol) / 2;
  result.theta = at_spot.exercised ? 0 : rate * result.price - (rate - yield) * spot * result.delta - diffusion;
}

void report_european(double european, Result& result) {
  result.european = std::min(european, result.price);
  result.premium = result.price - result.european;
}

bool Pricer::value(const Problem& problem, const Effort& effort, std::span<const double> spots,
                   std::vector<SpotValue>& out) {
  doubted_.clear();
  return with_retries(effort, [&](const Effort& attempt) {
    engine_.solve(problem, attempt, false, solved_);
    if (!today_.run(solved_, spots, effort.greeks, out) || !solved_.met) return false;
    const auto agree = [&](const SpotValue& one, const SpotValue& other) {
      return tangents_agree(one, other, effort.tol);
    };
    if (!solved_.doubtful_tangents || std::ranges::equal(out, doubted_, agree)) return true;
    doubted_ = out;
    return false;
  });
}

// Sets the strikes, the spots in strikes, and the effort's unit.
Problem Pricer::pose(std::span<const Row* const> rows, Effort& effort) {
  const Row& first = *rows.front();
  strikes_.clear();
  spots_.clear();
  for (const Row* row : rows) strikes_.push_back(row->option.strike);
  if (stands_alone(first, effort.tol)) {
    const double allowed = first.option.strike == 0 ? effort.tol * first.spot / 2 : kSpotRounding * first.spot;
    strikes_[0] = std::max(first.option.strike, kZeroStrikeShare * allowed);
    effort.unit = allowed / strikes_[0] / effort.tol;
  }
  for (std::size_t i = 0; i < rows.size(); ++i) spots_.push_back(std::min(rows[i]->spot / strikes_[i], kLargestRatio));
  const auto [lowest, highest] = std::ranges::minmax(spots_);
  const bool american = first.option.style == Style::kAmerican;
  return {first.market, first.omega(), american, strikes_[0], first.option.maturity, lowest, highest};
}

void Pricer::price(std::span<const Row* const> rows, const Effort& requested, Extras extras,
                   std::span<Result> results) {
  const Row& first = *rows.front();
  const bool worthless = first.option.strike == 0 && (first.option.kind == Kind::kPut || first.spot == 0);
  if (first.option.maturity < kInstant || worthless) {
    std::ranges::transform(rows, results.begin(), [&](const Row* row) { return without_time_value(*row, extras); });
    return;
  }
  Effort effort = requested;
  effort.greeks = extras.greeks;
  const bool alone = stands_alone(first, effort.tol);
  const Problem problem = pose(rows, effort);
  const bool met = value(problem, effort, spots_, values_);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    Result& result = results[i] = {};
    const bool exercised = values_[i].exercised;
    report(values_[i], first.market, rows[i]->spot, strikes_[i], extras.greeks, result);
    if (exercised) result.price = first.omega() * (rows[i]->spot - rows[i]->option.strike);
    const bool rounded_away = alone && first.option.strike > 0 && !exercised;
    if (!met || rounded_away) result.status = Status::kToleranceNotMet;
  }
  effort.greeks = false;
  if (extras.error) add_error(problem, effort, results);
  if (extras.greeks) add_european(problem, effort, results);
}

Result Pricer::price(const Row& row, const Effort& effort) {
  const Row* const rows[] = {&row};
  Result result;
  price(rows, effort, {}, {&result, 1});
  return result;
}

void Pricer::price_each(std::span<const Row* const> rows, const Effort& effort, Extras extras,
                        std::span<Result> results) {
  const Scratch<FlatPricer> flat;
  flat->price(rows, effort, extras.greeks, results);
  for (std::size_t first = 0, count; first < rows.size(); first += count) {
    const bool served = flat->served(first);
    count = 1;
    if (served && !extras.error) continue;
    while (effort.share_solves && first + count < rows.size() && flat->served(first + count) == served &&
           share_boundary(*rows[first], *rows[first + count], effort.tol))
      ++count;
    if (served) {
      Effort posed = effort;
      const Problem problem = pose(rows.subspan(first, count), posed);
      add_error(problem, posed, results.subspan(first, count));
    } else {
      price(rows.subspan(first, count), effort, extras, results.subspan(first, count));
    }
  }
}

void Pricer::add_european(Problem problem, Effort effort, std::span<Result> results) {
  const bool american = std::exchange(problem.american, false);
  const bool met = !american || value(problem, effort, spots_, values_);
  for (std::size_t i = 0; i < results.size(); ++i) {
    Result& result = results[i];
    report_european(american ? strikes_[i] * values_[i].value : result.price, result);
    if (!met) result.status = Status::kToleranceNotMet;
  }
}

// The distance to a much finer solve, with room for that solve's own error.
void Pricer::add_error(const Problem& problem, Effort effort, std::span<Result> results) {
  const double tol = effort.tol;
  effort.tol = std::max(std::min(tol, kDefaultTolerance * 10) / tuned::kFiner, kTightestWorkingTolerance);
  effort.boundary_nodes = effort.space_nodes = effort.fgt_order = 0;
  const bool met = value(problem, effort, spots_, values_);
  const bool closed_form =
      !solved_.deterministic && solved_.timeline.segments().size() == 1 && solved_.segments[0].panels.empty();
  for (std::size_t i = 0; i < results.size(); ++i) {
    Result& result = results[i];
    const double finer = strikes_[i] * values_[i].value, unit = strikes_[i] * effort.unit;
    const double own = !met ? tol : closed_form && !problem.american ? 0 : tuned::kOwnError * effort.tol;
    result.error =
        tuned::kSafety * std::abs(result.price - finer) + own * unit + kSpotRounding * std::max(finer, strikes_[i]);
    if (!(std::abs(result.price - finer) <= tol * unit)) result.status = Status::kToleranceNotMet;
  }
}

}  // namespace gitamer::detail
