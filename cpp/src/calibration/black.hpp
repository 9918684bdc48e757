// Black's formula on the escrowed forward: a cheap stand-in that gives first guesses and straightens the inversions.
#pragma once

#include "model/clock.hpp"

namespace gitamer::detail {

class BlackProxy {
 public:
  BlackProxy(const Row& row, Clock& clock);

  double forward() const { return forward_; }
  double variance() const { return variance_; }  // of the row's own vol

  double price(double strike, double deviation) const;
  // The deviation that gives a price: 0 at or below the lowest, infinity at or above the highest.
  double deviation(double strike, double price, double guess) const;

 private:
  double omega_, forward_, discount_, variance_;
};

}  // namespace gitamer::detail
