#pragma once

#include <memory>
#include <span>
#include <vector>

namespace gitamer {

struct Payment {
  double time;    ///< The ex-date, in years.
  double amount;  ///< Cash, or a fraction of the spot.
};

/// At `time` the spot drops to max(S (1 - proportion) - cash, 0).
struct ExDate {
  double time;
  double cash;
  double proportion;
};

/// A schedule of discrete dividends. Immutable and cheap to copy.
class Dividends {
 public:
  Dividends() = default;
  /// Payments may come in any order. Those at time <= 0 or of size zero are dropped.
  explicit Dividends(const std::vector<Payment>& cash, const std::vector<Payment>& proportional = {});

  /// One entry a date, ascending.
  std::span<const ExDate> ex_dates() const { return dates_ ? std::span(*dates_) : std::span<const ExDate>(); }

 private:
  std::shared_ptr<const std::vector<ExDate>> dates_;
};

}  // namespace gitamer
