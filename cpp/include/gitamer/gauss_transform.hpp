#pragma once

#include <span>
#include <string>

namespace gitamer {

struct GaussSettings {
  double tol = 1e-12;  ///< Error allowed, relative to the sum of |weights|.
  int order = 0;       ///< Hermite terms, 1 to 40; 0 takes it from `tol`.
  std::string instruction_set{};
};

/// sums[i] = sum over j of weights[j] exp(-(targets[i] - sources[j])^2 / delta), by the Fast Gauss
/// Transform, in time linear in sources plus targets.
void gauss_transform(std::span<const double> sources, std::span<const double> weights, std::span<const double> targets,
                     double delta, std::span<double> sums, const GaussSettings& settings = {});

}  // namespace gitamer
