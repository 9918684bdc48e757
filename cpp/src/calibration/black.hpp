// Black's formula on the escrowed forward: a cheap stand-in that gives first guesses and straightens the inversions.
#pragma once

#include <vector>

#include "model/clock.hpp"
#include "simd/kernels.hpp"

namespace gitamer::detail {

class BlackProxy {
 public:
  BlackProxy(const Row& row, Clock& clock);

  double forward() const { return forward_; }
  double variance() const { return variance_; }  // of the row's own vol
  // Black's deviation over the root of that variance, were nobody to exercise early.
  double gearing(double strike) const;
  // Whether the spot stays out of the money at no vol. False if in doubt.
  bool stays_out(double strike) const { return omega_ * (farthest_ - strike) <= 0; }

  double price(double strike, double deviation) const;
  // A price's time value, over the most that it can be.
  double time_share(double strike, double price) const;

 private:
  double omega_, forward_, discount_, variance_;
  double farthest_;  // a bound on the spot's path at no vol, toward the money
  // Sums over the dividends of their share of the forward, times the share u of the variance before them, and u^2 / 2.
  double exposed_ = 0, later_ = 0;
};

// Finds Black's deviations for many prices at once.
class BlackInverter {
 public:
  // `moneyness` is |ln(F / K)|. The next run() sets `deviation`: to 0 for no time value, and infinity for too much.
  void ask(double moneyness, double time_share, double guess, double& deviation);
  void run(const Kernels& kernels);

 private:
  std::vector<double> moneyness_, shares_, deviations_;
  std::vector<double*> answers_;
};

}  // namespace gitamer::detail
