// Europeans with cash dividends share no backward solve across strikes, but one forward march prices them all.
#pragma once

#include <span>

#include "gitamer/price.hpp"
#include "pricing/groups.hpp"
#include "simd/kernels.hpp"

namespace gitamer::detail {

// Finds the grids among `groups` of rows, and takes their rows out of `wanted`. False if there are none.
bool find_grids(std::span<const Row> rows, Groups& groups, double tol, std::span<std::uint8_t> wanted, Groups& grids);

// Prices rows of one market and spot, reordering them. False if the march cannot resolve them.
bool price_grid(const Kernels& kernels, std::span<const Row*> rows, std::span<Result> results);

}  // namespace gitamer::detail
