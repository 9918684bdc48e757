#include "model/row.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "gitamer/limits.hpp"
#include "model/messages.hpp"

namespace gitamer::detail {

bool Market::pays_cash_by(double maturity) const {
  for (const ExDate& date : dividends) {
    if (date.time > maturity) break;
    if (date.cash > 0) return true;
  }
  return false;
}

void Fault::raise(std::size_t row) const {
  if (status == Status::kBeyondLimits) throw LimitError(complaint(field, rule + text_of(limit), value, row));
  throw InputError(complaint(field, rule, value, row));
}

Fault check(const Row& row) {
  const auto invalid = [](const char* field, const char* rule, double value) {
    return Fault{Status::kInvalidInput, field, rule, value};
  };
  const auto beyond = [](const char* field, double value, double limit) {
    return Fault{Status::kBeyondLimits, field, "at most ", value, limit};
  };
  const Option& option = row.option;
  if (option.kind > Kind::kCall) return invalid("kind", "put or call", static_cast<int>(option.kind));
  if (option.style > Style::kEuropean) return invalid("style", "american or european", static_cast<int>(option.style));
  for (const auto& [field, value] :
       {std::pair{"spot", row.spot}, {"strike", option.strike}, {"maturity", option.maturity}})
    if (!(value >= 0 && value < kInfinity)) return invalid(field, "finite and not negative", value);
  for (const auto& [field, term] : {std::pair{"rate", &row.market.rate}, {"dividend_yield", &row.market.yield}})
    if (!std::isfinite(term->level)) return invalid(field, "finite", term->level);
  const Range vol = row.market.vol.range(option.maturity);
  const double rounding = row.market.vol.shape ? 4 * kEpsilon * vol.high : 0;  // a line down to zero can overshoot it
  if (!(vol.low >= -rounding && vol.low < kInfinity)) return invalid("vol", "finite and not negative", vol.low);

  if (option.maturity > kMaxMaturity) return beyond("maturity", option.maturity, kMaxMaturity);
  if (const double variance = square(vol.high) * option.maturity; !(variance <= kMaxVariance))
    return beyond("total variance (vol squared times maturity)", variance, kMaxVariance);
  for (const auto& [field, term] :
       {std::pair{"|rate| times maturity", &row.market.rate}, {"|dividend_yield| times maturity", &row.market.yield}}) {
    const Range range = term->range(option.maturity);
    if (const double accrual = std::max(-range.low, range.high) * option.maturity; !(accrual <= kMaxAccrual))
      return beyond(field, accrual, kMaxAccrual);
  }
  return {};
}

}  // namespace gitamer::detail
