// A Result as output columns, in the order of the Python class's fields.
#pragma once

#include "table.hpp"

namespace gitamer::bindings {

inline Outputs result_outputs(const std::vector<py::ssize_t>& shape, Extras extras) {
  constexpr unsigned kPrice = 1, kError = 2, kGreeks = ~3u;
  return {shape, Outputs::kMostColumns, kPrice | (extras.error ? kError : 0) | (extras.greeks ? kGreeks : 0)};
}

inline void write_result(Outputs& outputs, std::size_t row, const Result& r) {
  outputs.write(
      row, {r.price, r.error, r.delta, r.gamma, r.theta, r.vega, r.rho, r.yield_rho, r.cash_rho, r.european, r.premium},
      r.status);
}

}  // namespace gitamer::bindings
