// When a solved option is exercised, and its sensitivity to the curves at each time. A change in a curve moves the
// price by its term in the pricing equation, summed over the paths that are still held (docs/method.md). Those terms
// are martingales, so between ex-dates they change only by what flows through an edge, where they are known in closed
// form.
#pragma once

#include <vector>

#include "solvers/adaptive/stopping_plan.hpp"
#include "solvers/adaptive/survivors.hpp"
#include "solvers/stopping.hpp"

namespace gitamer::detail {

// Holds scratch memory.
class StoppingPass {
 public:
  // The solve must have kept its segments, with Greeks. `spot` is in strikes.
  void run(const Solved& solved, double spot, Stopping& stopping);

 private:
  void open_segment(int index);
  void take_step(std::size_t index, const Region& from);
  void balance(double left_over);
  void round_off(std::size_t first);
  void close_segment(const StoppingStep& step);
  void find_cuts(const StoppingStep& step, bool last);
  Region region_after(int segment) const;
  void stop(double time, double mass, bool after_drop, bool early = true);

  const Solved* solved_;
  Stopping* stopping_;
  double omega_, discount_;
  Stopping::Moment now_;
  std::vector<StoppingStep> steps_;
  std::vector<double> cuts_;
  Survivors survivors_;
  SegmentValue value_;
  Samples samples_;
};

}  // namespace gitamer::detail
