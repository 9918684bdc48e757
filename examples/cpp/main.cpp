#include <cstdio>
#include <gitamer/gitamer.hpp>

int main() {
  const gitamer::Model model{.spot = 100, .rate = 0.06, .vol = 0.3, .dividends = gitamer::Dividends({{0.5, 7}})};
  const gitamer::Option option{.kind = gitamer::Kind::kCall, .strike = 100, .maturity = 1};
  const gitamer::Result result = gitamer::price(option, model, {.tol = 1e-7}, {.greeks = true});
  std::printf("price %.4f, delta %.4f\n", result.price, result.delta);
  return result.status != gitamer::Status::kOk;
}
