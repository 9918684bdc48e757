// With no variance, or no spot, the path is known, and the value is the best payoff along it.
#pragma once

#include "model/timeline.hpp"

namespace gitamer::detail {

// Today's value at one spot, in strikes.
struct SpotValue {
  double value = 0, delta = 0, gamma = 0;
  double tangent[kTangents] = {};
  bool exercised = false;
};

SpotValue value_along_path(const Timeline& timeline, double omega, bool american, double spot);

}  // namespace gitamer::detail
