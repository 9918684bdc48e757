// Before a dividend a put's terminal value is a line in S, deep in the money, so its boundary there is known in closed
// form: it rises from zero once the interest outweighs the dividend, and levels off at a knee (docs/method.md).
// That only places panels and starts guesses. The boundary itself is always solved.
#pragma once

#include "boundary/front.hpp"

namespace gitamer::detail {

struct Asymptote {
  bool exists = false;
  double constant = 0, slope = 0;      // the line
  double least_spot = 0;               // below it the firm cannot pay the cash
  double kink = 0, kink_variance = 0;  // ln S of the kink above the line, and how far it is smoothed already
};

class AsymptoteTracker {
 public:
  // Until the rise, a put is exercised only where the firm cannot pay the whole dividend. That edge grows like
  // S = r t at first, and then ever faster.
  enum class Phase { kBelowCash, kNearingRise, kOnAsymptote, kLevel };

  AsymptoteTracker() = default;
  AsymptoteTracker(const Asymptote& asymptote, const Segment& segment);

  // Finds the phase of a region that starts afresh, or moves on from a phase that has ended.
  void restart(const Front& front);
  void advance(const Front& front);

  Phase phase() const { return phase_; }
  bool below_cash() const { return phase_ <= Phase::kNearingRise; }
  double phase_end() const { return phase_end_; }
  // The age of the singularity that the phase starts from or, nearing the rise, runs toward.
  double origin() const { return origin_; }

  // Brings the end of the next panel forward to what the phase needs. `negligible` is the most that a step may
  // earn, over the error allowed, and still be skipped.
  double stop(const Front& front, double stop, double negligible) const;
  // The depth that the last edge is heading for by `age`, or infinity.
  double heading(const Front& front, double age) const;
  // The region has just opened along the whole line at once.
  bool jumped(const Front& front) const {
    return asymptote_.exists && front.fresh && front.region.edges == 1 && phase_ == Phase::kLevel;
  }

 private:
  void enter(Phase phase, double origin, double end) { phase_ = phase, origin_ = origin, phase_end_ = end; }
  bool applies(const Front& front) const;
  void seek_knee(const Front& front);
  double knee(double age) const;  // ln S at which the line stops serving
  template <class Spot>
  double age_of(const Front& front, Spot spot) const;

  Asymptote asymptote_;
  double constant_ = 0, slope_ = 0;  // discounted to the segment's start
  Phase phase_ = Phase::kLevel;
  double origin_ = 0, phase_end_ = kInfinity, rise_ = kInfinity;
};

}  // namespace gitamer::detail
