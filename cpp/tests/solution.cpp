#include <doctest/doctest.h>

#include <cmath>
#include <vector>

#include "gitamer/gitamer.hpp"

using namespace gitamer;

namespace {

// Haug, Haug and Lewis (2003), Table 3.
const Option kCall{Kind::kCall, 100, 1};
const Model kModel{.spot = 100, .rate = 0.06, .vol = 0.3, .dividends = Dividends({{0.5, 7}})};
constexpr double kPublished = 11.6564;

}  // namespace

TEST_CASE("a solution prices any spot, and knows where to exercise") {
  const Solution solution(kCall, kModel);
  CHECK(std::abs(solution.price(std::vector{0.0, 100.0, 1e9}, true)[1].price - kPublished) < 1e-4);
  CHECK(solution.exercise_region(0.5, Side::kBefore).lower > 100);
  CHECK(std::isnan(solution.exercise_region(0.5).lower));
}

TEST_CASE("the density's mean is the forward") {
  CHECK(std::abs(Density(kModel, 1).mean() - (100 * std::exp(0.06) - 7 * std::exp(0.03))) < 1e-9);
}

TEST_CASE("a published price implies its volatility and its strike") {
  const std::vector quotes{kPublished, -1.0};
  const auto vols = implied(Unknown::kVol, {&kCall, 1}, {&kModel, 1}, quotes, {}, true);
  CHECK(std::abs(vols[0].value - 0.3) < 1e-5);
  CHECK(vols[1].status == Status::kBelowMinimum);
  CHECK(std::abs(implied(Unknown::kStrike, {&kCall, 1}, {&kModel, 1}, quotes)[0].value - 100) < 1e-3);
}
