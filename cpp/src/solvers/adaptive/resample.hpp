// Interpolates the value just after an ex-date, as a function of the spot just before it, on adaptive panels.
#pragma once

#include <span>
#include <vector>

#include "boundary/window.hpp"
#include "solvers/adaptive/kinks.hpp"
#include "solvers/problem.hpp"

namespace gitamer::detail {

class Resampler {
 public:
  struct Setup {
    const Segment* earlier;          // ends at the ex-date
    const TruncationWindow* window;  // of that segment
    const Kinks* kinks;              // before the drop
    const Basis* basis;
    const Effort* effort;
    double deviations;  // beyond which a kink is flat
    double least_spot;
    Range between_tails;
  };
  struct Panel {
    double low, high;
    double samples[kRows][kMaxNodes];
  };
  static constexpr int kMostAnchors = 4;

  // Covers ranges of ln S before the drop, and also evaluates some anchors, given as ln S after it.
  // False if the tolerance was missed.
  bool run(SegmentValue& later, const Setup& setup, std::span<const Range> ranges, std::span<const double> anchors);

  const std::vector<Panel>& panels() const { return panels_; }  // ascending
  double anchor(int index, int row) const { return anchor_values_[index][row]; }

 private:
  void lay_out(const Range& range);
  double allowed(double low, double high) const;
  bool sample(SegmentValue& later, std::span<const double> anchors);
  double sampled(int row, int i) const;

  Setup setup_{};
  std::vector<Range> pending_, refined_;
  std::vector<Panel> panels_;
  std::vector<double> x_, spots_, allowed_;
  std::vector<QuadratureGoal> goals_;
  Samples samples_;
  double anchor_values_[kMostAnchors][kRows] = {};
};

}  // namespace gitamer::detail
