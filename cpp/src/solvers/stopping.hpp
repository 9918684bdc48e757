// When an option is exercised, and its sensitivity to the curves at each time.
#pragma once

#include <cstddef>
#include <vector>

namespace gitamer::detail {

// In strikes.
struct Stopping {
  // Between two, all is linear. Two at one time mark a jump.
  struct Moment {
    double time, held;            // the chance of that
    double rho, yield_rho;        // for each year of shift
    double variance_sensitivity;  // for each unit of it
  };
  struct Payout {
    double time, chance;
    bool after_drop;
  };
  struct Cash {
    double time, rho;
  };

  std::vector<Moment> moments;
  std::vector<Payout> payouts;  // in order, with those at maturity
  std::vector<Cash> cash;       // by ex-date
  double early;                 // the chance of exercise before maturity

  double fugit() const {
    double years = 0;
    for (std::size_t i = 1; i < moments.size(); ++i)
      years += (moments[i].time - moments[i - 1].time) * (moments[i].held + moments[i - 1].held) / 2;
    return years;
  }
};

}  // namespace gitamer::detail
