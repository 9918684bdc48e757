#include "gauss/fgt.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <tuple>

#include "math/numbers.hpp"
#include "tuning/batch.hpp"

namespace gitamer::detail {
namespace {

namespace tuned = tuning::fgt;

constexpr int kHermiteRoom = 2 * kMaxHermiteOrder + kMaxLanes;
constexpr std::size_t kNoBox = static_cast<std::size_t>(-1);
constexpr std::size_t kChunk = 1024;  // points a kernel call: they stay in the first-level cache
// Points that are sorted at a time where the boxes are crowded: they stay in the second-level cache. Each box should
// get some vectors of them.
constexpr std::size_t kSlice = 8192, kMostCrowdedBoxes = kSlice / (4 * kMaxLanes);

constexpr auto kInverseFactorial = [] {
  std::array<double, kMaxHermiteOrder> inverses{};
  double factorial = 1;
  for (int k = 0; k < kMaxHermiteOrder; factorial *= ++k) inverses[k] = 1 / factorial;
  return inverses;
}();

using Series = std::array<double, kMaxHermiteOrder + kMaxLanes>;

}  // namespace

// Cramer's inequality bounds term p by 1.09 (r sqrt 2)^p / sqrt(p!) at a distance r = 1/2 from the box's centre.
// The Hermite and Taylor series each lose that, and their later terms a quarter more.
double hermite_error(int order) {
  double error = 3;
  for (int p = 1; p <= order; ++p) error /= std::sqrt(2.0 * p);
  return error;
}

int hermite_order(double tol) {
  int order = 1;
  for (double error = hermite_error(1); error > tol && order < kMaxHermiteOrder;) error /= std::sqrt(2.0 * ++order);
  return order;
}

void GaussTransform::Boxes::sort(std::span<const double> points, double origin, double scale, std::size_t count) {
  const auto box_of = [&](double point) { return static_cast<std::ptrdiff_t>((point - origin) * scale); };
  start.assign(count + 2, 0);
  for (const double point : points) ++start[box_of(point) + 2];
  std::partial_sum(start.begin(), start.end(), start.begin());
  index.resize(points.size());
  offset.resize(points.size() + kMaxLanes);
  for (std::size_t i = 0; i < points.size(); ++i) {
    const std::ptrdiff_t box = box_of(points[i]);
    const std::size_t at = start[box + 1]++;
    index[at] = i;
    offset[at] = (points[i] - origin) * scale - static_cast<double>(box) - 0.5;
  }
}

void GaussTransform::run(const Kernels& kernels, std::span<const double> sources, std::span<const double> weights,
                         std::span<const double> targets, double delta, const GaussPlan& plan, const GaussSums& sums) {
  kernels_ = &kernels;
  plan_ = plan;
  plan_.always_expand |= sums.slope != nullptr;
  scale_ = 1 / std::sqrt(delta);
  reach_ = static_cast<int>(std::ceil(std::sqrt(std::log(2 / std::min(plan.tol, hermite_error(plan.order))))));
  if (!plan_.always_expand &&
      static_cast<double>(sources.size()) * static_cast<double>(targets.size()) < tuned::kPairsPerSeries * reach_)
    return run_direct(kernels, sources, weights, targets, delta, sums.value);
  for (double* out : {sums.value, sums.slope, sums.curvature})
    if (out) std::fill_n(out, targets.size(), 0.0);
  if (sources.empty() || targets.empty()) return;
  tabulate_hermite();

  double low[2] = {kInfinity, kInfinity}, high[2] = {-kInfinity, -kInfinity};
  for (const auto points : {sources, targets})
    for (std::size_t i = 0; i < points.size(); i += 2) {
      const double second = points[std::min(i + 1, points.size() - 1)];
      low[0] = std::min(low[0], points[i]), high[0] = std::max(high[0], points[i]);
      low[1] = std::min(low[1], second), high[1] = std::max(high[1], second);
    }
  const double lowest = std::min(low[0], low[1]), highest = std::max(high[0], high[1]);
  // A position n boxes from the origin is rounded by n epsilon, which must stay within the tolerance.
  const double boxes = (highest - lowest) * scale_;
  if (boxes <= static_cast<double>(sources.size() + targets.size()) &&
      boxes * kEpsilon <= std::max(plan.tol, 64 * kEpsilon))
    run_cluster(sources, weights, targets, lowest, highest, sums);
  else
    run_scattered(sources, weights, targets, sums);
}

void GaussTransform::run_direct(const Kernels& kernels, std::span<const double> sources,
                                std::span<const double> weights, std::span<const double> targets, double delta,
                                double* sums) {
  for (std::size_t i = 0; i < targets.size(); i += kChunk) {
    const int count = static_cast<int>(std::min(kChunk, targets.size() - i));
    shifted_.assign(padded(count), 0.0);
    scratch_.assign(padded(count), 0.0);
    std::copy_n(&targets[i], count, shifted_.begin());
    for (std::size_t j = 0; j < sources.size(); j += kChunk)
      kernels.gauss_direct(static_cast<int>(std::min(kChunk, sources.size() - j)), &sources[j], &weights[j], count,
                           shifted_.data(), 1 / std::sqrt(delta), scratch_.data());
    std::copy_n(scratch_.begin(), count, sums + i);
  }
}

// Points far apart for their number: sort them, and transform each run of nearby targets about its own origin.
void GaussTransform::run_scattered(std::span<const double> sources, std::span<const double> weights,
                                   std::span<const double> targets, const GaussSums& sums) {
  std::vector<std::pair<double, double>> by_source(sources.size());
  for (std::size_t j = 0; j < sources.size(); ++j) by_source[j] = {sources[j], weights[j]};
  std::ranges::sort(by_source);
  std::vector<double> source(sources.size()), weight(sources.size());
  for (std::size_t j = 0; j < sources.size(); ++j) std::tie(source[j], weight[j]) = by_source[j];
  std::vector<std::pair<double, std::size_t>> by_target(targets.size());
  for (std::size_t i = 0; i < targets.size(); ++i) by_target[i] = {targets[i], i};
  std::ranges::sort(by_target);

  std::vector<double> run, results;
  std::size_t first = 0, last = 0;
  for (std::size_t i = 0; i < targets.size(); i += run.size()) {
    run.clear();
    for (std::size_t k = i;
         k < targets.size() && (by_target[k].first - by_target[i].first) * scale_ <= tuned::kRunBoxes; ++k)
      run.push_back(by_target[k].first);
    while (first < source.size() && (run.front() - source[first]) * scale_ > reach_) ++first;
    while (last < source.size() && (source[last] - run.back()) * scale_ <= reach_) ++last;
    if (first >= last) continue;
    const std::size_t count = run.size();
    results.assign(3 * count, 0.0);
    run_cluster(std::span(source).subspan(first, last - first), std::span(weight).subspan(first, last - first), run,
                std::min(run.front(), source[first]), std::max(run.back(), source[last - 1]),
                {&results[0], sums.slope ? &results[count] : nullptr, sums.curvature ? &results[2 * count] : nullptr});
    std::size_t from = 0;
    for (double* out : {sums.value, sums.slope, sums.curvature}) {
      for (std::size_t k = 0; out && k < count; ++k) out[by_target[i + k].second] = results[from + k];
      from += count;
    }
  }
}

// h_n(t) = (-1)^n d^n/dt^n exp(-t^2), at each whole number of boxes t.
void GaussTransform::tabulate_hermite() {
  hermite_.assign(static_cast<std::size_t>(2 * reach_ + 1) * kHermiteRoom, 0.0);
  for (int t = -reach_; t <= reach_; ++t) {
    double* h = &hermite_[static_cast<std::size_t>(t + reach_) * kHermiteRoom];
    h[0] = std::exp(-t * t);
    for (int n = 0; n + 2 < 2 * plan_.order; ++n) h[n + 1] = 2 * t * h[n] - (n ? 2 * n * h[n - 1] : 0);
  }
}

void GaussTransform::sort_sources(std::span<const double> sources, std::span<const double> weights, double low,
                                  std::size_t boxes) {
  sources_.sort(sources, low, scale_, boxes);
  weights_.resize(sources.size() + kMaxLanes);
  for (std::size_t j = 0; j < sources.size(); ++j) weights_[j] = weights[sources_.index[j]];
}

// Many points in few boxes: every box keeps its series, and the points pass through a slice at a time.
void GaussTransform::run_crowded(std::span<const double> sources, std::span<const double> weights,
                                 std::span<const double> targets, double low, std::size_t boxes,
                                 const GaussSums& sums) {
  std::vector<Series> moments(boxes), taylor(boxes);
  for (std::size_t first = 0; first < sources.size(); first += kSlice) {
    const std::size_t count = std::min(kSlice, sources.size() - first);
    sort_sources(sources.subspan(first, count), weights.subspan(first, count), low, boxes);
    for (std::size_t box = 0; box < boxes; ++box) add_moments(box, moments[box].data());
  }
  const std::size_t reach = reach_;
  for (std::size_t box = 0; box < boxes; ++box)
    for (std::size_t other = box - std::min(box, reach); other < std::min(box + reach + 1, boxes); ++other)
      translate(moments[other].data(), other, box, taylor[box].data());
  for (std::size_t first = 0; first < targets.size(); first += kSlice) {
    targets_.sort(targets.subspan(first, std::min(kSlice, targets.size() - first)), low, scale_, boxes);
    const auto from_first = [&](double* column) { return column ? column + first : nullptr; };
    for (std::size_t box = 0; box < boxes; ++box)
      if (targets_.size(box) > 0)
        evaluate(taylor[box].data(), box, {from_first(sums.value), from_first(sums.slope), from_first(sums.curvature)});
  }
}

void GaussTransform::run_cluster(std::span<const double> sources, std::span<const double> weights,
                                 std::span<const double> targets, double low, double high, const GaussSums& sums) {
  const std::size_t count = static_cast<std::size_t>((high - low) * scale_) + 1, reach = reach_;
  if (std::max(sources.size(), targets.size()) > kSlice && count <= kMostCrowdedBoxes)
    return run_crowded(sources, weights, targets, low, count, sums);
  sort_sources(sources, weights, low, count);
  targets_.sort(targets, low, scale_, count);
  moments_.resize((2 * reach + 1) * kMaxHermiteOrder);
  moments_box_.assign(2 * reach + 1, kNoBox);

  for (std::size_t box = 0; box < count; ++box) {
    const std::size_t first = box - std::min(box, reach), last = std::min(box + reach + 1, count);
    const double pairs = static_cast<double>(sources_.start[last] - sources_.start[first]) *
                         static_cast<double>((targets_.size(box) + kMaxLanes - 1) / kMaxLanes * kMaxLanes);
    if (pairs == 0) continue;
    if (pairs < tuned::kPairsPerSeries && !plan_.always_expand)
      sum_box_directly(box, first, last, sums);
    else
      sum_box_by_series(box, first, last, sums);
  }
}

void GaussTransform::sum_box_directly(std::size_t box, std::size_t first, std::size_t last, const GaussSums& sums) {
  const std::size_t begin = targets_.start[box], from = sources_.start[first];
  const int count = static_cast<int>(targets_.size(box));
  shifted_.clear();
  for (std::size_t other = first; other < last; ++other)
    for (std::size_t j = sources_.start[other]; j < sources_.start[other + 1]; ++j)
      shifted_.push_back(sources_.offset[j] + (static_cast<double>(other) - static_cast<double>(box)));
  scratch_.assign(padded(count), 0.0);
  kernels_->gauss_direct(static_cast<int>(shifted_.size()), shifted_.data(), &weights_[from], count,
                         &targets_.offset[begin], 1, scratch_.data());
  for (int i = 0; i < count; ++i) sums.value[targets_.index[begin + i]] = scratch_[i];
}

void GaussTransform::sum_box_by_series(std::size_t box, std::size_t first, std::size_t last, const GaussSums& sums) {
  Series taylor{};
  for (std::size_t other = first; other < last; ++other) {
    if (sources_.size(other) == 0) continue;
    const std::size_t slot = other % moments_box_.size();
    double* moments = &moments_[slot * kMaxHermiteOrder];
    if (std::exchange(moments_box_[slot], other) != other) {
      std::fill_n(moments, plan_.order, 0.0);
      add_moments(other, moments);
    }
    translate(moments, other, box, taylor.data());
  }
  evaluate(taylor.data(), box, sums);
}

// exp(-(t + x - y)^2) = sum over j, k of (y^j / j!) h_(j+k)(t) ((-x)^k / k!). These three steps apply a factor each.
void GaussTransform::add_moments(std::size_t box, double* moments) const {
  for (std::size_t j = sources_.start[box], end = sources_.start[box + 1]; j < end; j += kChunk) {
    double part[kMaxHermiteOrder];
    kernels_->gauss_moments(static_cast<int>(std::min(kChunk, end - j)), &sources_.offset[j], &weights_[j], plan_.order,
                            part);
    for (int k = 0; k < plan_.order; ++k) moments[k] += part[k] * kInverseFactorial[k];
  }
}

void GaussTransform::translate(const double* moments, std::size_t from, std::size_t to, double* taylor) const {
  kernels_->gauss_translate(moments, &hermite_[(to + reach_ - from) * kHermiteRoom], plan_.order, taylor);
}

void GaussTransform::evaluate(const double* translated, std::size_t box, const GaussSums& sums) {
  const int order = plan_.order;
  double taylor[kMaxHermiteOrder];
  for (int k = 0; k < order; ++k) taylor[k] = translated[k] * (k % 2 ? -kInverseFactorial[k] : kInverseFactorial[k]);
  scratch_.resize(kChunk);
  for (double* out : {sums.value, sums.slope, sums.curvature}) {
    if (!out) break;
    for (std::size_t i = targets_.start[box], end = targets_.start[box + 1]; i < end; i += kChunk) {
      const int count = static_cast<int>(std::min(kChunk, end - i));
      kernels_->polynomial(taylor, order, count, &targets_.offset[i], scratch_.data());
      for (int k = 0; k < count; ++k) out[targets_.index[i + k]] = scratch_[k];
    }
    for (int k = 0; k < order; ++k) taylor[k] = k + 1 < order ? (k + 1) * scale_ * taylor[k + 1] : 0;
  }
}

}  // namespace gitamer::detail
