// Quadrature and interpolation tables on [-1, 1], computed once.
#pragma once

namespace gitamer::detail {

inline constexpr int kMaxNodes = 16;  // monomials on [-1, 1] lose about five digits at this degree
inline constexpr int kMaxGaussPoints = 32;
inline constexpr double kTypicalDecay = 0.3, kSlowDecay = 0.6;  // ratios of successive Legendre terms

struct GaussRule {
  int count;
  double node[kMaxGaussPoints];  // on [0, 1]
  double weight[kMaxGaussPoints];
};

// Rows are zero past `count`, and `node` repeats its last entry, so whole SIMD vectors can be read.
struct Basis {
  int count;
  double node[kMaxNodes];
  double weight[kMaxNodes];
  double monomials[kMaxNodes][kMaxNodes];  // [j][k]: coefficient of z^k in node j's Lagrange polynomial
  double slopes[kMaxNodes][kMaxNodes];     // [j][i]: its derivative at node i
  double legendre[2][kMaxNodes];           // values -> the last and the last but one Legendre coefficient

  // The last two Legendre coefficients of an interpolant.
  struct Tail {
    double last, before;

    // The first term left out is no larger. The one before guards against a last that is small by chance.
    double size() const;
    bool decays_slowly() const;
    bool alternates() const { return last * before < 0; }  // as near a singularity to the left
  };
  Tail tail(const double* values) const;
};

const GaussRule& gauss_legendre(int count);
const Basis& radau(int count);    // has a node at +1
const Basis& lobatto(int count);  // has nodes at -1 and +1

inline double horner(const double* coefficients, int count, double z) {
  double sum = 0;
  for (int k = count - 1; k >= 0; --k) sum = sum * z + coefficients[k];
  return sum;
}

inline double horner_slope(const double* coefficients, int count, double z) {
  double sum = 0;
  for (int k = count - 1; k >= 1; --k) sum = sum * z + k * coefficients[k];
  return sum;
}

}  // namespace gitamer::detail
