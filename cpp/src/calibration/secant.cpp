#include "calibration/secant.hpp"

#include <algorithm>
#include <cmath>

namespace gitamer::detail {
namespace {

constexpr int kMaxSteps = 80, kSecantSteps = 8;             // after those, every other step bisects
constexpr double kMatched = 0.4;                            // leaves room for the pricer's own error
constexpr double kNearlyMatched = 30, kTrustedSecant = 50;  // for a last step that is not priced
constexpr int kMostPolishing = 2;

}  // namespace

Secant::Secant(const InversionSetup& setup)
    : setup_(setup), x_(std::clamp(setup.start, setup.low, setup.high)), low_(setup.low), high_(setup.high) {}

std::optional<Inversion> Secant::advance(const Mismatch& now) {
  const int step = steps_++;
  if (!now.sound || std::isnan(now.residual) || step == kMaxSteps) return Inversion{kNan, Status::kToleranceNotMet};
  const double size = std::abs(now.residual);
  const bool below = now.residual < 0;
  if (size >= now.doubt) {
    if (x_ == (below ? setup_.high : setup_.low))
      return Inversion{kNan, below ? Status::kAboveMaximum : Status::kBelowMinimum};
    (below ? low_ : high_) = x_;
    (below ? low_known_ : high_known_) = true;
  }

  if (const double secant = (now.straight - before_.straight) / (x_ - x_before_);
      secant > 0 && std::abs(now.residual - before_.residual) > before_.doubt)
    setup_.slope = secant;
  const double next = x_ - now.straight / setup_.slope;
  const bool inside = next >= low_ && next <= high_, settled = std::abs(next - x_) < setup_.precision;
  // The secant's slope is off in proportion to its length, and the last step leaves that share of the residual.
  const bool trusted = inside && settled && size * std::abs(x_ - x_before_) < kTrustedSecant * setup_.precision;
  if (step > 0 && now.doubt == 0) {
    if (size <= kMatched && (settled || !inside || polishing_++ == kMostPolishing))
      return Inversion{trusted ? next : x_};
    if (before_.doubt == 0 && trusted && size < kNearlyMatched) return Inversion{next};
  }
  if (std::isfinite(now.straight)) x_before_ = x_, before_ = now;
  x_ = safeguard(next, inside, below, step);
  return std::nullopt;
}

double Secant::safeguard(double next, bool inside, bool below, int step) {
  constexpr double kLongestSecant = 4, kNearestToBound = 1.0 / 16;  // strides
  double& stride = setup_.stride;
  const bool bracketed = below ? high_known_ : low_known_, slow = step >= kSecantSteps;
  if (inside && !(slow && step % 2 == 0))
    return bracketed ? next : std::clamp(next, x_ - kLongestSecant * stride, x_ + kLongestSecant * stride);
  stride *= 2;
  if (bracketed) return (x_ + (below ? high_ : low_)) / 2;
  if (below) return std::min(x_ + stride, high_);
  return slow ? low_ : std::max(x_ - stride, std::min((x_ + low_) / 2, low_ + kNearestToBound * stride));
}

}  // namespace gitamer::detail
