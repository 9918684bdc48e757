#pragma once

#include <cstdint>

#include "gitamer/curve.hpp"
#include "gitamer/dividends.hpp"

namespace gitamer {

enum class Kind : std::uint8_t { kPut, kCall };
enum class Style : std::uint8_t { kAmerican, kEuropean };

struct Option {
  Kind kind = Kind::kPut;
  double strike = 0;
  double maturity = 0;  ///< Years.
  Style style = Style::kAmerican;
};

/// dS = (rate - dividend_yield) S dt + vol S dW between ex-dates.
struct Model {
  double spot = 0;
  Curve rate{};
  Curve vol{};
  Curve dividend_yield{};
  Dividends dividends{};
};

}  // namespace gitamer
