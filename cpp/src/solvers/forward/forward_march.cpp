#include "solvers/forward/forward_march.hpp"

#include <algorithm>
#include <cmath>

namespace gitamer::detail {
namespace {

constexpr double kDeviations = 8;        // the mass beyond is 1e-15
constexpr double kSpacing = 0.75;        // deviations: the trapezoid rule errs by exp(-2 pi^2 / spacing^2) = 1e-15
constexpr double kWidestSpacing = 0.4;   // in ln S: the map itself is singular at a distance of pi
constexpr double kAsGoodAsZero = 1e-14;  // of the cash paid; the mass below it joins the atom
constexpr double kMostSources = 1e6;
constexpr double kTransformError = 1e-15;
constexpr double kWideVariance = 1;  // beyond it, the mean is carried by a tail that needs its own transform

}  // namespace

void ForwardMarch::start(const Kernels& kernels, const Market& market, double spot) {
  kernels_ = &kernels;
  market_ = market;
  next_dividend_ = 0;
  time_ = variance_ = total_variance_ = cash_ = atom_ = lowest_ = highest_ = 0;
  discount_ = 1;
  scale_ = spot;
  exact_ = true;
  log_forward_.assign(1, 0.0);
  forward_.assign(1, 1.0);
  weight_.assign(1, 1.0);
}

void ForwardMarch::advance(double time) {
  for (; next_dividend_ < market_.dividends.size() && market_.dividends[next_dividend_].time <= time;
       ++next_dividend_) {
    const ExDate& date = market_.dividends[next_dividend_];
    diffuse(date.time);
    scale_ *= 1 - date.proportion;
    cash_ = cash_ * (1 - date.proportion) + date.cash;
  }
  diffuse(time);
}

void ForwardMarch::diffuse(double to) {
  if (!(to > time_)) return;
  Clock clock;
  clock.set(market_, time_, to, 0);
  const Totals& totals = clock.whole();
  time_ = to;
  if (cash_ > 0 && totals.variance > 0) exact_ &= resample(totals.variance);
  const double growth = std::exp(totals.rate - totals.yield);
  const double spread = kDeviations * (std::sqrt(total_variance_ + totals.variance) - std::sqrt(total_variance_));
  scale_ *= growth;
  cash_ *= growth;
  discount_ *= std::exp(-totals.rate);
  variance_ += totals.variance;
  total_variance_ += totals.variance;
  lowest_ -= spread + totals.variance / 2;
  highest_ += spread + totals.variance / 2;
}

// Folds the map into new sources, in units of `scale_`. False if that would take too many.
bool ForwardMarch::resample(double next_variance) {
  const double cash = cash_ / scale_, least = kAsGoodAsZero * cash;
  const double low = std::log(std::max(std::exp(lowest_) - cash, least)),
               high = std::log(std::max(std::exp(highest_) - cash, least));
  std::vector<double> z, x, weight;
  if (variance_ == 0) {
    for (std::size_t j = 0; j < weight_.size(); ++j)
      if (forward_[j] > cash) z.push_back(std::log(forward_[j] - cash)), weight.push_back(weight_[j]);
  } else if (high > low) {
    // Subtracting the cash widens the density, least at the top.
    const double widened = variance_ / square(1 - cash / std::exp(highest_));
    const double spacing = std::min(kSpacing / std::sqrt(1 / widened + 1 / next_variance), kWidestSpacing);
    if ((high - low) / spacing > kMostSources) return false;
    for (int j = 0; j * spacing < high - low + spacing; ++j) {
      z.push_back(low + j * spacing);
      x.push_back(std::log(std::exp(z.back()) + cash));
    }
    weight.resize(z.size());
    GaussTransform transform;
    log_density(x, weight.data(), transform);
    for (std::size_t j = 0; j < z.size(); ++j) weight[j] *= spacing * std::exp(z[j] - x[j]);
  }
  atom_ = cdf(0);
  log_forward_ = std::move(z);
  weight_ = std::move(weight);
  forward_.resize(weight_.size());
  std::ranges::transform(log_forward_, forward_.begin(), [](double value) { return std::exp(value); });
  variance_ = cash_ = 0;
  lowest_ = low;
  highest_ = high;
  return true;
}

void ForwardMarch::log_density(std::span<const double> x, double* out, GaussTransform& transform) const {
  const GaussPlan plan{kTransformError, hermite_order(kTransformError), false};
  const double height = kInvSqrtTwoPi / std::sqrt(variance_);
  std::vector<double> shifted(x.size());
  std::ranges::transform(x, shifted.begin(), [&](double value) { return value + variance_ / 2; });
  transform.run(*kernels_, log_forward_, weight_, shifted, 2 * variance_, plan, {out});
  if (total_variance_ > kWideVariance) {
    // The same density, times S, is a sum of Gaussians one variance higher.
    std::vector<double> share(weight_.size()), tilted(x.size());
    std::ranges::transform(weight_, forward_, share.begin(), std::multiplies());
    for (double& value : shifted) value -= variance_;
    transform.run(*kernels_, log_forward_, share, shifted, 2 * variance_, plan, {tilted.data()});
    for (std::size_t i = 0; i < x.size(); ++i)
      if (x[i] > 0) out[i] = tilted[i] * std::exp(-x[i]);
  }
  for (std::size_t i = 0; i < x.size(); ++i) out[i] = std::max(height * out[i], 0.0);
}

void ForwardMarch::pdf(std::span<const double> spots, double* out, GaussTransform& transform) const {
  std::vector<double> x(spots.size());
  const auto inside = [](double spot) { return spot > 0 && spot < kInfinity; };
  std::ranges::transform(spots, x.begin(),
                         [&](double spot) { return inside(spot) ? std::log(spot + cash_) - std::log(scale_) : 0; });
  log_density(x, out, transform);
  for (std::size_t i = 0; i < spots.size(); ++i) out[i] = inside(spots[i]) ? out[i] / (spots[i] + cash_) : 0;
}

// This is the premium kernel's sum, with the roles of the spot and the strike exchanged.
double ForwardMarch::partial_sum(double omega, double k, double on_strike, double on_forward) const {
  constexpr int kChunk = 128;
  Probe probe;
  probe.count = 1;
  probe.age[0] = variance_;
  probe.level[0] = omega * std::log(k);
  probe.martingale[0] = k;
  probe.value[0] = 0;
  double age[kChunk] = {}, level[kChunk], forward[kChunk], forward_flow[kChunk], strike_flow[kChunk];
  double deviation[kChunk], inverse[kChunk];
  const Sources sources{age,     level,   forward, forward_flow, strike_flow, nullptr,
                        nullptr, nullptr, {},      deviation,    inverse,     true};
  for (std::size_t first = 0; first < weight_.size(); first += kChunk) {
    const int count = static_cast<int>(std::min<std::size_t>(kChunk, weight_.size() - first));
    for (int j = 0; j < padded(count); ++j) {
      const std::size_t source = first + std::min(j, count - 1);
      const double weight = j < count ? weight_[source] : 0;
      level[j] = omega * log_forward_[source];
      forward[j] = forward_[source];
      forward_flow[j] = on_forward * weight * forward_[source];
      strike_flow[j] = on_strike * weight;
    }
    kernels_->premium(sources, count, omega, Detail::kValue, probe);
  }
  return probe.value[0];
}

double ForwardMarch::cdf(double spot) const {
  if (spot < 0 || spot == kInfinity) return spot > 0;
  const double k = (spot + cash_) / scale_;
  return std::min(atom_ + (k > 0 ? partial_sum(1, k, 1 / k, 0) : 0), 1.0);
}

double ForwardMarch::payoff(double omega, double strike) const {
  // With the roles exchanged, a put is a call.
  const auto option = [&](double level) {
    const double k = std::max(level / scale_, std::numeric_limits<double>::min());
    return scale_ * partial_sum(-omega, k, -omega, -omega);
  };
  if (omega > 0) return std::max(option(strike + cash_), 0.0);
  return std::max(option(strike + cash_) - (cash_ > 0 ? option(cash_) : 0), 0.0) + atom_ * strike;
}

}  // namespace gitamer::detail
