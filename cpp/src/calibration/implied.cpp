#include <algorithm>
#include <cmath>

#include "calibration/inverter.hpp"
#include "pricing/groups.hpp"

namespace gitamer {
namespace detail {
namespace {

// Replaces the unknown by a value that passes the row's checks, and lets an expired row through them.
void set_aside(Unknown unknown, Row& row) {
  constexpr double kNominalVol = 1;  // within the limit on variance at any maturity
  if (row.option.maturity < 0) row.option.maturity = 0;
  if (unknown == Unknown::kStrike)
    row.option.strike = row.spot;
  else if (!row.market.vol.shape)
    row.market.vol = {kNominalVol};
}

Status refusal(Unknown unknown, const Row& row, double quote) {
  if (row.option.maturity < kInstant) return Status::kExpired;
  if (std::isnan(quote)) return Status::kMissing;
  if (std::isinf(quote)) return quote > 0 ? Status::kAboveMaximum : Status::kBelowMinimum;
  return unknown == Unknown::kStrike && row.spot == 0 ? Status::kInvalidInput : Status::kOk;
}

}  // namespace

void implied_batch(Unknown unknown, const Batch& batch, const std::function<double(std::size_t)>& quote,
                   const Settings& settings, bool european,
                   const std::function<void(std::size_t, const Implied&)>& write) {
  constexpr std::uint32_t kQuotesInTask = 64;  // that share a solve; few enough to keep threads busy
  const Effort effort = Effort::of(settings);
  const auto read = [&](std::size_t first, std::span<Row> rows) {
    batch.read(first, rows);
    for (Row& row : rows) set_aside(unknown, row);
  };
  const auto reject = [&](std::size_t row, Status status) { write(row, {.status = status}); };
  Groups groups;
  const auto run = [&](std::size_t first, std::span<const Row> rows, std::span<std::uint8_t> wanted) {
    for (std::size_t i = 0; i < rows.size(); ++i)
      if (const Status status = wanted[i] ? refusal(unknown, rows[i], quote(first + i)) : Status::kOk;
          status != Status::kOk) {
        reject(first + i, status);
        wanted[i] = false;
      }
    groups.build(
        rows, wanted,
        {Sharing::kExpiry, effort.tol, unknown == Unknown::kVol || !settings.share_solves ? 1 : kQuotesInTask});
    run_tasks(groups.size(), settings.threads, batch.poll, [&](std::size_t index) {
      const Scratch<Inverter> inverter;
      const std::span<const Row*> group = groups[index];
      const auto place = [&](const Row* row) { return first + (row - rows.data()); };
      if (unknown == Unknown::kStrike) {
        double lowest = kInfinity, highest = 0;
        for (const Row* row : group)
          if (const double value = quote(place(row)); value > effort.tol * row->spot)
            lowest = std::min(lowest, value), highest = std::max(highest, value);
        inverter->share_strikes(*group[0], lowest, highest, highest > 0 ? group.size() : 0, effort);
      }
      for (const Row* member : group) {
        Row row = *member;
        const double value = quote(place(member));
        Implied found =
            unknown == Unknown::kVol ? inverter->vol(row, value, effort) : inverter->strike(row, value, effort);
        if (european && found.status == Status::kOk) {
          const Result result = std::exchange(row.option.style, Style::kEuropean) == Style::kEuropean
                                    ? Result{.price = value}
                                    : inverter->price(row, effort);
          found.european = std::min(result.price, value);
          found.status = result.status;
        }
        write(place(member), found);
      }
    });
  };
  for_each_block({batch.size, read, batch.poll}, settings.errors, reject, run);
}

}  // namespace detail

std::vector<Implied> implied(Unknown unknown, std::span<const Option> options, std::span<const Model> models,
                             std::span<const double> quotes, const Settings& settings, bool european) {
  detail::Batch batch = detail::pair_up(options, models);
  if (options.size() == 1 && models.size() == 1) batch.size = quotes.size();
  if (quotes.size() != batch.size)
    throw InputError("there must be one quote for each row, got " + std::to_string(quotes.size()) + " for " +
                     std::to_string(batch.size));
  std::vector<Implied> results(batch.size);
  detail::implied_batch(
      unknown, batch, [&](std::size_t row) { return quotes[row]; }, settings, european,
      [&](std::size_t row, const Implied& found) { results[row] = found; });
  return results;
}

}  // namespace gitamer
