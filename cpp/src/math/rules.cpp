#include "math/rules.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace gitamer::detail {
namespace {

using Wide = long double;
constexpr Wide kPi = std::numbers::pi_v<Wide>;

struct Legendre {
  Wide value, slope;
};

Legendre legendre(int degree, Wide z) {
  if (degree < 0) return {0, 0};
  Legendre before{0, 0}, now{1, 0};
  for (int k = 0; k < degree; ++k) {
    const Legendre next{((2 * k + 1) * z * now.value - k * before.value) / (k + 1),
                        z * now.slope + (k + 1) * now.value};
    before = now;
    now = next;
  }
  return now;
}

// The root of P_degree - P_other nearest to a cosine guess.
Wide polish(int degree, int other, Wide z) {
  constexpr int kNewtonSteps = 7;  // quadratic from two correct digits
  for (int step = 0; step < kNewtonSteps; ++step) {
    const Legendre a = legendre(degree, z), b = legendre(other, z);
    z -= (a.value - b.value) / (a.slope - b.slope);
  }
  return z;
}

GaussRule make_gauss(int count) {
  GaussRule rule{};
  rule.count = count;
  for (int i = 0; i < count; ++i) {
    const Wide z = polish(count, -1, -std::cos(kPi * (4 * i + 3) / (4 * count + 2)));
    const Wide slope = legendre(count, z).slope;
    rule.node[i] = static_cast<double>((1 + z) / 2);
    rule.weight[i] = static_cast<double>(1 / ((1 - z * z) * slope * slope));
  }
  return rule;
}

Basis make_basis(int count, const std::array<Wide, kMaxNodes>& nodes) {
  Basis basis{};
  basis.count = count;
  for (int j = 0; j < kMaxNodes; ++j) basis.node[j] = static_cast<double>(nodes[std::min(j, count - 1)]);
  for (int j = 0; j < count; ++j) {
    std::array<Wide, kMaxNodes> lagrange{1};
    for (int i = 0; i < count; ++i) {
      if (i == j) continue;
      for (int k = count - 1; k >= 0; --k)
        lagrange[k] = ((k ? lagrange[k - 1] : 0) - nodes[i] * lagrange[k]) / (nodes[j] - nodes[i]);
    }
    Wide weight = 0;
    for (int k = 0; k < count; ++k) {
      basis.monomials[j][k] = static_cast<double>(lagrange[k]);
      if (k % 2 == 0) weight += 2 * lagrange[k] / (k + 1);
    }
    basis.weight[j] = static_cast<double>(weight);
    for (int i = 0; i < count; ++i) {
      Wide slope = 0;
      for (int k = count - 1; k >= 1; --k) slope = slope * nodes[i] + k * lagrange[k];
      basis.slopes[j][i] = static_cast<double>(slope);
    }
  }
  for (int back = 0; back < std::min(2, count); ++back) {
    std::array<Wide, kMaxNodes> values{};
    Wide norm = 0;
    for (int j = 0; j < count; ++j) {
      values[j] = legendre(count - 1 - back, nodes[j]).value;
      norm += basis.weight[j] * values[j] * values[j];
    }
    for (int j = 0; j < count; ++j) basis.legendre[back][j] = static_cast<double>(basis.weight[j] * values[j] / norm);
  }
  return basis;
}

Basis make_radau(int count) {
  std::array<Wide, kMaxNodes> nodes{};
  for (int i = 0; i + 1 < count; ++i) nodes[i] = polish(count, count - 1, -std::cos(kPi * (4 * i + 3) / (4 * count)));
  nodes[count - 1] = 1;
  return make_basis(count, nodes);
}

Basis make_lobatto(int count) {
  std::array<Wide, kMaxNodes> nodes{-1};
  for (int i = 1; i + 1 < count; ++i)
    nodes[i] = polish(count, count - 2, -std::cos(kPi * (4 * i + 1) / (4 * count - 2)));
  nodes[count - 1] = 1;
  return make_basis(count, nodes);
}

template <int Size, class Make>
auto tabulate(Make make) {
  std::array<decltype(make(1)), Size> table;
  for (int i = 0; i < Size; ++i) table[i] = make(i + 1);
  return table;
}

}  // namespace

double Basis::Tail::size() const { return std::max(std::abs(last), kTypicalDecay * std::abs(before)); }

bool Basis::Tail::decays_slowly() const { return std::abs(last) > kSlowDecay * std::abs(before); }

Basis::Tail Basis::tail(const double* values) const {
  double last = 0, before = 0;
  for (int j = 0; j < count; ++j) {
    last += legendre[0][j] * (values[j] - values[0]);
    before += legendre[1][j] * (values[j] - values[0]);
  }
  return {last, count > 3 ? before : 0};  // a slope says nothing about convergence
}

const GaussRule& gauss_legendre(int count) {
  static const auto table = tabulate<kMaxGaussPoints>(make_gauss);
  return table[count - 1];
}

const Basis& radau(int count) {
  static const auto table = tabulate<kMaxNodes>(make_radau);
  return table[count - 1];
}

const Basis& lobatto(int count) {
  static const auto table = tabulate<kMaxNodes>(make_lobatto);
  return table[count - 1];
}

}  // namespace gitamer::detail
