#include "solvers/lanes/flat_orders.hpp"

#include <cmath>
#include <vector>

#include "tuning/flat.hpp"

namespace gitamer::detail {
namespace {

namespace tuned = tuning::flat_scheme;

// z = z_node (1 - y^2), with Gauss points in y, removes the kernel's singularity at the node.
void tabulate(int nodes, FlatScheme& scheme) {
  const Basis& basis = radau(nodes);
  const GaussRule& rule = gauss_legendre(nodes);
  scheme.basis = &basis;
  scheme.today = &gauss_legendre(nodes + 1);
  scheme.today_for_greeks = &gauss_legendre(nodes + tuned::kMoreForGreeks);
  for (int i = 0; i < nodes; ++i)
    for (int j = 0; j < nodes; ++j) {
      const double node = (1 + basis.node[i]) / 2, y = rule.node[j], z = node * (1 - y * y);
      FlatScheme::Point& point = scheme.point[i][j];
      point.wait = node * y * y * (node + z);
      point.root_wait = std::sqrt(point.wait);
      point.inverse_root = 1 / point.root_wait;
      point.weight = 4 * node * z * y * rule.weight[j];
      for (int k = 0; k < nodes; ++k) point.lagrange[k] = horner(basis.monomials[k], nodes, 2 * z - 1);
    }
}

}  // namespace

const FlatScheme& scheme_of(int order) {
  static const auto schemes = [] {
    std::vector<FlatScheme> table(kOrderCount);
    for (int i = 0; i < kOrderCount; ++i) tabulate(kOrders[i].nodes, table[i]);
    return table;
  }();
  return schemes[order];
}

}  // namespace gitamer::detail
