#include "solvers/forward/european_grid.hpp"

#include <algorithm>

#include "solvers/forward/forward_march.hpp"
#include "tuning/batch.hpp"

namespace gitamer::detail {
namespace {

constexpr double kLeastStrike = 1e-2;  // of the spot, to which the march's error of 1e-12 is relative

}  // namespace

bool find_grids(std::span<const Row> rows, Groups& groups, double tol, Groups& grids) {
  if (groups.size() < tuning::grid::kLeastGrid) return false;
  std::vector<std::uint8_t> fits(rows.size());
  for (std::size_t index = 0; index < groups.size(); ++index) {
    if (groups[index].size() > tuning::grid::kMostShared) continue;
    for (const Row* row : groups[index])
      fits[row - rows.data()] = row->option.style == Style::kEuropean && row->spot > 0 &&
                                row->option.strike > kLeastStrike * row->spot &&
                                row->market.pays_cash_by(row->option.maturity);
  }
  if (std::ranges::count(fits, 1) < static_cast<std::ptrdiff_t>(tuning::grid::kLeastGrid)) return false;
  grids.build(rows, fits, {Sharing::kDensity, tol});
  return true;
}

bool price_grid(const Kernels& kernels, std::span<const Row*> rows, std::span<Result> results) {
  std::ranges::stable_sort(rows, {}, [](const Row* row) { return row->option.maturity; });
  // The march itself stops only at ex-dates, so that its grids are fitted to whole segments.
  const Market& market = rows[0]->market;
  ForwardMarch march, at_maturity;
  march.start(kernels, market, rows[0]->spot);
  auto date = market.dividends.begin();
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const Option& option = rows[i]->option;
    if (i == 0 || option.maturity != rows[i - 1]->option.maturity) {
      for (; date != market.dividends.end() && date->time <= option.maturity; ++date) march.advance(date->time);
      at_maturity = march;
      at_maturity.advance(option.maturity);
      if (!at_maturity.exact() || !at_maturity.diffused()) return false;
    }
    results[i] = {.price = at_maturity.discount() * at_maturity.payoff(rows[i]->omega(), option.strike)};
  }
  return true;
}

}  // namespace gitamer::detail
