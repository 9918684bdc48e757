// The spot's distribution, marched forward in time.
//
// It is a sum of lognormals of one variance, seen through a map S -> max(a S - b, 0), plus an atom at zero. To
// diffuse past a cash dividend, the sum is sampled by the FGT on an even grid in ln S after the dividend, and the
// samples become the new sources. The trapezoid rule is exact to rounding on Gaussians, so nothing is interpolated.
#pragma once

#include <span>
#include <vector>

#include "gauss/fgt.hpp"
#include "model/clock.hpp"

namespace gitamer::detail {

class ForwardMarch {
 public:
  // The spot must be positive. Prices and spots below are in its units.
  void start(const Kernels& kernels, const Market& market, double spot);
  // Moves on to a time, and past any dividend at it.
  void advance(double time);

  // False if a variance was too small to resolve, and was moved to before a dividend. Prices are then good to 1e-8.
  bool exact() const { return exact_; }
  bool diffused() const { return variance_ > 0; }
  double discount() const { return discount_; }

  void pdf(std::span<const double> spots, double* out, GaussTransform& transform) const;
  double cdf(double spot) const;
  double payoff(double omega, double strike) const;  // its expectation

 private:
  void diffuse(double to);
  bool resample(double next_variance);
  // The density of ln(S before the map).
  void log_density(std::span<const double> x, double* out, GaussTransform& transform) const;
  // The sum of weight [on_strike k Phi(-omega d-) - on_forward F Phi(-omega d+)] over the lognormals, for a strike k.
  double partial_sum(double omega, double k, double on_strike, double on_forward) const;

  const Kernels* kernels_ = nullptr;
  Market market_;
  std::size_t next_dividend_ = 0;
  double time_ = 0, discount_ = 1;
  std::vector<double> log_forward_, forward_, weight_;
  double variance_ = 0, total_variance_ = 0;
  double scale_ = 1, cash_ = 0, atom_ = 0;  // a, b, and the mass that was at zero before them
  double lowest_ = 0, highest_ = 0;         // ln(S before the map), beyond which there is no mass
  bool exact_ = true;
};

}  // namespace gitamer::detail
