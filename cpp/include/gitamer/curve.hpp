#pragma once

#include <memory>
#include <vector>

namespace gitamer {

namespace detail {
struct CurveShape;
}

/// An instantaneous rate, yield or volatility against time in years. Immutable and cheap to copy.
class Curve {
 public:
  Curve(double level = 0) : level_(level) {}  // implicit: a number is a flat curve

  /// values[i] holds up to times[i], and the last one after it.
  static Curve piecewise(std::vector<double> times, std::vector<double> values);
  /// Straight lines through (times[i], values[i]), flat before the first and after the last.
  /// A time given twice makes a step.
  static Curve linear(const std::vector<double>& times, const std::vector<double>& values);
  /// amplitude * exp(-decay * t) + level.
  static Curve exponential(double amplitude, double decay, double level);

  double operator()(double time) const;

  /// The curve is level() plus shape(), which is null for a flat one. For the library's own use.
  double level() const { return level_; }
  const detail::CurveShape* shape() const { return shape_.get(); }

 private:
  explicit Curve(detail::CurveShape&& shape);

  double level_ = 0;
  std::shared_ptr<const detail::CurveShape> shape_;
};

}  // namespace gitamer
