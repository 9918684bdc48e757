#include "batch/tasks.hpp"

#include <algorithm>

#include "solvers/forward/european_grid.hpp"
#include "solvers/lanes/flat_pricer.hpp"
#include "tuning/batch.hpp"

namespace gitamer::detail {
namespace {

namespace tuned = tuning::tasks;

}  // namespace

void TaskPlanner::clear() {
  flat_.clear();
  others_.clear();
  tasks_.clear();
}

std::span<const Task> TaskPlanner::for_prices(std::span<const Row> rows, std::span<std::uint8_t> wanted,
                                              const Effort& effort, bool prices_only) {
  clear();
  Groups::Rule rule{Sharing::kBoundary, effort.tol};
  if (!effort.share_solves) rule.largest = 1;
  groups_.build(rows, wanted, rule);
  const bool any_grid = effort.share_solves && prices_only && find_grids(rows, groups_, effort.tol, grids_);
  for (std::size_t index = 0; any_grid && index < grids_.size(); ++index) {
    if (grids_[index].size() < tuning::grid::kLeastGrid) continue;
    tasks_.push_back({Route::kEuropeanGrid, grids_[index]});
    for (const Row* row : grids_[index]) wanted[row - rows.data()] = false;
  }
  const auto in_grid = [&](const Row* row) { return !wanted[row - rows.data()]; };
  for (std::size_t index = 0; index < groups_.size(); ++index) {
    std::span<const Row*> group = groups_[index];
    if (any_grid) group = {group.begin(), std::ranges::remove_if(group, in_grid).begin()};
    if (group.empty()) continue;
    if (group.size() < tuned::kLeastFlatLadder && FlatPricer::takes(*group[0], effort))
      for (const Row* row : group) flat_.push_back(row);
    else
      tasks_.push_back({Route::kLadder, group});
  }
  add_flat();
  return tasks_;
}

std::span<const Task> TaskPlanner::for_vols(std::span<const Row> rows, std::span<const std::uint8_t> wanted,
                                            const Effort& effort) {
  clear();
  for (std::size_t i = 0; i < rows.size(); ++i)
    if (wanted[i]) (FlatPricer::takes(rows[i], effort) ? flat_ : others_).push_back(&rows[i]);
  for (const Row*& row : others_) tasks_.push_back({Route::kLadder, {&row, 1}});
  add_flat();
  return tasks_;
}

std::span<const Task> TaskPlanner::for_strikes(std::span<const Row> rows, std::span<const std::uint8_t> wanted,
                                               const Effort& effort) {
  clear();
  groups_.build(rows, wanted, {Sharing::kExpiry, effort.tol, effort.share_solves ? tuned::kQuotesInTask : 1});
  for (std::size_t index = 0; index < groups_.size(); ++index) tasks_.push_back({Route::kLadder, groups_[index]});
  return tasks_;
}

// The tasks shrink toward the end, so that the threads finish together.
void TaskPlanner::add_flat() {
  for (std::span<const Row*> rest = flat_; !rest.empty();) {
    const std::size_t count =
        std::min(std::clamp(rest.size() / tuned::kTasksAhead, tuned::kLeastRows, FlatPricer::kMostRows), rest.size());
    tasks_.push_back({Route::kSideBySide, rest.first(count)});
    rest = rest.subspan(count);
  }
}

}  // namespace gitamer::detail
