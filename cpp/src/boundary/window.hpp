// Where the spots can get to, and so how much an error at each place matters.
#pragma once

#include <span>
#include <vector>

#include "model/timeline.hpp"
#include "tuning/adaptive.hpp"

namespace gitamer::detail {

// The paths k deviations below the lowest spot and above the highest, over one segment. The spot rises with every
// Brownian increment, so they bound it even across cash dividends. The upper ones use the share measure.
class TruncationWindow {
 public:
  struct Spec {
    double lowest_spot, highest_spot;  // in strikes
    double deviations;                 // the window's half-width
    double least_spot;                 // below it, a value is linear to within the tolerance
    double tol;
  };

  static void chart(const Kernels& kernels, std::span<const Segment> segments, const Spec& spec,
                    std::vector<TruncationWindow>& reaches);

  // The window in xi, which is widest at the segment's end.
  double lowest() const { return lowest_; }
  double highest() const { return highest_; }
  // The level beyond which early exercise cannot matter.
  double deepest(double omega) const;
  // The error allowed where the spots are sure to be.
  double tol() const { return tol_; }
  // The error allowed somewhere in [low, high], in xi.
  double allowed(double low, double high, double age) const;

 private:
  static constexpr int kPaths = 4;

  double low_[kPaths], high_[kPaths];  // ln S at the segment's start, for k = 0, spacing, ...
  double spacing_, variance_before_, deviation_before_, variance_;
  double forward_;  // ln of the highest spot's forward at the segment's start
  double lowest_, highest_, tol_;
};

}  // namespace gitamer::detail
