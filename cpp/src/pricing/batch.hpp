// Prices any number of rows, a block at a time, so that memory does not grow with them.
#pragma once

#include <cstddef>
#include <functional>
#include <span>

#include "gitamer/price.hpp"
#include "model/row.hpp"
#include "pricing/parallel.hpp"

namespace gitamer::detail {

struct Batch {
  std::size_t size;
  std::function<void(std::size_t first, std::span<Row>)> read;
  Poll poll;
};

// Reads the batch in blocks, and calls `run` with each block's first index, its rows and which of them are sound.
// A faulty row throws, or goes to `reject`, as the settings say.
void for_each_block(const Batch& batch, OnError errors, const std::function<void(std::size_t row, Status)>& reject,
                    const std::function<void(std::size_t first, std::span<const Row>, std::span<std::uint8_t>)>& run);

// `write` is called once for each row, from any thread.
void price_batch(const Batch& batch, const Settings& settings, Extras extras,
                 const std::function<void(std::size_t row, const Result&)>& write);

// Rows from options[i] under models[i], where a span of one serves all.
Batch pair_up(std::span<const Option> options, std::span<const Model> models);

}  // namespace gitamer::detail
