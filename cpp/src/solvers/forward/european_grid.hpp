// Europeans with cash dividends share no backward solve across strikes, but one forward march prices them all.
#pragma once

#include <span>

#include "solvers/results.hpp"

namespace gitamer::detail {

bool grid_takes(const Row& row);

// Prices the rows at `places`, which have one market and spot and rise in maturity. It leaves any that the march
// cannot resolve.
void price_grid(const Kernels& kernels, std::span<const Row* const> rows, std::span<const int> places,
                std::span<Result> results);

}  // namespace gitamer::detail
