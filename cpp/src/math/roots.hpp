#pragma once

#include <cmath>

namespace gitamer::detail {

// A root of f between a and b, where it changes sign, by the Illinois method with a bisection
// every few steps. Returns a point within `width` of the root, on b's side of it.
template <class Function>
double bracketed_root(Function f, double a, double fa, double b, double fb, double width) {
  constexpr int kMaxSteps = 200, kBisectEvery = 4;  // at least 50 halvings
  int kept = 0;
  for (int step = 1; step <= kMaxSteps && std::abs(b - a) > width && fb != 0; ++step) {
    double x = (a * fb - b * fa) / (fb - fa);
    if (step % kBisectEvery == 0 || !((x - a) * (b - x) > 0)) x = (a + b) / 2;
    const double fx = f(x);
    if (fx == 0 || (fx < 0) == (fb < 0)) {
      b = x, fb = fx;
      if (kept < 0) fa /= 2;
      kept = -1;
    } else {
      a = x, fa = fx;
      if (kept > 0) fb /= 2;
      kept = 1;
    }
  }
  return b;
}

}  // namespace gitamer::detail
