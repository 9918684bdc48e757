// A term of the bound on a premium, as the kernels take it.
#pragma once

namespace gitamer::detail {

// What exercise gains over waiting, if the opposite option that it gives up is worth nothing. For a put the gain grows
// back in time from zero to the most, while `sweep` of the variance passes from `seen` to `later`.
struct Gain {
  double most = 0;
  double strike = 0;    // of that option, discounted
  double distance = 0;  // in ln S, from the middle path into the money to that strike
  double gear = 1;      // of the spot's deviation that way
  double seen = 0;      // variance from today,
  double later = 0;     // and on to that option's end
  double sweep = 0;
};

}  // namespace gitamer::detail
