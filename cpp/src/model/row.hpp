// One contract and its market, borrowed from the caller.
#pragma once

#include <cstddef>
#include <span>

#include "gitamer/contract.hpp"
#include "gitamer/errors.hpp"
#include "model/term.hpp"

namespace gitamer::detail {

struct Market {
  Term rate, yield, vol;
  std::span<const ExDate> dividends;

  static Market of(const Model& model) {
    return {Term::of(model.rate), Term::of(model.dividend_yield), Term::of(model.vol), model.dividends.ex_dates()};
  }
  bool pays_by(double maturity) const { return !dividends.empty() && dividends.front().time <= maturity; }
  bool pays_cash_by(double maturity) const;
};

struct Row {
  Option option;
  double spot;
  Market market;

  static Row of(const Option& option, const Model& model) { return {option, model.spot, Market::of(model)}; }
  double omega() const { return option.kind == Kind::kCall ? 1 : -1; }
};

// The first thing wrong with a row, if any.
struct Fault {
  Status status = Status::kOk;
  const char* rule = "";  // names the field
  double value = 0;

  explicit operator bool() const { return status != Status::kOk; }
  [[noreturn]] void raise(std::size_t row) const;
};

Fault check(const Row& row);

}  // namespace gitamer::detail
