// Times the C++ core: typical prices on each instruction set, and where the FGT overtakes the direct routes.
#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <vector>

#include "gauss/convolution.hpp"
#include "gitamer/gitamer.hpp"
#include "math/numbers.hpp"

using namespace gitamer;
using namespace gitamer::detail;

namespace {

// The fastest of many runs, in microseconds: noise only ever adds time.
template <class Work>
double fastest(Work work) {
  using Clock = std::chrono::steady_clock;
  std::chrono::duration<double, std::micro> best = std::chrono::hours(1);
  for (const auto stop = Clock::now() + std::chrono::milliseconds(100); Clock::now() < stop;) {
    const auto start = Clock::now();
    work();
    best = std::min<decltype(best)>(best, Clock::now() - start);
  }
  return best.count();
}

std::vector<double> scattered(int count, double width) {
  constexpr double kGolden = 0.6180339887498949;
  std::vector<double> points(count);
  for (int i = 0; i < count; ++i) points[i] = width * (std::fmod(i * kGolden, 1.0) - 0.5);
  return points;
}

void prices() {
  const Dividends quarterly({{0.11, 0.6}, {0.36, 0.6}, {0.61, 0.6}, {0.86, 0.6}});
  std::puts("one price, microseconds\n             put  put, 4 dividends  call, 4 dividends");
  for (const auto& name : instruction_sets()) {
    const Settings settings{.instruction_set = name};
    const auto time = [&](Kind kind, const Dividends& dividends) {
      return fastest([&] { price({kind, 105, 1}, {100, 0.045, 0.25, 0.0, dividends}, settings); });
    };
    std::printf("%-9s %6.1f %17.1f %18.1f\n", name.c_str(), time(Kind::kPut, {}), time(Kind::kPut, quarterly),
                time(Kind::kCall, quarterly));
  }
}

void point_sums() {
  const Kernels& kernels = select_kernels("");
  GaussTransform transform;
  std::puts("\nsums of Gaussians over 10 boxes, error 1e-12, microseconds\n  points       FGT    direct  ratio");
  for (const int count : {32, 64, 96, 128, 256, 4096, 65536, 1048576}) {
    const std::vector<double> points = scattered(count, 10), weights(count, 1.0);
    std::vector<double> sums(count);
    const double fast = fastest([&] {
      transform.run(kernels, points, weights, points, 1, {1e-12, hermite_order(5e-13), true}, {sums.data()});
    });
    constexpr int kMostDirect = 4096;
    const double direct =
        count > kMostDirect ? kNan
                            : fastest([&] { transform.run_direct(kernels, points, weights, points, 1, sums.data()); });
    std::printf("%8d %9.1f %9.1f %6.1f\n", count, fast, direct, direct / fast);
  }
}

void panel_convolutions() {
  const Kernels& kernels = select_kernels("");
  SpotFunction function;
  function.reset(kernels, lobatto(12), false);
  function.add_line(-1, {}, false);
  double samples[kRows][kMaxNodes] = {{0, 1, 2, 3, 4, 5, 5, 4, 3, 2, 1, 0}};
  for (const double high : {-0.3, 0.3, 1.0}) function.add_polynomial(high, samples);
  function.add_line(kInfinity, {}, false);
  Convolution convolution;
  Samples out;
  std::puts("\none ex-date's convolution, microseconds\n   spots  as chosen    direct");
  for (const int count : {64, 128, 256, 512, 1024, 8192}) {
    std::vector<double> means = scattered(count, 1), variances(count, 0.02);
    const double chosen =
        fastest([&] { convolution.run(kernels, function, means, 0.02, Detail::kValue, 1e-8, 0, out); });
    const double direct = fastest([&] {
      kernels.convolve(function.panels().data(), 5, function.basis(), count, means.data(), variances.data(),
                       Detail::kValue, out.columns());
    });
    std::printf("%8d %10.1f %9.1f\n", count, chosen, direct);
  }
}

}  // namespace

int main() {
  prices();
  point_sums();
  panel_convolutions();
}
