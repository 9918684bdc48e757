#include <algorithm>
#include <cmath>
#include <utility>

#include "gitamer/errors.hpp"
#include "gitamer/limits.hpp"
#include "model/messages.hpp"
#include "model/term.hpp"

namespace gitamer {
namespace detail {
namespace {

std::size_t piece_up_to(const CurveShape* shape, double time) {
  return shape ? std::lower_bound(shape->ends.begin(), shape->ends.end() - 1, time) - shape->ends.begin() : 0;
}

void check_knots(const std::vector<double>& times, const std::vector<double>& values, bool repeats_allowed) {
  if (times.empty() || times.size() != values.size())
    throw InputError("a curve needs as many values as times, and at least one; got " + std::to_string(times.size()) +
                     " times and " + std::to_string(values.size()) + " values");
  if (times.size() > kMaxKnots)
    throw LimitError("a curve may have at most " + std::to_string(kMaxKnots) + " knots, got " +
                     std::to_string(times.size()));
  for (std::size_t i = 0; i < times.size(); ++i) {
    if (!(times[i] >= 0)) throw InputError(complaint("curve times", "zero or more", times[i], i));
    if (i && !(times[i] > times[i - 1] || (repeats_allowed && times[i] == times[i - 1])))
      throw InputError(complaint("curve times", "sorted in increasing order", times[i], i) + ", after " +
                       text_of(times[i - 1]));
    if (!std::isfinite(values[i])) throw InputError(complaint("curve values", "finite", values[i], i));
  }
}

}  // namespace

void CurveShape::clear() {
  for (auto* column : {&ends, &starts, &slopes, &lowest, &highest}) column->clear();
  stepped = true;
}

void CurveShape::add_piece(double end, double start, double slope) {
  if (end <= (ends.empty() ? 0 : ends.back())) return;
  if (!ends.empty() && slope == 0 && slopes.back() == 0 && start == starts.back()) {
    ends.back() = end;  // a repeated value is no knot
    return;
  }
  double low = start, high = start;
  if (const std::size_t count = ends.size()) {
    const double length = ends.back() - (count > 1 ? ends[count - 2] : 0);
    const double reached = starts.back() + slopes.back() * length;
    low = std::min({low, reached, lowest.back()});
    high = std::max({high, reached, highest.back()});
  }
  stepped &= slope == 0;
  ends.push_back(end);
  starts.push_back(start);
  slopes.push_back(slope);
  lowest.push_back(low);
  highest.push_back(high);
}

std::size_t Term::piece_after(double time) const {
  return shape ? std::upper_bound(shape->ends.begin(), shape->ends.end() - 1, time) - shape->ends.begin() : 0;
}

Range Term::range(double horizon) const {
  if (!shape) return {level, level};
  const std::size_t last = piece_up_to(shape, horizon);
  if (shape->stepped) {
    const double low = level + scale * shape->lowest[last], high = level + scale * shape->highest[last];
    return {std::min(low, high), std::max(low, high)};
  }
  const double at_horizon = stretch(last, horizon).at(0);
  const auto [low, high] = std::minmax({level + scale * (shape->lowest[last] + shape->amplitude),
                                        level + scale * (shape->highest[last] + shape->amplitude), at_horizon});
  return {low, high};
}

}  // namespace detail

Curve::Curve(detail::CurveShape&& shape) {
  if (shape.ends.size() == 1 && shape.amplitude == 0)
    level_ = shape.starts[0];
  else
    shape_ = std::make_shared<const detail::CurveShape>(std::move(shape));
}

Curve Curve::piecewise(std::vector<double> times, std::vector<double> values) {
  detail::check_knots(times, values, false);
  times.back() = detail::kInfinity;
  detail::CurveShape shape;
  for (std::size_t i = 0; i < times.size(); ++i) shape.add_piece(times[i], values[i], 0);
  return Curve(std::move(shape));
}

Curve Curve::linear(const std::vector<double>& times, const std::vector<double>& values) {
  detail::check_knots(times, values, true);
  if (!std::isfinite(times.back()))
    throw InputError(detail::complaint("curve times", "finite", times.back(), times.size() - 1));
  detail::CurveShape shape;
  shape.add_piece(times[0], values[0], 0);
  for (std::size_t i = 1; i < times.size(); ++i)
    if (times[i] > times[i - 1])
      shape.add_piece(times[i], values[i - 1], (values[i] - values[i - 1]) / (times[i] - times[i - 1]));
  shape.add_piece(detail::kInfinity, values.back(), 0);
  return Curve(std::move(shape));
}

Curve Curve::exponential(double amplitude, double decay, double level) {
  for (const auto& [name, value] : {std::pair{"amplitude", amplitude}, {"decay", decay}, {"level", level}})
    if (!std::isfinite(value)) throw InputError(detail::complaint(std::string("curve ") + name, "finite", value));
  if (decay == 0 || amplitude == 0) return Curve(amplitude + level);
  detail::CurveShape shape;
  shape.add_piece(detail::kInfinity, level, 0);
  shape.amplitude = amplitude;
  shape.decay = decay;
  shape.stepped = false;
  return Curve(std::move(shape));
}

double Curve::operator()(double time) const {
  return detail::Term::of(*this).stretch(detail::piece_up_to(shape(), time), time).at(0);
}

}  // namespace gitamer
