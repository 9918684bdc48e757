#include "calibration/secant.hpp"

#include <algorithm>
#include <cmath>

namespace gitamer::detail {
namespace {

constexpr int kMaxSteps = 80, kSecantSteps = 8;  // after those, every other step bisects
constexpr double kMatched = 0.4;                 // leaves room for the pricer's own error
// A last step is not priced if it starts within this residual, and leaves less than these shares of the error allowed
// and of the precision.
constexpr double kNearlyMatched = 15, kLeftOfResidual = 0.2, kLeftOfPrecision = 0.1;
// It leaves the share by which the slope is off. That is taken as the sum of: this times the secant's length in
// strides; this share of a rough price's doubt over the secant's rise; and the share that the step before left.
constexpr double kCurvature = 0.5, kDoubtShare = 0.3;
constexpr int kMostPolishing = 2;

}  // namespace

Secant::Secant(const InversionSetup& setup)
    : setup_(setup),
      x_(std::clamp(setup.start, setup.low, setup.high)),
      low_(setup.low),
      high_(setup.high),
      first_stride_(setup.stride) {}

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

  const double secant = (now.straight - before_.straight) / (x_ - x_before_);
  const double rise = std::abs(now.residual - before_.residual);
  const bool measured = secant > 0 && rise > before_.doubt;
  if (measured) setup_.slope = secant;
  const double next = x_ - now.straight / setup_.slope, move = std::abs(next - x_);
  const bool inside = next >= low_ && next <= high_;
  if (step > 0 && now.doubt == 0) {
    const double off =
        kCurvature * std::abs(x_ - x_before_) / first_stride_ + (kDoubtShare * before_.doubt + size) / rise;
    if (measured && inside && size < kNearlyMatched && size * off < kLeftOfResidual &&
        move * off < kLeftOfPrecision * setup_.precision)
      return Inversion{next};
    if (size <= kMatched && (move < setup_.precision || !inside || polishing_++ == kMostPolishing))
      return Inversion{x_};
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
