// A prepared book's polynomials, with one term in the volatility in each lane.
#pragma once

#include "simd/functions.hpp"

namespace gitamer::detail::GITAMER_ISA {

// Reads kVolNodes values from the start of each row, so the coefficients must be padded.
inline void sum_series(const PatchSeries* series, int count, const double* coefficients, double z,
                       const double* weights, double* sums) {
  constexpr int kVectors = kVolNodes / kLanes;
  // T_(k+2) = 2 T_2 T_k - T_(k-2) makes two short chains.
  double chebyshev[kPlaceNodes] = {1, z, 2 * z * z - 1, (4 * z * z - 3) * z};
  for (int k = 4; k < kPlaceNodes; ++k) chebyshev[k] = 2 * chebyshev[2] * chebyshev[k - 2] - chebyshev[k - 4];
  for (int i = 0; i < count; ++i) {
    const int rows = series[i].rows, terms = series[i].terms;
    const double* row = coefficients + series[i].first;
    Vec even[kVectors], odd[kVectors], total(0.0);
    for (int v = 0; v < kVectors; ++v) even[v] = odd[v] = 0.0;
    for (int k = 0; k < rows; k += 2, row += 2 * terms)
      for (int v = 0; v < kVectors; ++v) {
        even[v] = mul_add(chebyshev[k], load(row + v * kLanes), even[v]);
        odd[v] = mul_add(chebyshev[k + 1], load(row + terms + v * kLanes), odd[v]);
      }
    for (int v = 0; v < kVectors; ++v)
      total = mul_add(where(first_lanes(terms - v * kLanes), load(weights + v * kLanes), 0.0), even[v] + odd[v], total);
    sums[i] = xsimd::reduce_add(total);
  }
}

// out[i] = the sum over j of rows[j][i] values[j].
inline void transform_patch(const double (&rows)[kPlaceNodes][kPlaceNodes], const double* values, double* out) {
  constexpr int kVectors = kPlaceNodes / kLanes;
  Vec even[kVectors], odd[kVectors];  // two short chains
  for (int v = 0; v < kVectors; ++v) even[v] = odd[v] = 0.0;
  for (int j = 0; j < kPlaceNodes; j += 2)
    for (int v = 0; v < kVectors; ++v) {
      even[v] = mul_add(values[j], load(rows[j] + v * kLanes), even[v]);
      odd[v] = mul_add(values[j + 1], load(rows[j + 1] + v * kLanes), odd[v]);
    }
  for (int v = 0; v < kVectors; ++v) store(out + v * kLanes, even[v] + odd[v]);
}

}  // namespace gitamer::detail::GITAMER_ISA
