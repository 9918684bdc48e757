// Curves as polynomials, and a contract's life as segments and pieces. The expected integrals are closed forms.
#include <doctest/doctest.h>

#include <cmath>

#include "model/timeline.hpp"

using namespace gitamer;
using namespace gitamer::detail;

namespace {

constexpr double kAllowed = 1e-8;

std::vector<Fit> fits_of(const Model& model, double allowed) {
  Clock clock;
  clock.set(Market::of(model), 0, 1, 0);
  std::vector<Fit> fits;
  CurveFitter().run(select_kernels(""), clock, {allowed, kInfinity}, fits);
  return fits;
}

Timeline timeline_of(const Model& model, bool american) {
  Timeline timeline;
  timeline.build(Market::of(model), {&select_kernels(""), 1, 50, -1, 0, american, 0, {kAllowed, kInfinity}});
  return timeline;
}

}  // namespace

TEST_CASE("a fit follows an exponential rate") {
  const auto integral = [](double t) { return 0.04 * t - 0.01 * std::expm1(-3 * t); };
  const auto fits = fits_of({100, Curve::exponential(0.03, 3, 0.04), 0.2}, kAllowed);
  CHECK((fits.front().from == 0 && fits.back().to == 1));
  for (const Fit& fit : fits)
    for (const double share : {0.0, 0.13, 0.5, 0.91, 1.0}) {
      const double exact = integral(std::lerp(fit.from, fit.to, share)) - integral(fit.from);
      CHECK(std::abs(horner(fit.accrual.rate, fit.accrual.terms, 1 - 2 * share) - exact) < kAllowed);
    }
}

TEST_CASE("a big step ends a fit, and hundreds of small ones do not") {
  const auto stepped = fits_of({100, Curve::piecewise({0.3, 1}, {0.01, 0.06}), 0.2}, kAllowed);
  REQUIRE(stepped.size() == 2);
  CHECK(stepped[0].to == 0.3);
  std::vector<double> days, rates;
  for (int day = 1; day <= 365; ++day) days.push_back(day / 365.0), rates.push_back(0.03 + 0.01 * day / 365);
  CHECK(fits_of({100, Curve::piecewise(days, rates), 0.2}, 1e-7).size() == 1);
}

TEST_CASE("segments end at ex-dates, and hold their drops in strikes") {
  const Model model{100, 0.05, 0.2, 0.01, Dividends({{0.25, 2}, {1.5, 2}}, {{0.75, 0.1}})};
  const Timeline american = timeline_of(model, true), european = timeline_of(model, false);
  REQUIRE(american.segments().size() == 3);
  const Segment& middle = american.segments()[1];
  CHECK((middle.start == 0.25 && middle.end == 0.75 && middle.drop.proportion == doctest::Approx(0.1)));
  CHECK(american.segments()[0].drop.cash == 2.0 / 50);
  CHECK(middle.variance_before == doctest::Approx(0.01));
  CHECK(middle.drift() == doctest::Approx(0.02));
  REQUIRE(european.segments().size() == 2);  // the proportion is folded into the yield
  CHECK(european.segments()[1].totals.yield == doctest::Approx(0.0075 - std::log(0.9)));
}

TEST_CASE("a piece ends where the rate changes sign") {
  const Timeline timeline = timeline_of({100, Curve::linear({0, 1}, {-0.01, 0.03}), 0.2}, true);
  int at_zero = 0;
  for (const Segment& segment : timeline.segments())
    for (const Piece& piece : timeline.pieces(segment))
      at_zero += std::abs(segment.end - piece.end / 0.04 - 0.25) < 1e-6;
  CHECK(at_zero == 1);
}
