// Europeans with cash dividends share no backward solve across strikes, but one forward march prices them all.
#pragma once

#include <span>

#include "batch/groups.hpp"
#include "gitamer/price.hpp"
#include "simd/kernels.hpp"
#include "tuning/batch.hpp"

namespace gitamer::detail {

// Sorts those rows of `groups` that a march could price by the density that they share. False, with `grids` untouched,
// if they are too few for any grid.
bool find_grids(std::span<const Row> rows, Groups& groups, double tol, Groups& grids);

// Prices rows of one market and spot, reordering them. False if the march cannot resolve them.
bool price_grid(const Kernels& kernels, std::span<const Row*> rows, std::span<Result> results);

}  // namespace gitamer::detail
