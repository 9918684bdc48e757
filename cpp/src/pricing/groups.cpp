#include "pricing/groups.hpp"

#include <bit>
#include <numeric>

#include "pricing/pricer.hpp"

namespace gitamer::detail {
namespace {

// A group is one thread's task. At this size its solve is a small part of its time.
constexpr std::uint32_t kLargestGroup = 8192;
constexpr std::uint32_t kNone = static_cast<std::uint32_t>(-1);

double shared_strike(const Row& row) { return row.market.pays_cash_by(row.option.maturity) ? row.option.strike : 0; }

bool share_solve(const Row& a, const Row& b) {
  return a.option.kind == b.option.kind && a.option.style == b.option.style && a.option.maturity == b.option.maturity &&
         a.market.vol == b.market.vol && a.market.rate == b.market.rate && a.market.yield == b.market.yield &&
         a.market.dividends.data() == b.market.dividends.data() && shared_strike(a) == shared_strike(b);
}

std::uint64_t hash(const Row& row) {
  constexpr std::uint64_t kGoldenRatio = 0x9e3779b97f4a7c15;
  const Market& market = row.market;
  std::uint64_t sum = static_cast<std::uint64_t>(row.option.kind);
  const auto mix = [&](std::uint64_t bits) { sum = (std::rotl(sum, 29) ^ bits) * kGoldenRatio; };
  for (const double number :
       {row.option.maturity, shared_strike(row), market.rate.level, market.yield.level, market.vol.level})
    mix(std::bit_cast<std::uint64_t>(number + 0.0));
  for (const void* pointer : std::initializer_list<const void*>{market.rate.shape, market.yield.shape, market.vol.shape,
                                                                market.dividends.data()})
    mix(reinterpret_cast<std::uintptr_t>(pointer));
  return sum >> 32;
}

}  // namespace

void Groups::build(std::span<const Row> rows, std::span<const std::uint8_t> wanted, double tol) {
  // Open addressing; a slot holds the latest group of its kind.
  table_.assign(std::bit_ceil(2 * rows.size()), kNone);
  const std::size_t mask = table_.size() - 1;
  group_of_.resize(rows.size());
  leaders_.clear();
  starts_.assign(2, 0);  // starts_[group + 2] counts the group for now
  for (std::uint32_t i = 0; i < rows.size(); ++i) {
    if (!wanted[i]) continue;
    std::uint32_t own = kNone, *group = &own;
    if (!stands_alone(rows[i], tol)) {
      std::size_t slot = hash(rows[i]) & mask;
      while (table_[slot] != kNone && !share_solve(rows[leaders_[table_[slot]]], rows[i])) slot = (slot + 1) & mask;
      group = &table_[slot];
    }
    if (*group == kNone || starts_[*group + 2] == kLargestGroup) {
      *group = static_cast<std::uint32_t>(leaders_.size());
      leaders_.push_back(i);
      starts_.push_back(0);
    }
    group_of_[i] = *group;
    ++starts_[*group + 2];
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  members_.resize(starts_.back());
  for (std::size_t i = 0; i < rows.size(); ++i)
    if (wanted[i]) members_[starts_[group_of_[i] + 1]++] = &rows[i];
  starts_.pop_back();
}

}  // namespace gitamer::detail
