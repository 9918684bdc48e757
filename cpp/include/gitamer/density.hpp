#pragma once

#include <memory>
#include <span>
#include <vector>

#include "gitamer/contract.hpp"
#include "gitamer/settings.hpp"

namespace gitamer {

/// The risk-neutral distribution of the spot at one time, after any dividend on that date. It is good to about 1e-12.
/// Immutable, cheap to copy and safe to share between threads.
class Density {
 public:
  Density(const Model& model, double time, const Settings& settings = {});

  /// The density of positive spots. It integrates to 1 - mass_at_zero().
  std::vector<double> pdf(std::span<const double> spots) const;
  double cdf(double spot) const;
  /// The chance that dividends have emptied the firm.
  double mass_at_zero() const { return cdf(0); }
  double mean() const;

 private:
  struct State;
  std::shared_ptr<const State> state_;
};

}  // namespace gitamer
