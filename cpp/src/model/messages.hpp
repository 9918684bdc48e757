#pragma once

#include <charconv>
#include <cstddef>
#include <string>
#include <string_view>

namespace gitamer::detail {

// The shortest text that reads back as the same number.
inline std::string text_of(double value) {
  char text[32];
  return value != value ? "nan" : std::string(text, std::to_chars(text, text + sizeof text, value).ptr);
}

// "strike must be finite, got nan"
inline std::string complaint(std::string_view field, std::string_view rule, double value) {
  return std::string(field) + " must be " + std::string(rule) + ", got " + text_of(value);
}

// "strike must be finite, got nan in row 3"
inline std::string complaint(std::string_view field, std::string_view rule, double value, std::size_t row) {
  return complaint(field, rule, value) + " in row " + std::to_string(row);
}

}  // namespace gitamer::detail
