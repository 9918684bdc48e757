// A spot function against Gaussians of one width, at many means: by the FGT where that is faster.
#pragma once

#include <vector>

#include "gauss/fgt.hpp"
#include "gauss/spot_function.hpp"

namespace gitamer::detail {

// Columns of results at a list of points, each with room for whole SIMD vectors.
struct Samples {
  std::vector<double> value, slope, curvature, tangent[kTangents];

  void resize(int count, Detail detail);
  Expectations columns();
  double row(int row, int i) const { return row ? tangent[row - 1][i] : value[i]; }
};

class Convolution {
 public:
  // Sets out[i] = E[f(X)] for X normal with mean means[i]. `means` is padded in place.
  // An `order` of 0 is taken from `tol`, the absolute error allowed. Returns the FGT's error bound, or 0.
  double run(const Kernels& kernels, const SpotFunction& f, std::vector<double>& means, double variance, Detail detail,
             double tol, int order, Samples& out);

 private:
  double run_transform(const Kernels& kernels, const SpotFunction& f, std::span<const double> means, double variance,
                       Detail detail, double tol, int order, Samples& out);
  void place_sources(const SpotFunction& f, double low, double high, double deviation, int rows);

  GaussTransform transform_;
  std::vector<double> variances_, sources_, weights_[kRows];
};

}  // namespace gitamer::detail
