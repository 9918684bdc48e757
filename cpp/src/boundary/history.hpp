// The premium earned along the solved panels, by a quadrature fitted to the probes.
#pragma once

#include <span>
#include <vector>

#include "boundary/region.hpp"

namespace gitamer::detail {

struct QuadratureGoal {
  double allowed;  // absolute error in the value
  // Near a probe's own age, a stretch tau adds tau to the value, sqrt(tau) to a first derivative and 1 to gamma.
  // It is resolved as though it added max(tau, slope_weight sqrt(tau), curvature_weight).
  double slope_weight = 0, curvature_weight = 0;
};

// ln of the Bernstein radius that an edge's own polynomial allows.
inline constexpr double kSmooth = 1.386;

// Gauss points for an integrand with the given work to do: ln(size / error allowed), ln of the Bernstein radius
// of its nearest singularity, and the deviations that its normal distribution sweeps.
inline int gauss_points(double digits, double log_radius, double sweep) {
  const double for_singularity = digits / (2 * std::min(log_radius, kSmooth));
  return 2 + whole(std::sqrt(square(for_singularity) + square(sweep / 4) * (2 * digits + 1)), kMaxGaussPoints);
}

// Those that the curves alone need over a span. Age is quartic in the variable of integration.
inline int points_for_curves(const Piece& piece, double span, double allowed) {
  const int degree = piece.curvature_degree(span, allowed);
  return degree ? 3 + 3 * degree / 2 : 0;
}

class History {
 public:
  // The probes must be located. They may lie inside a panel only if they share one age.
  void build(const Kernels& kernels, std::span<const TimePanel> panels, double omega, const Probe& probe,
             const QuadratureGoal& goal, Detail detail);
  void add_premium(const Kernels& kernels, double omega, Detail detail, Probe& probe) const;

 private:
  class Storage {
   public:
    // Makes room for `count` sources and their padding, and keeps the first `kept`.
    const Sources& reserve(int count, int kept);
    void pad(int count, Detail detail);
    const Sources& sources() const { return sources_; }

   private:
    std::vector<double> data_;
    int room_ = 0;
    Sources sources_{};
  };

  Storage storage_;
  int count_ = 0;
};

}  // namespace gitamer::detail
