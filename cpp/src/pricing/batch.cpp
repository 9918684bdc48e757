#include "pricing/batch.hpp"

#include <algorithm>
#include <string>
#include <vector>

#include "pricing/european_grid.hpp"
#include "pricing/pricer.hpp"

namespace gitamer {
namespace detail {
namespace {

// Rows share solves within a block. It takes 10 MB.
constexpr std::size_t kBlock = 65536;

struct Worker {
  Pricer pricer;
  std::vector<Result> results;

  void price_ladder(std::span<const Row*> rows, const Effort& effort, Extras extras) {
    const auto moneyness = [](const Row* row) { return row->spot / row->option.strike; };
    if (!std::ranges::is_sorted(rows, {}, moneyness) && !std::ranges::is_sorted(rows, std::greater(), moneyness))
      std::ranges::sort(rows, {}, moneyness);
    pricer.price(rows, effort, extras, results);
  }

  void price_europeans(std::span<const Row*> rows, const Effort& effort) {
    if (price_grid(*effort.kernels, rows, results)) return;
    for (std::size_t i = 0; i < rows.size(); ++i) pricer.price(rows.subspan(i, 1), effort, {}, {&results[i], 1});
  }
};

}  // namespace

void for_each_block(const Batch& batch, OnError errors, const std::function<void(std::size_t, Status)>& reject,
                    const std::function<void(std::size_t, std::span<const Row>, std::span<std::uint8_t>)>& run) {
  std::vector<Row> rows;
  std::vector<std::uint8_t> sound;
  for (std::size_t first = 0; first < batch.size; first += kBlock) {
    if (first > 0 && batch.poll) batch.poll();
    rows.resize(std::min(kBlock, batch.size - first));
    sound.resize(rows.size());
    batch.read(first, rows);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const Fault fault = check(rows[i]);
      sound[i] = !fault;
      if (fault && errors == OnError::kThrow) fault.raise(first + i);
      if (fault) reject(first + i, fault.status);
    }
    run(first, rows, sound);
  }
}

void price_batch(const Batch& batch, const Settings& settings, Extras extras,
                 const std::function<void(std::size_t, const Result&)>& write) {
  const Effort effort = Effort::of(settings);
  const Scratch<Groups> groups;
  const auto reject = [&](std::size_t row, Status status) { write(row, {.status = status}); };
  const auto run = [&](std::size_t first, std::span<const Row> rows, std::span<std::uint8_t> wanted) {
    Groups::Rule rule{Sharing::kBoundary, effort.tol};
    if (!settings.share_solves) rule.largest = 1;
    groups->build(rows, wanted, rule);
    Groups grids;
    const bool any_grid = settings.share_solves && !extras.greeks && !extras.error &&
                          find_grids(rows, *groups, effort.tol, wanted, grids);
    if (any_grid) groups->build(rows, wanted, rule);
    const std::size_t grid_count = any_grid ? grids.size() : 0;
    run_tasks(grid_count + groups->size(), settings.threads, batch.poll, [&](std::size_t index) {
      const Scratch<Worker> worker;
      const std::span<const Row*> group = index < grid_count ? grids[index] : (*groups)[index - grid_count];
      worker->results.resize(group.size());
      index < grid_count ? worker->price_europeans(group, effort) : worker->price_ladder(group, effort, extras);
      for (std::size_t i = 0; i < group.size(); ++i) write(first + (group[i] - rows.data()), worker->results[i]);
    });
  };
  for_each_block(batch, settings.errors, reject, run);
}

Batch pair_up(std::span<const Option> options, std::span<const Model> models) {
  if (options.size() != models.size() && options.size() != 1 && models.size() != 1)
    throw InputError("options and models must be as many, or one of them single; got " +
                     std::to_string(options.size()) + " options and " + std::to_string(models.size()) + " models");
  const auto read = [=](std::size_t first, std::span<Row> rows) {
    for (std::size_t i = 0; i < rows.size(); ++i)
      rows[i] = Row::of(options[options.size() == 1 ? 0 : first + i], models[models.size() == 1 ? 0 : first + i]);
  };
  return {options.size() == 1 ? models.size() : options.size(), read, {}};
}

}  // namespace detail

std::vector<Result> price(std::span<const Option> options, std::span<const Model> models, const Settings& settings,
                          Extras extras) {
  const detail::Batch batch = detail::pair_up(options, models);
  std::vector<Result> results(batch.size);
  detail::price_batch(batch, settings, extras, [&](std::size_t row, const Result& result) { results[row] = result; });
  return results;
}

Result price(const Option& option, const Model& model, const Settings& settings, Extras extras) {
  return price({&option, 1}, {&model, 1}, settings, extras).front();
}

}  // namespace gitamer
