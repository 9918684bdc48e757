#pragma once

#include <span>
#include <vector>

#include "gitamer/price.hpp"

namespace gitamer {

enum class Unknown { kVol, kStrike };

struct Implied {
  double value = kNan;     ///< The volatility or the strike. NaN unless the status is kOk.
  double european = kNan;  ///< The European price at that value, if asked for.
  Status status = Status::kOk;
  double bound = kNan;  ///< With kBelowMinimum or kAboveMaximum: the model price that a finite quote lies beyond.
};

/// Finds the volatility or the strike at which each model price meets quotes[i], within settings.tol. The given value
/// of the unknown is ignored, but a volatility curve keeps its shape: it is scaled, and the result is its root mean
/// square up to maturity. Options and models pair up as in price().
std::vector<Implied> implied(Unknown unknown, std::span<const Option> options, std::span<const Model> models,
                             std::span<const double> quotes, const Settings& settings = {}, bool european = false);

}  // namespace gitamer
