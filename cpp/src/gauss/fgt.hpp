// The Fast Gauss Transform (Greengard and Strain, 1991). Sources in a box become Hermite moments, those of the
// nearby boxes become one Taylor series, and the series is evaluated at the box's targets.
#pragma once

#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "simd/kernels.hpp"

namespace gitamer::detail {

struct GaussPlan {
  double tol;          // relative to the sum of |weights|
  int order;           // Hermite terms
  bool always_expand;  // never use the direct sum, even where it is cheaper
};

// The truncation error of `order` terms, relative to the sum of |weights|, and its inverse.
double hermite_error(int order);
int hermite_order(double tol);

// The sum, and its first and second derivatives in the target; the last two may be null.
struct GaussSums {
  double *value, *slope = nullptr, *curvature = nullptr;
};

// Holds the scratch memory, so that repeated transforms allocate nothing.
class GaussTransform {
 public:
  void run(const Kernels& kernels, std::span<const double> sources, std::span<const double> weights,
           std::span<const double> targets, double delta, const GaussPlan& plan, const GaussSums& sums);

  // Sums every pair.
  void run_direct(const Kernels& kernels, std::span<const double> sources, std::span<const double> weights,
                  std::span<const double> targets, double delta, double* sums);

 private:
  // Points grouped by box: box b holds [start[b], start[b + 1]), at offsets from its centre in box sides.
  struct Boxes {
    std::vector<std::size_t> start, index;
    std::vector<double> offset;

    void sort(std::span<const double> points, double origin, double scale, std::size_t count);
    std::size_t size(std::size_t box) const { return start[box + 1] - start[box]; }
  };

  void run_cluster(std::span<const double> sources, std::span<const double> weights, std::span<const double> targets,
                   double low, double high, const GaussSums& sums);
  void run_crowded(std::span<const double> sources, std::span<const double> weights, std::span<const double> targets,
                   double low, std::size_t boxes, const GaussSums& sums);
  void run_scattered(std::span<const double> sources, std::span<const double> weights, std::span<const double> targets,
                     const GaussSums& sums);
  void tabulate_hermite();
  void sort_sources(std::span<const double> sources, std::span<const double> weights, double low, std::size_t boxes);
  void add_moments(std::size_t box, double* moments) const;
  void translate(const double* moments, std::size_t from, std::size_t to, double* taylor) const;
  void evaluate(const double* translated, std::size_t box, const GaussSums& sums);
  void sum_box_directly(std::size_t box, std::size_t first, std::size_t last, const GaussSums& sums);
  void sum_box_by_series(std::size_t box, std::size_t first, std::size_t last, const GaussSums& sums);

  const Kernels* kernels_ = nullptr;
  GaussPlan plan_{};
  double scale_ = 0;  // 1 / sqrt(delta): boxes have side 1 in scaled units
  int reach_ = 0;     // boxes on each side that matter
  Boxes sources_, targets_;
  std::vector<double> weights_, hermite_, moments_, scratch_, shifted_;
  std::vector<std::size_t> moments_box_;  // which box each slot of moments_ holds
};

}  // namespace gitamer::detail
