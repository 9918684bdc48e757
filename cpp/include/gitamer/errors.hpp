#pragma once

#include <cstdint>
#include <stdexcept>

namespace gitamer {

/// What became of one row. The numbers are stable.
enum class Status : std::uint8_t {
  kOk = 0,
  kToleranceNotMet = 1,  ///< The result is a best effort, or NaN.
  kInvalidInput = 2,
  kBeyondLimits = 3,  ///< Valid, but past a limit in limits.hpp.
};

/// Bad input. The message names the field, the row and the value.
class InputError : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

/// Input past a limit in limits.hpp.
class LimitError : public InputError {
 public:
  using InputError::InputError;
};

}  // namespace gitamer
