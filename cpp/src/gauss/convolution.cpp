#include "gauss/convolution.hpp"

#include <algorithm>
#include <cmath>

#include "math/numbers.hpp"
#include "tuning/batch.hpp"

namespace gitamer::detail {
namespace {

namespace tuned = tuning::convolution;

constexpr double kSourceReach = 8.5;  // deviations: the mass beyond is 1e-17
constexpr double kCellWidth = 3;      // deviations
constexpr int kCellPoints = 16;       // integrate a Gaussian times a panel's polynomial over a cell to 1e-14

}  // namespace

void Samples::resize(int count, Detail detail) {
  const std::size_t room = padded(count);
  if (value.size() < room) value.resize(room), slope.resize(room), curvature.resize(room);
  if (detail == Detail::kTangents && tangent[0].size() < room)
    for (auto& column : tangent) column.resize(room);
}

Expectations Samples::columns() {
  return {value.data(),
          slope.data(),
          curvature.data(),
          {tangent[0].data(), tangent[1].data(), tangent[2].data(), tangent[3].data()}};
}

double Convolution::run(const Kernels& kernels, const SpotFunction& f, std::vector<double>& means, double variance,
                        Detail detail, double tol, int order, Samples& out) {
  const int count = static_cast<int>(means.size());
  out.resize(count, detail);
  if (count * static_cast<double>(f.panels().size()) > tuned::kTransformSetup) {
    const double error = run_transform(kernels, f, means, variance, detail, tol, order, out);
    if (error > 0) return error;
  }
  means.resize(padded(count), means.back());
  variances_.assign(means.size(), variance);
  kernels.convolve(f.panels().data(), static_cast<int>(f.panels().size()), f.basis(), count, means.data(),
                   variances_.data(), detail, out.columns());
  return 0;
}

// Returns 0, having done nothing, where the direct route is faster or the transform cannot meet `tol`.
double Convolution::run_transform(const Kernels& kernels, const SpotFunction& f, std::span<const double> means,
                                  double variance, Detail detail, double tol, int order, Samples& out) {
  constexpr double kRounding = 1e-14;
  constexpr double kDerivativeMargin = 1e-3;  // each derivative of a series of order p loses a factor of about p
  const double deviation = std::sqrt(variance);
  const auto [lowest, highest] = std::ranges::minmax(means);
  const double low = lowest - kSourceReach * deviation, high = highest + variance + kSourceReach * deviation;
  double panels_in_range = 0;
  for (const SpotPanel& panel : f.panels()) panels_in_range += panel.high > low && panel.low < high;
  const double cells = (high - low) / (kCellWidth * deviation) + panels_in_range;
  const double panels_a_mean = 1 + (panels_in_range - 1) * std::min(1.0, 2 * kSourceReach * deviation / (high - low));
  const int rows = detail == Detail::kTangents ? kRows : 1;
  const double count = static_cast<double>(means.size());
  if (rows * (tuned::kTransformSetup + tuned::kCostPerSource * kCellPoints * cells + tuned::kCostPerMean * count) >
      panels_a_mean * count)
    return 0;

  place_sources(f, low, high, deviation, rows);
  double total = 0;
  for (const double weight : weights_[0]) total += std::abs(weight);
  const double relative = std::min(tol / total, 1.0) * (detail == Detail::kValue ? 1 : kDerivativeMargin);
  if (total * kRounding > tol) return 0;
  const GaussPlan plan{std::max(relative, kEpsilon), order ? order : hermite_order(std::max(relative, kEpsilon)), true};
  const bool derivatives = detail > Detail::kValue;
  transform_.run(
      kernels, sources_, weights_[0], means, 2 * variance, plan,
      {out.value.data(), derivatives ? out.slope.data() : nullptr, derivatives ? out.curvature.data() : nullptr});
  for (int row = 1; row < rows; ++row)
    transform_.run(kernels, sources_, weights_[row], means, 2 * variance, plan, {out.tangent[row - 1].data()});
  return total * hermite_error(plan.order);
}

void Convolution::place_sources(const SpotFunction& f, double low, double high, double deviation, int rows) {
  const GaussRule& rule = gauss_legendre(kCellPoints);
  sources_.clear();
  for (auto& weights : weights_) weights.clear();
  for (const SpotPanel& panel : f.panels()) {
    const double from = std::max(panel.low, low), to = std::min(panel.high, high);
    if (!(to > from)) continue;
    const int cells = static_cast<int>(std::ceil((to - from) / (kCellWidth * deviation)));
    const double width = (to - from) / cells;
    for (int cell = 0; cell < cells; ++cell)
      for (int j = 0; j < kCellPoints; ++j) {
        const double x = from + width * (cell + rule.node[j]),
                     mass = kInvSqrtTwoPi * width / deviation * rule.weight[j];
        sources_.push_back(x);
        for (int row = 0; row < rows; ++row) weights_[row].push_back(mass * f.value(panel, x, row));
      }
  }
}

}  // namespace gitamer::detail
