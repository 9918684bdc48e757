// Where the value is curved: the kinks that it has had, each smoothed by the variance since.
// They lay out the spot panels, which then adapt, and bound the range outside which the value is a line.
#pragma once

#include <array>

#include "boundary/segment_value.hpp"
#include "tuning/adaptive.hpp"

namespace gitamer::detail {

struct Kink {
  double x = 0, variance = 0;  // x = ln S
};

class Kinks {
 public:
  void reset_to_strike() { *this = {}; }

  // Moves to the start of a solved segment, whose edges have been smooth for `smoothness`.
  void cross_segment(const SolvedSegment& solved, double smoothness, bool below_cash);
  // Moves to just before a drop.
  void cross_drop(const Drop& drop);
  // Once the panels there are laid out, the edges are sharp kinks, and so is the spot that the drop takes to zero.
  void sharpen(const Drop& drop, bool reaches_zero);
  void add_kink(double x);
  // The value is a line beyond x, on the side given by the sign of `direction`.
  void end_at(double x, double direction) { (direction > 0 ? highest_ : lowest_) = {x, 0}; }

  Range curved_range(double deviations) const;
  // The widest panel from x that spans at most `width` deviations of each kink within `radius` of them.
  double panel_width(double x, double width, double radius) const;

  // The latest exercise boundary, or else the strike, and the cash paid since.
  const Kink& main() const { return main_; }
  double cash_since_main() const { return cash_since_main_; }

 private:
  void add(const Kink& kink);
  void include(const Kink& kink);

  std::array<Kink, tuning::kinks::kKept> kinks_{};  // the first is the strike
  int count_ = 1, edges_ = 0;
  Kink lowest_, highest_, main_;
  double cash_since_main_ = 0;
};

}  // namespace gitamer::detail
