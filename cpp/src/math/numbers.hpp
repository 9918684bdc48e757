#pragma once

#include <bit>
#include <cstdint>
#include <limits>

namespace gitamer::detail {

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();
inline constexpr double kEpsilon = std::numeric_limits<double>::epsilon();
inline constexpr double kInvSqrtTwoPi = 0.3989422804014327;

// The whole part of x, but no more than `most`, which NaN also gives.
constexpr int whole(double x, int most) { return x < most ? static_cast<int>(x) : most; }

constexpr double square(double x) { return x * x; }

// ln x to 0.006, for counting nodes: the exponent, plus a parabola in the mantissa. At most 711, which NaN also gives.
constexpr double rough_log(double x) {
  constexpr int kMantissaBits = 52, kBias = 1023;
  constexpr std::uint64_t kOne = std::uint64_t{1} << kMantissaBits, kSign = std::uint64_t{1} << 63;
  constexpr double kLn2 = 0.6931471805599453, kBow = 0.3466;
  const std::uint64_t bits = std::bit_cast<std::uint64_t>(x) & ~kSign;
  const double fraction = static_cast<double>(static_cast<std::int64_t>(bits % kOne)) / kOne;
  return kLn2 * (static_cast<int>(bits / kOne) - kBias + fraction * (1 + kBow * (1 - fraction)));
}

}  // namespace gitamer::detail
