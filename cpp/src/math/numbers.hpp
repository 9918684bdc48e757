#pragma once

#include <limits>

namespace gitamer::detail {

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();
inline constexpr double kEpsilon = std::numeric_limits<double>::epsilon();
inline constexpr double kInvSqrtTwoPi = 0.3989422804014327;

// The whole part of x, but no more than `most`, which NaN also gives.
constexpr int whole(double x, int most) { return x < most ? static_cast<int>(x) : most; }

constexpr double square(double x) { return x * x; }

}  // namespace gitamer::detail
